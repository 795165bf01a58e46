#include "gains.hpp"

namespace modal {

LoopGains loop_gains(const LoopSpec& spec, double freq_hz, double rate_hz) noexcept {
    constexpr double least_loss = 1e-9;
    const LoopFilter loop = design_loop(spec, std::max(freq_hz, lowest_loop_hz), rate_hz);
    LoopGains gains;
    if (spec.row != nullptr) {
        double skirts = 0;
        for (const Partial& partial : spec.row->partials) {
            const double angle = loop.angle * partial_ratio(partial.number, spec.stiffness);
            if (angle >= pi)
                break;
            const double decay = std::max(loop.common_decay + loop.extra_decay(angle), least_loss);
            gains.peak = std::max(gains.peak, std::abs(partial.gain) / (2 * decay));
            skirts += std::abs(partial.gain) / loop.angle;
            gains.noise_power += std::norm(partial.gain) / (4 * decay);
        }
        gains.peak = 1.02 * std::hypot(gains.peak, skirts);
        return gains;
    }
    // If a pass has the gain g, the peaks near there are 1 / (1 - g), and the mean power is 1 / (1 - g^2).
    constexpr int points = 64;
    const double ratio = std::pow(pi / loop.angle, 1.0 / points);
    double below = 0;
    for (int k = 0; k <= points; ++k) {
        const double angle = loop.angle * std::pow(ratio, k);
        const double loss = std::max(-std::expm1(loop.log_gain({loop.common_decay, angle}).real()), least_loss);
        const double above = std::min(pi, angle * std::sqrt(ratio));
        gains.peak = std::max(gains.peak, 1 / loss);
        gains.noise_power += (above - std::exchange(below, above)) / pi / (loss * (2 - loss));
    }
    gains.peak *= 1.005 + loop.angle / 30; // The filters against DC pass a little more than 1
    return gains;
}

} // namespace modal
