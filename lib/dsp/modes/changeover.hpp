// How ringing lanes change over to another model.
#pragma once

#include "../prepared_model.hpp"
#include "../steppers/lanes.hpp"

namespace modal {

struct Changeover {
    /// For each new lane, the old one whose ringing it takes over, or -1. After the new model's modes come the old ones
    /// that nothing takes over, which retire.
    std::vector<Index> source;
    Index ramp_samples = 0;
    bool reshaped = false; ///< One model has shapes, and the other has not
};

/// Modes glide to their own place in a transposed model, or stay if their frequency is still there. The others pair up
/// in order of frequency. Allocates.
Changeover plan_changeover(const Lanes& old, const PreparedModel& from, const PreparedModel& to, Index ramp_samples);

/// Starts `lanes`, which have the new model's poles and gains, from where the old ones are. `input_peak` is that of
/// what made them ring.
void carry_over(const Lanes& old, Lanes& lanes, const Changeover& plan, double input_peak) noexcept;

/// What is left of a changeover while it is heard: poles on their way, and retired lanes. Nothing here allocates.
class Glide {
public:
    Glide() = default;
    /// After carry_over().
    Glide(const Lanes& lanes, Index ramp_samples) noexcept;

    bool moving() const noexcept { return samples_left_ > 0; }
    void move_poles(Lanes& lanes, Index samples) noexcept;
    /// Call it after each chunk. It drops the retired lanes once they have faded out.
    void retire(Lanes& lanes, Index samples) noexcept;
    void finish(Lanes& lanes) noexcept;

private:
    Index samples_left_ = 0;
    Ticks retiring_samples_ = 0;
};

/// Closes the inputs of the retired lanes.
void deafen_retired(Lanes& lanes) noexcept;

} // namespace modal
