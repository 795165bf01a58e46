#pragma once

#include "../steppers/lanes.hpp"
#include "tap.hpp"

namespace modal {

/// The excitation filter: an FIR before the loop, which gives each partial of a Loop (a "row") its level and phase, and
/// silences the loop's other partials. Its taps are the wanted sound minus what the loop feeds back of that sound. This
/// difference ends after about one round trip. Only the constructor allocates.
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
