#include "string_end.hpp"

namespace modal {
namespace {

/// The gain that makes up for holding and averaging over a sample on both sides of the junction, which weakens the
/// coupling of a mode at this many radians a sample.
double sampling_boost(double angle) noexcept {
    return 1 + angle * angle / 12;
}

} // namespace

void StringEnd::stand(const Mount* mount, double rate_hz, double level) noexcept {
    std::tie(mount_, rate_hz_, level_) = std::tie(mount, rate_hz, level);
    forget(true);
}

void StringEnd::follow(double ratio, double scale) noexcept {
    // Every key starts with the same force. After that it follows the spring, so that a bend gives no energy.
    ratio_ = ratio;
    root_ratio_ = std::sqrt(ratio);
    if (!std::exchange(has_begun_, true))
        unit_ = level_ * scale / root_ratio_;
    versions_ = {-1, -1};
}

void StringEnd::offer(const Lanes& lanes, Tuning tuning, const Chunks* in) noexcept {
    if (std::exchange(tuning_, tuning) != tuning || modes_ != lanes.audible) {
        modes_ = lanes.audible;
        follow(tuning.ratio, 1);
        // A strike gives a mode speed, so its force is a quarter of a turn behind.
        port_.tune(pole_power(lanes, tuning, 1), modes_, lanes.stride(), [&](Index k) -> JointPort::Gains {
            const double gain = force_gain(k);
            const double boost = sampling_boost(lanes.angle[k] * tuning.ratio);
            return {{0, gain != 0 ? -boost * spring(k) / gain : 0}, {0, -boost * gain}};
        });
    }
    force = port_.ring(port_.answers(), lanes.state.column());
    if (in == nullptr)
        return;
    if (std::exchange(versions_[0], lanes.in.version()) != lanes.in.version())
        input_response_.tail<chunk_samples>() = port_.ring(port_.answers(), lanes.in.targets(0));
    FloatChunk input;
    kernel_->give(in->data(), input.data(), chunk_samples);
    kernel_->convolve(&input_response_(chunk_samples), input.data(), force.data());
}

void StringEnd::ring(const Lanes& lanes) noexcept {
    rings_ = true;
    for (Index o = 0; o < lanes.out.columns(); ++o)
        heard_.col(o) = port_.ring(lanes.out.targets(o), lanes.state.column());
}

bool StringEnd::offer(const Lanes& lanes, double ratio, double scale, const Vector& inverse_root_masses,
                      const Vector& colours) noexcept {
    const bool retunes = std::exchange(tuning_, {1, 1}) != Tuning{1, 1};
    if (retunes) {
        follow(ratio, scale);
        const double unit = energy_unit(inverse_root_masses);
        // The bridge stretches a mode, and leaves its speed.
        port_.tune(pole_power(lanes, tuning_, 1), lanes.audible, lanes.stride(), [&](Index k) -> JointPort::Gains {
            if (!(unit > 0))
                return {};
            const double gain =
                colours(k) * sampling_boost(lanes.angle[k]) * std::copysign(std::sqrt(spring(k) * unit), force_gain(k));
            return {-gain / unit * Complex(1, -lanes.decay[k] / lanes.angle[k]), gain};
        });
    }
    force = port_.ring(port_.answers(), lanes.state.column());
    return retunes;
}

double StringEnd::take(Lanes& lanes, Index samples, Chunks& out) noexcept {
    const bool rings = std::exchange(rings_, false);
    if (peak_speed == 0 && !rings)
        return 0;
    const Index distinct = lanes.out.columns() == 1 ? 1 : out.cols();
    if (std::exchange(versions_[1], lanes.out.version()) != lanes.out.version())
        for (Index o = 0; o < distinct; ++o)
            port_.set_output(o, lanes.out.targets(o));
    if (!rings)
        heard_.leftCols(distinct).setZero();
    for (Index o = 0; o < out.cols(); ++o) {
        if (o < distinct)
            port_.add_heard(o, speed, &heard_(0, o));
        kernel_->add_floats(&heard_(0, o < distinct ? o : 0), &out(0, o));
    }
    port_.feed(lanes.state.column(), speed, samples, !rings);
    return peak_speed * port_.reach();
}

double StringEnd::energy(const Lanes& lanes) const noexcept {
    double sum = 0;
    for (Index k = 0; k < lanes.modes && has_begun_; ++k)
        sum += spring(k) > 0 ? std::norm(force_gain(k) * lanes.state.get(k)) / (2 * spring(k)) : 0;
    return sum;
}

double StringEnd::energy_unit(const Vector& inverse_root_masses) const noexcept {
    const Index root = mount_->root();
    return has_begun_ && root >= 0 ? std::pow(force_gain(root) / inverse_root_masses(root), 2) / spring(root) : 0;
}

} // namespace modal
