#include "level_meter.hpp"

namespace modal {
namespace {

// The columns of the sections. A mode is (b0 z + b1) / (z + a1 + a2 / z).
constexpr Index pole_angle = 0;
constexpr Index pole_decay = 1;
constexpr Index b0 = 2;
constexpr Index b1 = 3;
constexpr Index a1 = 4;
constexpr Index one_plus_a2 = 5;
constexpr Index one_minus_a2 = 6;

/// A floor on the decay rate. A lossless mode has no finite peak, and mutes the input.
constexpr double least_decay = 1e-9;

} // namespace

void LevelReading::touch(bool another_model) noexcept {
    stale_ = true;
    if (another_model) {
        walking_ = known_.current = false;
        rest_calls_ = 0;
    }
}

void LevelMeter::start_pair() noexcept {
    filled_ = nearest_ = 0;
    points_.fill({-1, 0});
    energy_ = 0;
}

void LevelMeter::add_section(Index mode) noexcept {
    const Pole pole = voicing_.model->sampled.poles[mode];
    const double decay = std::clamp(voicing_.decay(pole), least_decay, 200.0);
    const Complex z = std::exp(Complex(-decay, voicing_.angle(pole)));
    const Complex residue = voicing_.residue(mode, output_, input_);
    const double loss = -std::expm1(-2 * decay);
    sections_.row(mode) << voicing_.angle(pole), decay, residue.real(), -times(residue, std::conj(z)).real(),
        -2 * z.real(), 2 - loss, loss;
    if (const double own = std::norm(residue) / (decay * decay); own > own_peak_) {
        own_peak_ = own;
        found_.sharpest = pole;
        found_.sharpest_decay = decay;
    }
}

Complex LevelMeter::branch_at(double angle, Complex modes) const noexcept {
    const Model& model = voicing_.model->sampled;
    const Index o = Ports::partner(output_, model.outputs());
    const Index i = Ports::partner(input_, model.inputs());
    for (const Block& block : model.blocks) {
        if (o < 0 || i < 0 || voicing_.angle(block.pole) > pi * (1 + 1e-12))
            continue;
        const Complex own = block.pole.s() / model.rate_hz;
        const Complex shift =
            Complex(-std::max(voicing_.decay(block.pole), least_decay), voicing_.angle(block.pole)) - own;
        for (const double sign : {1, -1}) {
            const Complex z = std::exp(Complex(0, sign * angle) - shift);
            std::array<Complex, limits::block_states> x;
            Complex sum = 0;
            for (Index row = block.a.rows() - 1; row >= 0; --row) {
                x[row] = block.b(row, i);
                for (Index col = row + 1; col < block.a.rows(); ++col)
                    x[row] += times(block.a(row, col), x[col]);
                x[row] /= z - block.a(row, row);
                sum += block.c(o, row) * x[row] * z;
            }
            modes += voicing_.tilt(block.pole) / 2 * (sign > 0 ? sum : std::conj(sum));
        }
    }
    const Complex delay = std::polar(1.0, -angle);
    Complex fir = 0;
    for (Index n = count(model.fir) - 1; n >= 0; --n)
        fir = times(fir, delay) + voicing_.tap(n, output_, input_);
    return fir + modes * std::polar(1.0, -angle * static_cast<double>(model.delay_samples));
}

double LevelMeter::power_at(double angle) const noexcept {
    const auto near = [&](Index column) { return sections_.col(column).data() + first_; };
    std::array<double, 2> parts{};
    kernel_->sum_sections({near(b0), near(b1), near(a1), near(one_plus_a2), near(one_minus_a2), neighbours_},
                          std::cos(angle), std::sin(angle), parts.data());
    const Complex sum(parts[0], parts[1]);
    const Model& model = voicing_.model->sampled;
    return std::norm(model.fir.empty() && model.blocks.empty() ? sum : branch_at(angle, sum));
}

double LevelMeter::step_at(double angle) noexcept {
    while (nearest_ < modes_ && sections_(nearest_, pole_angle) < angle)
        ++nearest_;
    neighbours_ = modes_ <= most_neighbours ? modes_ : most_neighbours / 2;
    first_ = std::clamp<Index>(nearest_ - neighbours_ / 2, 0, modes_ - neighbours_);
    const Model& model = voicing_.model->sampled;
    double room = std::min(0.05, 2 / static_cast<double>(1 + std::max(count(model.fir), model.delay_samples)));
    // The distance to the nearest pole. They are sorted, so the search ends where the angle alone is further.
    double square = room * room;
    for (const Index way : {1, -1})
        for (Index k = way > 0 ? nearest_ : nearest_ - 1; k >= first_ && k < first_ + neighbours_; k += way) {
            const double apart = std::pow(sections_(k, pole_angle) - angle, 2);
            if (apart >= square)
                break;
            square = std::min(square, apart + std::pow(sections_(k, pole_decay), 2));
        }
    room = std::sqrt(square);
    for (const Block& block : model.blocks) {
        const Complex gap(std::max(voicing_.decay(block.pole), least_decay), voicing_.angle(block.pole) - angle);
        room = std::min(room, std::abs(gap) / static_cast<double>(block.a.rows()));
    }
    return 0.7 * room;
}

void LevelMeter::climb(std::array<Point, 3> around) noexcept {
    // Near a peak, the inverse of the power is a parabola.
    for (int step = 0; step < 4; ++step) {
        auto& [low, top, high] = around;
        const double left = (top.angle - low.angle) * (1 / high.power - 1 / top.power);
        const double right = (high.angle - top.angle) * (1 / low.power - 1 / top.power);
        const double angle =
            top.angle + (right * (high.angle - top.angle) - left * (top.angle - low.angle)) / (2 * (left + right));
        if (!(angle > low.angle && angle < high.angle) || angle == top.angle)
            break;
        Point next{angle, power_at(angle)};
        if (next.power > top.power)
            std::swap(next, top);
        (next.angle < top.angle ? low : high) = next;
    }
    found_.peak_power = std::max(found_.peak_power, around[1].power);
}

void LevelMeter::walk() noexcept {
    const Point last = points_[2];
    const double step = step_at(std::max(0.0, last.angle));
    const double angle = last.angle < 0 ? 0 : std::min(pi, last.angle + step);
    points_ = {points_[1], last, Point{angle, power_at(angle)}};
    if (last.angle >= 0) // The geometric mean is exact on a peak's skirts
        energy_ += (angle - last.angle) * std::sqrt(last.power * points_[2].power) / pi;
    if (points_[0].angle >= 0 && last.power >= std::max({points_[0].power, points_[2].power, 0.6 * found_.peak_power}))
        climb(points_);
    found_.peak_power = std::max(found_.peak_power, points_[2].power);
    if (angle < pi)
        return;
    found_.noise_power = std::max(found_.noise_power, energy_);
    start_pair();
    output_ = (output_ + 1) % voicing_.distinct(Side::output);
    input_ += output_ == 0 ? 1 : 0;
    if (input_ < voicing_.distinct(Side::input))
        return;
    found_.peak_power *= modes_ <= most_neighbours ? 1.002 : 1.1; // For what was not seen
    found_.current = true;
    reading_->known_ = last_ = found_;
    last_model_id_ = voicing_.model->id;
    reading_->walking_ = false;
    reading_->rest_calls_ = 8;
}

void LevelMeter::work(LevelReading& reading, const Voicing& voicing, Index& work) noexcept {
    if (!reading.known_.current && last_model_id_ == voicing.model->id)
        reading.known_ = last_;
    if (!reading.walking_ || reading_ != &reading) {
        reading.rest_calls_ = std::max<Index>(0, reading.rest_calls_ - 1);
        if (!reading.stale_ || reading.rest_calls_ > 0 || work <= 0 || (reading_ != nullptr && reading_->walking_))
            return;
        reading_ = &reading;
        voicing_ = voicing;
        modes_ = voicing.audible();
        reading.stale_ = false;
        reading.walking_ = true;
        found_ = {};
        own_peak_ = 0;
        output_ = input_ = 0;
        start_pair();
    }
    const Model& model = voicing_.model->sampled;
    Index branch_work = 32 + 4 * count(model.fir);
    for (const Block& block : model.blocks)
        branch_work += 100 + 4 * block.a.size();
    while (work > 0 && reading.walking_) {
        work -= filled_ < modes_ ? 50 : neighbours_ + branch_work;
        if (filled_ < modes_)
            add_section(filled_++);
        else
            walk();
    }
}

double LevelReading::input_gain(Level level, const Voicing& voicing) const noexcept {
    if (level == Level::raw)
        return 1;
    const double power = level == Level::peak ? known_.peak_power : known_.noise_power;
    // A small model is known again before it can build up.
    if (!(power > 1e-60 && power < infinity) ||
        (!known_.current && voicing.model->sampled.modes() > LevelMeter::most_neighbours))
        return 0;
    const double slower = known_.current && (stale_ || walking_)
                              ? std::clamp(voicing.decay(known_.sharpest) / known_.sharpest_decay, 0.0, 1.0)
                              : 1;
    return (level == Level::peak ? slower : std::sqrt(slower)) / std::sqrt(power);
}

} // namespace modal
