#pragma once

#include "../../base/numbers.hpp"

namespace modal {

/// Pitch correction, as by a player's ear. Lips sound sharp of their tube and a heavy bow sounds flat, by amounts that
/// are hard to predict. So this class measures the root mode's actual frequency from its phase, and finds the pitch
/// factor that corrects it.
class Intonation {
public:
    Intonation() = default;
    explicit Intonation(double first_guess) noexcept : correction_(first_guess) {}

    double correction() const noexcept { return correction_; }
    /// Discards the measurement in progress, and keeps the correction.
    void pause() noexcept { *this = Intonation(correction_); }
    /// Call it after each chunk. `angle` is the root's wanted frequency in radians a sample. Returns true if the
    /// correction has changed.
    bool hear(Complex state, double angle, Index samples) noexcept;

private:
    double correction_ = 1;
    Complex last_state_ = 0;
    double progress_ = 0; ///< Through the window, from 0 to 1
    double lead_ = 0;     ///< Over the angle that is wanted, weighted by the window
    double weight_ = 0;
    double moving_ = 0; ///< Above 0 if the root turns
    int windows_ = 1;
};

} // namespace modal
