#pragma once

#include "ramp.hpp"
#include "signal.hpp"

namespace modal {

/// A factor on frequency for each sample of a chunk.
struct Pitch {
    Chunk ratios = Chunk::Ones();
    bool steady = true; ///< All are the same

    double mean(Index start, Index samples) const noexcept {
        return steady ? ratios(0) : ratios.segment(start, samples).mean();
    }
};

/// Turns a control signal in semitones into a Pitch. A moving signal is followed exactly. A jump from a held value,
/// which is how a number arrives at a signal inlet, becomes a glide. Nothing here allocates.
class PitchFollower {
public:
    explicit PitchFollower(const Kernel& kernel) noexcept : kernel_(&kernel) {}

    /// A further transposition, added to the signal.
    void set_offset(double semitones, Index ramp_samples) noexcept { offset_.go_to(semitones, ramp_samples); }

    /// Where the signal is not a number, the last value holds.
    const Pitch& follow(const Chunk& semitones, Index samples, Index ramp_samples) noexcept;

    /// The same for a signal that holds one value.
    const Pitch& follow(double semitones, Index samples, Index ramp_samples) noexcept;

    /// Ends all glides, and takes the signal's next value as it comes.
    void settle() noexcept;

private:
    const Pitch& hold(Index samples) noexcept;

    const Kernel* kernel_;
    Ramp offset_;
    Ramp lag_; ///< What is left of the jumps
    double last_ = 0;
    double steady_semitones_ = 0;
    Ticks held_samples_ = 0;
    Pitch pitch_;
};

} // namespace modal
