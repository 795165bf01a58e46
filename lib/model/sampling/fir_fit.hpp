#pragma once

#include "../../base/matrix.hpp"

#include <functional>
#include <vector>

namespace modal {

/// The causal FIR at `rate_hz` whose response is nearest to the transfer function `wanted(s)` up to 90% of `top_hz` or
/// of Nyquist, whichever is lower, and small above `top_hz`. `length` is how many samples the wanted response lasts; a
/// few are added.
std::vector<Matrix> fit_fir(const std::function<ComplexMatrix(Complex)>& wanted, Index length, double rate_hz,
                            double top_hz);

} // namespace modal
