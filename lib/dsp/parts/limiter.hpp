#pragma once

#include "ramp.hpp"
#include "signal.hpp"

namespace modal {

/// A peak limiter with no latency, and one gain for all channels. Signals up to 0.8 of the peak are untouched. The
/// first wave above that is soft-clipped. The gain that this needed is then held, so later waves are attenuated and not
/// distorted.
class Limiter {
public:
    /// A `peak` of 0 turns the limiter off. While it is limiting, a new peak glides over the ramp time.
    void process(Chunks& signals, Index samples, double peak, double ramp_s, double rate_hz) noexcept {
        if (peak != 0 || envelope_ != 0)
            work(signals, samples, peak, ramp_s, rate_hz);
    }

private:
    void work(Chunks& signals, Index samples, double peak, double ramp_s, double rate_hz) noexcept;

    Ramp inverse_peak_;
    double envelope_ = 0; ///< 0 while it is not at work
    Index hold_samples_ = 0;
};

} // namespace modal
