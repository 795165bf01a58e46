#pragma once

#include "../../base/matrix.hpp"

namespace modal::fit {

// `sound` is samples x channels.

/// For each channel, a constant that holds over the second half, such as a converter adds; or 0.
Eigen::RowVectorXd find_offset(const Matrix& sound);

/// The first sample above a tenth of the peak that is more than a tick.
Index find_onset(const Matrix& sound, double rate_hz);

/// A little after the sound has sunk into the noise; or its end, if it never does.
Index find_end(const Matrix& sound, Index onset, double rate_hz);

} // namespace modal::fit
