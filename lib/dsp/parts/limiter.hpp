#pragma once

#include "ramp.hpp"
#include "signal.hpp"

namespace modal {

/// Keeps signals under a peak with no latency, and with one gain for all. Up to 0.8 of the peak they are untouched.
/// A rising wave is bent smoothly; the gain that this took is then held, so the waves after it are only quieter.
class Limiter {
public:
    /// A `peak` of 0 is no limit. While it is at work, a new peak takes the ramp's time.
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
