#pragma once

#include "../loop_filter.hpp"

namespace modal {

/// A loop's peak gain, and its power gain for white noise.
struct LoopGains {
    double peak = 0;
    double noise_power = 0;
};

/// Never allocates.
LoopGains loop_gains(const LoopSpec& spec, double freq_hz, double rate_hz) noexcept;

} // namespace modal
