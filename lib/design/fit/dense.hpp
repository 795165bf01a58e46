#pragma once

#include "../fit.hpp"

namespace modal::fit {

/// For a sound that starts at its onset. The model is discrete, and its FIR branch has the direct sound.
Fit fit_dense(const Matrix& sound, double rate_hz, const FitOptions& options, Progress progress);

} // namespace modal::fit
