#pragma once

#include "../../base/numbers.hpp"

namespace modal {

/// A player's ear. Lips sound sharp of their tube, and a heavy bow sounds flat, by amounts that depend on everything.
/// This measures how fast the root's state really turns, and finds the factor on the pitch that makes that right.
class Intonation {
public:
    Intonation() = default;
    explicit Intonation(double first_guess) noexcept : correction_(first_guess) {}

    double correction() const noexcept { return correction_; }
    /// What has been heard so far no longer counts.
    void pause() noexcept { *this = Intonation(correction_); }
    /// After each chunk. The root should turn by `angle` in a sample. It says whether the correction has changed.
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
