// The phase that belongs to a magnitude, if the system is as quick as it can be. Frequencies are in rad/s, and rise.
#pragma once

#include "search.hpp"

namespace modal::fit {

/// The magnitudes with that phase. It depends on the magnitude everywhere, which beyond the ends is taken as flat.
ComplexVector with_minimum_phase(const Vector& angles, const Vector& magnitudes);

/// The same, but a model of up to `most` modes is fitted by turns, and says how it goes on beyond the ends and between
/// the points.
ComplexVector with_fitted_minimum_phase(const Vector& angles, const Vector& magnitudes, Band band, Index most,
                                        Progress progress);

} // namespace modal::fit
