#include "branch.hpp"

#include "../../model/sampling.hpp"

namespace modal {
namespace {

constexpr double level_fade_s = 0.005;

/// Whether the state of one block is of about the right size for the other.
bool alike(const Block& a, const Block& b, double rate_hz) noexcept {
    if (a.a.rows() != b.a.rows())
        return false;
    const auto within_two = [](double x, double y) { return x <= 2 * y && y <= 2 * x; };
    const Complex turn = std::polar(1.0, two_pi * (b.pole.freq_hz - a.pole.freq_hz) / rate_hz);
    return a.a == b.a || ((a.a * turn - b.a).norm() < 0.05 && within_two(largest(a.b), largest(b.b)) &&
                          within_two(largest(a.c), largest(b.c)));
}

/// Between a port of the player and one state of a block.
Complex block_gain(const Ports& ports, const ShapeReader& shapes, const Block& block, Side side, Index port,
                   Index state) noexcept {
    return side == Side::input ? ports.gain(side, port, shapes, &block.shape, block.b.row(state), state)
                               : ports.gain(side, port, shapes, &block.shape, block.c.col(state), state);
}

} // namespace

Branch::Branch(const BranchRoom& room, const Ports& ports, const Kernel& kernel)
    : kernel_(&kernel), to_{Matrix::Zero(count(ports.outputs), count(ports.inputs)),
                            Matrix::Zero(room.placed_taps, count(ports.outputs) * count(ports.inputs)),
                            ComplexMatrix::Zero(room.states, count(ports.inputs)),
                            ComplexMatrix::Zero(room.states, count(ports.outputs))},
      from_(to_), running_(room.blocks), states_(ComplexVector::Zero(room.states)) {}

void Branch::place_taps(const Ports& ports, Index output, Index input) noexcept {
    const Model& model = *model_->model;
    const PlacedTaps& weights = model_->placed_taps;
    const ShapeReader& shapes = model_->shapes;
    auto taps = to_.taps.col(input * to_.own_share.rows() + output).head(weights.length());
    taps.setZero();
    for (Index k = 0; k < model.modes(); ++k)
        taps += (weights.of_modes.col(k) *
                 times(ports.gain(Side::input, input, shapes, model.shape(k), model.input_gains.row(k)),
                       ports.gain(Side::output, output, shapes, model.shape(k), model.output_gains.row(k))))
                    .real();
    for (Index k = 0; k < count(model.blocks); ++k) {
        const Block& block = model.blocks[k];
        for (Index from = 0, pair = 0; from < block.a.rows(); ++from) {
            const Complex in = block_gain(ports, shapes, block, Side::input, input, from);
            for (Index to = 0; to < block.a.rows(); ++to)
                taps += (weights.of_blocks[k].col(pair++) *
                         times(in, block_gain(ports, shapes, block, Side::output, output, to)))
                            .real();
        }
    }
}

void Branch::place(const Ports& ports) noexcept {
    const Model& sampled = model_->sampled;
    for (Index i = 0; i < count(ports.inputs); ++i)
        for (Index o = 0; o < count(ports.outputs); ++o) {
            const bool placed = model_->placed_taps.length() > 0 && (ports.inputs[i] || ports.outputs[o]);
            to_.own_share(o, i) = placed ? 0 : 1;
            if (placed)
                place_taps(ports, o, i);
            else
                to_.taps.col(i * count(ports.outputs) + o).setZero();
        }
    for (Index k = 0; k < blocks_; ++k)
        for (Index state = 0; state < sampled.blocks[k].a.rows(); ++state)
            for (const Side side : {Side::input, Side::output})
                for (Index port = 0; port < count(ports.on(side)); ++port)
                    (side == Side::input ? to_.b : to_.c)(running_[k].first_state + state, port) =
                        block_gain(ports, model_->shapes, sampled.blocks[k], side, port, state);
}

void Branch::load(const PreparedModel& model, const Ports& ports) noexcept {
    const Model& sampled = model.sampled;
    model_ = &model;
    blocks_ = count(sampled.blocks);
    has_parts_ = blocks_ > 0 || !sampled.fir.empty() || model.placed_taps.length() > 0;
    level_ = move_ = Ramp(1);
    settled_ = true;
    if (!has_parts_)
        return;
    for (Index k = 0, state = 0; k < blocks_; state += sampled.blocks[k++].a.rows())
        running_[k] = {state};
    tilt_db_per_octave_ = model.tilt_db_per_octave(ports);
    place(ports);
}

void Branch::take_over(const Branch& old, Index ramp_samples) noexcept {
    for (Index k = 0; k < std::min(blocks_, old.blocks_); ++k)
        if (alike(old.model_->sampled.blocks[k], model_->sampled.blocks[k], model_->sampled.rate_hz)) {
            const Running& before = old.running_[k];
            running_[k] = {running_[k].first_state, before.peak, before.level};
            state_of(k) = old.states_.segment(before.first_state, state_of(k).size());
        }
    level_ = Ramp(0);
    level_.go_to(1, ramp_samples);
    settled_ = old.settled_;
}

void Branch::follow(const Ports& ports, bool moved, Index ramp_samples) noexcept {
    tilt_db_per_octave_ = model_->tilt_db_per_octave(ports);
    if (!moved || !has_parts_ || !model_->branch_has_shapes())
        return;
    const double part = move_.value();
    from_.own_share += part * (to_.own_share - from_.own_share);
    from_.taps += part * (to_.taps - from_.taps);
    from_.c += part * (to_.c - from_.c);
    move_ = Ramp(0);
    move_.go_to(1, ramp_samples);
    place(ports);
}

void Branch::settle() noexcept {
    level_.finish();
    move_.finish();
    settled_ = true;
}

void Branch::clear() noexcept {
    if (blocks_ > 0)
        states_.setZero();
    for (Index k = 0; k < blocks_; ++k)
        running_[k].peak = 0;
}

void Branch::absorb(Branch& other) noexcept {
    for (Index k = 0; k < blocks_; ++k) {
        state_of(k) += other.state_of(k);
        running_[k].peak = std::max(running_[k].peak, other.running_[k].peak);
    }
    other.clear();
}

bool Branch::ringing() const noexcept {
    return !empty() && std::any_of(running_.begin(), running_.begin() + blocks_,
                                   [](const Running& block) { return block.peak > 0; });
}

void Branch::run_block(Index index, const History& in, Chunks& out, Index samples, const Pitch& pitch, double damping,
                       double damper) noexcept {
    const Model& sampled = model_->sampled;
    const Block& block = sampled.blocks[index];
    Running& running = running_[index];
    auto x = state_of(index);
    const auto gains = [&](const ComplexMatrix& all, Index port) {
        return all.col(port).segment(running.first_state, x.size());
    };
    const bool audible = is_in_band(block.pole.freq_hz * pitch.mean(0, samples), sampled.rate_hz);
    const double level = audible ? tilt_gain(tilt_db_per_octave_, block.pole.freq_hz, model_->fundamental_hz) : 0;
    if (level != running.level.target())
        running.level.go_to(level, settled_ ? 0 : static_cast<Index>(level_fade_s * sampled.rate_hz));
    const double angle = two_pi * block.pole.freq_hz / sampled.rate_hz;
    // All its poles move together, so that they still cancel as they did.
    const double radius = std::exp(std::min((1 - damping) * block.pole.decay_per_s / sampled.rate_hz - damper, 600.0));
    Complex shift = 1;
    for (Index n = 0; n < samples; ++n) {
        if (n == 0 || !pitch.steady)
            shift = std::polar(radius, std::min(angle * pitch.ratios(n), pi) - angle);
        for (Index i = 0; audible && i < to_.b.cols(); ++i)
            x += gains(to_.b, i) * in.at(i, sampled.delay_samples)[n];
        for (Index o = 0; o < out.cols(); ++o) {
            double heard = gains(to_.c, o).cwiseProduct(x).sum().real();
            if (const double part = move_.value(n); part < 1)
                heard += (1 - part) * (gains(from_.c, o).cwiseProduct(x).sum().real() - heard);
            out(n, o) += level_.value(n) * running.level.value(n) * heard;
        }
        for (Index j = 0; j < x.size(); ++j) {
            const Complex value = times(x(j), shift);
            for (Index i = 0; i < j; ++i)
                x(i) += times(block.a(i, j), value);
            x(j) = times(block.a(j, j), value);
        }
    }
    running.level.advance(samples);
}

Chunk Branch::filter(const Placing& placing, const History& in, Index output, Index samples) const noexcept {
    const Model& sampled = model_->sampled;
    const Index own_output = Ports::partner(output, sampled.outputs());
    Chunk sum = Chunk::Zero();
    for (Index i = 0; i < placing.own_share.cols(); ++i) {
        const auto add = [&](Index length, const auto& tap) {
            Chunk taps;
            for (Index first = 0; first < length; first += chunk_samples) {
                const Index size = std::min(chunk_samples, length - first);
                for (Index n = 0; n < size; ++n)
                    taps(n) = tap(first + n);
                if (samples == chunk_samples)
                    kernel_->add_filtered(taps.data(), size, in.at(i, first), sum.data());
                for (Index n = 0; n < size && samples < chunk_samples; ++n)
                    sum.head(samples) += taps(n) * Eigen::Map<const Vector>(in.at(i, first + n), samples);
            }
        };
        const Index own_input = Ports::partner(i, sampled.inputs());
        const double share = placing.own_share(output, i);
        if (share > 0 && own_output >= 0 && own_input >= 0)
            add(count(sampled.fir), [&](Index n) { return share * sampled.fir[n](own_output, own_input); });
        if (share < 1)
            add(model_->placed_taps.length(),
                [&](Index n) { return placing.taps(n, i * placing.own_share.rows() + output); });
    }
    return sum;
}

void Branch::process(const History& in, bool driven, Chunks& out, Index samples, const Pitch& pitch, double damping,
                     double damper) noexcept {
    for (Index o = 0; driven && o < out.cols(); ++o) {
        Chunk sum = filter(to_, in, o, samples);
        if (move_.moving()) {
            const Chunk before = filter(from_, in, o, samples);
            for (Index n = 0; n < samples; ++n)
                sum(n) += (1 - move_.value(n)) * (before(n) - sum(n));
        }
        for (Index n = 0; n < samples; ++n)
            out(n, o) += level_.value(n) * sum(n);
    }
    for (Index k = 0; k < blocks_; ++k) {
        Running& running = running_[k];
        if (!driven && running.peak == 0)
            continue;
        run_block(k, in, out, samples, pitch, damping, damper);
        // Its states can differ widely in size, so they must fall further than a mode's.
        const double energy = state_of(k).squaredNorm();
        running.peak = std::max(running.peak, energy);
        if (!std::isfinite(energy) || (!driven && energy < running.peak * std::pow(died_away, 4))) {
            state_of(k).setZero();
            running.peak = 0;
        }
    }
    level_.advance(samples);
    move_.advance(samples);
    settled_ = false;
}

} // namespace modal
