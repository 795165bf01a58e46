#pragma once

#include "../loop_filter.hpp"

namespace modal {

/// What a loop does to a steady signal.
struct LoopGains {
    double peak = 0;
    double noise_power = 0;
};

/// It never allocates.
LoopGains loop_gains(const LoopSpec& spec, double freq_hz, double rate_hz) noexcept;

} // namespace modal
