#include "strike_gauge.hpp"

#include "../parts/mallet.hpp"
#include "../resonator/attack.hpp"
#include "loudness.hpp"

#include <boost/container_hash/hash.hpp>

#include <numeric>

namespace modal {
namespace {

// The columns of a gauge's values. A complex number takes two.
constexpr Index angle_column = 0;
constexpr Index decay_column = 1;
constexpr Index height_column = 2;
constexpr Index pole_column = 3;
constexpr Index gain_column = 5;
constexpr Index one_column = 7;
constexpr Index state_column = 9;
constexpr Index gauge_columns = 11;

/// Writes two rows of a basis: a chunk of the pole's powers. Returns the next power.
Complex fill_powers(Complex pole, float* real, float* negative_imag) noexcept {
    std::array<double, chunk_samples> re{1};
    std::array<double, chunk_samples> im{};
    for (Index known = 1; known < chunk_samples; known *= 2, pole = times(pole, pole))
        for (Index n = 0; n < known; ++n) {
            re[known + n] = re[n] * pole.real() - im[n] * pole.imag();
            im[known + n] = re[n] * pole.imag() + im[n] * pole.real();
        }
    for (Index n = 0; n < chunk_samples; ++n) {
        real[n] = static_cast<float>(re[n]);
        negative_imag[n] = static_cast<float>(-im[n]);
    }
    return pole;
}

/// The gain of a raised cosine, so many cycles of the frequency wide.
double pulse_gain(double cycles) noexcept {
    if (std::abs(cycles) < 1e-6 || std::abs(cycles - 1) < 1e-6)
        return cycles < 0.5 ? 1 : 0.5;
    return std::sin(pi * cycles) / (pi * cycles * (1 - cycles * cycles));
}

std::size_t hash_of(const Voicing& voicing, Index input) noexcept {
    std::size_t hash = boost::hash_value(std::pair(voicing.model->id, input));
    for (const Side side : {Side::input, Side::output})
        for (const std::optional<Position>& position : voicing.ports->on(side)) {
            const auto [x, y, z] = position.value_or(Position{-1});
            boost::hash_combine(hash, std::array{x, y, z});
        }
    return hash;
}

} // namespace

StrikeGauge::StrikeGauge(const Kernel& kernel)
    : kernel_(&kernel), values_(most_lanes, gauge_columns), basis_(most_late_lanes * basis_row),
      scratch_(chunk_samples * widest_vector) {}

void StrikeGauge::tune(const Voicing& voicing, Index output, Index input) noexcept {
    const Model& model = voicing.model->sampled;
    const Index stride = 1 + (model.modes() - 1) / most_lanes;
    const Index modes = (voicing.audible() + stride - 1) / stride;
    lanes_ = round_up(modes, widest_vector);
    values_.topRows(lanes_).setZero();
    for (Index lane = 0; lane < modes; ++lane) {
        const Complex residue = voicing.residue(lane * stride, output, input) * std::sqrt(stride);
        values_(lane, angle_column) = voicing.angle(model.poles[lane * stride]);
        values_(lane, decay_column) = voicing.decay(model.poles[lane * stride]);
        values_(lane, gain_column) = residue.real();
        values_(lane, gain_column + 1) = residue.imag();
        values_(lane, one_column) = 1;
    }
    kernel_->raise({&values_(0, angle_column), &values_(0, decay_column), 1, 1, 1}, {0, lanes_},
                   &values_(0, pole_column), most_lanes);
}

double StrikeGauge::early_peak(const Voicing& voicing, Index output, Index input, double width_samples) noexcept {
    const PreparedModel& model = *voicing.model;
    const double* const input_gains = &values_(0, one_column);
    const double* const output_gains = &values_(0, gain_column);
    const LaneRange all{0, lanes_};
    const double attack_samples = model.attacks ? 0.03 * model.sampled.rate_hz / voicing.tuning.ratio : 0;
    const auto samples = static_cast<Index>(std::max(width_samples + 1, std::min(attack_samples, 4096.0)));
    double peak = 0;
    for (Index start = 0; start < samples; start += chunk_samples) {
        const bool driven = static_cast<double>(start) <= width_samples;
        Chunk in = Chunk::Zero();
        for (Index n = 0; n < chunk_samples && static_cast<double>(start + n) <= width_samples; ++n)
            in(n) = pulse_sample(start + n, width_samples);
        Chunk out = voicing.tap(0, output, input) * in;
        kernel_->recurse({most_lanes, &values_(0, state_column), driven ? 1 : 0, &input_gains, 1, &output_gains},
                         &values_(0, pole_column), &all, 1, in.data(), out.data(), chunk_samples, scratch_.data());
        for (std::size_t k = 0; model.attacks && k < model.attacks->size(); ++k) {
            const PreparedAttack& attack = (*model.attacks)[k];
            const double speed = voicing.tuning.ratio * attack.rate_hz() / model.sampled.rate_hz;
            const Eigen::MatrixXf& sound = attack.softened(speed * std::max(width_samples, speed > 1.5 ? 2.0 : 0));
            const Index channel = Ports::partner(output, sound.cols());
            for (Index n = 0; n < chunk_samples && channel >= 0; ++n)
                if (const double place = std::round(speed * static_cast<double>(start + n));
                    place < static_cast<double>(sound.rows()))
                    out(n) += attack.gain() * sound(static_cast<Index>(place), channel) / model.strike_height;
        }
        peak = std::max(peak, largest(out));
    }
    return peak;
}

double StrikeGauge::late_peak(double peak, Index work) noexcept {
    const auto at = [&](Index lane, Index column) { return Complex(values_(lane, column), values_(lane, column + 1)); };
    const auto amplitude = [&](Index lane) { return times(at(lane, gain_column), at(lane, state_column)); };
    std::array<int, most_lanes> order{};
    std::iota(order.begin(), order.begin() + lanes_, 0);
    for (Index lane = 0; lane < lanes_; ++lane)
        values_(lane, height_column) = std::sqrt(std::norm(amplitude(lane)));
    std::sort(order.begin(), order.begin() + lanes_,
              [&](int a, int b) { return values_(a, height_column) > values_(b, height_column); });
    const double unit = values_.col(height_column).head(lanes_).sum();
    if (!(unit > 1.03 * peak && unit < infinity))
        return peak;
    Index kept = lanes_;
    for (double dropped = 0;
         kept > most_late_lanes || (dropped += values_(order[kept - 1], height_column)) < 0.03 * peak;)
        --kept;
    double highest_angle = 1e-6;
    for (Index k = 0; k < kept; ++k)
        highest_angle = std::max(highest_angle, values_(order[k], angle_column));
    const double step_samples = std::max(1.0, 1 / highest_angle);

    std::array<float, 2 * most_late_lanes> spectrum{};
    std::array<Complex, most_late_lanes> hops;
    Eigen::Array<float, most_late_lanes, 2> hop;
    for (Index k = 0; k < kept; ++k) {
        hops[k] = fill_powers(
            std::exp(step_samples * Complex(-values_(order[k], decay_column), values_(order[k], angle_column))),
            &basis_(k * chunk_samples), &basis_((kept + k) * chunk_samples));
        spectrum[k] = static_cast<float>(amplitude(order[k]).real() / unit);
        spectrum[kept + k] = static_cast<float>(amplitude(order[k]).imag() / unit);
    }
    Eigen::Map<Eigen::ArrayXf> re(spectrum.data(), kept);
    Eigen::Map<Eigen::ArrayXf> im(spectrum.data() + kept, kept);
    constexpr int stages = 12;
    const Index chunks = std::clamp<Index>(work / (kept + 8) / stages, 4, 64);
    for (int stage = 0; stage < stages; ++stage) {
        for (Index k = 0; k < kept; ++k) {
            hops[k] = stage < 3 ? hops[k] : times(hops[k], hops[k]);
            hop.row(k) << static_cast<float>(hops[k].real()), static_cast<float>(hops[k].imag());
        }
        for (Index chunk = 0; chunk < chunks; ++chunk) {
            if (chunk % 8 == 0 && unit * (re.square() + im.square()).sqrt().sum() < 1.03 * peak)
                return peak;
            Eigen::Matrix<float, chunk_samples, 1> signal;
            kernel_->synthesise(basis_.data(), 2 * kept, spectrum.data(), signal.data());
            peak = std::max(peak, unit * largest(signal));
            for (Index k = 0; k < kept; ++k) {
                const float next = re(k) * hop(k, 0) - im(k) * hop(k, 1);
                im(k) = re(k) * hop(k, 1) + im(k) * hop(k, 0);
                re(k) = next;
            }
        }
    }
    return peak;
}

double StrikeGauge::peak(const Voicing& voicing, Index input, double width_samples) noexcept {
    constexpr Index mode_chunks = 24576; // About 0.1 ms
    const Index outputs = voicing.distinct(Side::output);
    double highest = 0;
    for (Index output = 0; output < outputs; ++output) {
        tune(voicing, output, input);
        highest =
            late_peak(std::max(highest, early_peak(voicing, output, input, width_samples)), mode_chunks / outputs);
    }
    return highest;
}

double StrikeGauge::loudness(const Voicing& voicing, Index input, double width_samples) noexcept {
    constexpr Index neighbours = 6; // Modes that lie further apart hardly interfere
    const double rate_hz = voicing.model->sampled.rate_hz;
    const double window = loudness_window_s * rate_hz;
    double energy = 0;
    for (Index output = 0; output < voicing.distinct(Side::output); ++output) {
        tune(voicing, output, input);
        const auto at = [&](Index lane, Index column) {
            return Complex(values_(lane, column), values_(lane, column + 1));
        };
        const auto pole = [&](Index lane) {
            return Complex(-values_(lane, decay_column) - 1e-3 / window, values_(lane, angle_column));
        };
        for (Index lane = 0; lane < lanes_; ++lane) {
            const double cycles = values_(lane, angle_column) / two_pi;
            values_.block<1, 2>(lane, gain_column) *=
                a_weighting(cycles * rate_hz) * pulse_gain(cycles * width_samples);
            const Complex fall = std::exp(pole(lane) * window);
            values_.block<1, 2>(lane, state_column) << fall.real(), fall.imag();
            for (Index other = std::max<Index>(0, lane - neighbours); other <= lane; ++other) {
                const Complex rate = pole(lane) + std::conj(pole(other));
                const Complex sum =
                    times(times(at(lane, state_column), std::conj(at(other, state_column))) - 1.0, std::conj(rate));
                energy += (other == lane ? 1 : 2) *
                          times(times(at(lane, gain_column), std::conj(at(other, gain_column))), sum).real() /
                          std::norm(rate);
            }
        }
    }
    return std::sqrt(std::max(energy, 0.0));
}

double StrikeGauge::evening_gain(const Voicing& voicing, Index input, double width_samples, Even even) noexcept {
    const std::array wanted{voicing.tuning.ratio,       voicing.tuning.damping,       voicing.tuning.damper,
                            voicing.tilt_db_per_octave, std::max(1.0, width_samples), static_cast<double>(even)};
    Memo& memo = memos_[voicing.model->id % memos_.size()];
    if (const std::size_t subject = hash_of(voicing, input); subject != memo.subject)
        memo = {subject, -1, -1, {1, 1, 0, 0, 1, wanted.back()}, 1};
    if (std::exchange(memo.settings, wanted) == wanted)
        return memo.gain;
    if (memo.own_peak < 0)
        memo.own_peak = peak({voicing.model, voicing.ports}, input, 0);
    const double now = peak(voicing, input, width_samples);
    constexpr double most_gain = 1e7;
    memo.gain = now > 0 && memo.own_peak > 0 ? std::min(memo.own_peak / now, most_gain) : 1;
    if (even != Even::loudness)
        return memo.gain;
    if (memo.own_loudness < 0)
        memo.own_loudness = loudness({voicing.model, voicing.ports}, input, 0);
    if (const double heard = loudness(voicing, input, width_samples); heard > 0 && memo.own_loudness > 0)
        memo.gain = std::min(memo.own_loudness / heard, most_loudness_boost * memo.gain);
    return memo.gain;
}

} // namespace modal
