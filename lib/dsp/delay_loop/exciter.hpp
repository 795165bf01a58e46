#pragma once

#include "../steppers/lanes.hpp"
#include "tap.hpp"

namespace modal {

/// The FIR filter before a loop that gives each partial of a row its level and phase, and all others none.
/// It is the wanted sound less what the loop would make of it, which is over after about one pass.
/// Only the constructor allocates.
class LoopExciter {
public:
    /// Has room for the row down to two octaves under its own pitch.
    LoopExciter(const Loop& row, double rate_hz, const Kernel& kernel);

    void design(const LoopFilter& loop) noexcept;
    /// The fundamental that it was last designed for; 0 at first.
    double angle() const noexcept { return angle_; }

    void process(Chunk& signal, Index samples, bool driven) noexcept;
    bool busy() const noexcept { return quiet_samples_ < length_; }
    void clear() noexcept;
    /// Goes on with the recent input of another.
    void take_input_of(const LoopExciter& other) noexcept;

private:
    const Loop* row_;
    const Kernel* kernel_;
    double angle_ = 0;
    Index length_ = 0;
    Index quiet_samples_ = 0;
    Index end_ = 0;
    Buffer<float> taps_;
    Buffer<float> past_;
    Ring wanted_;
    LaneValues lanes_; ///< The partials' poles, gains and states
    Buffer<double> scratch_;
};

} // namespace modal
