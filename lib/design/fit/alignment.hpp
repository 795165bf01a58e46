// A sum of modes starts at time 0 and decays as time goes on. A measurement may start earlier or later, or have been
// made with e^(-i omega t), which runs it backwards. Frequencies are in rad/s, and rise.
#pragma once

#include "search.hpp"

namespace modal::fit {

struct Alignment {
    bool conjugated = false;
    double delay_s = 0; ///< After conjugating; negative if it is early

    /// The measurement without these.
    ComplexVector undo(const Vector& angles, const ComplexVector& values) const;
};

/// The one under which a few modes explain the values best, if that is clearly better than none.
std::optional<Alignment> find_alignment(const Vector& angles, const ComplexVector& values, Band band,
                                        Progress progress);

/// Whether one fit leaves 3 dB less than another, or as little with fewer modes.
bool is_clearly_better(const Solution& one, const Solution& other);

/// Whether it leaves less, even after each of its modes is charged with what it would explain of noise.
bool is_better(const Solution& one, const Solution& other, Index points);

/// Where modes go on beyond the data, a small delay hardly changes the residual. But the modes of a lightly damped
/// thing are all in phase or opposed. This is the further delay that makes most of these so, if there is one.
std::optional<double> delay_for_real_shapes(const Vector& angles, const ComplexVector& values, const Modes& modes);

} // namespace modal::fit
