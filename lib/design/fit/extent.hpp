#pragma once

#include "../../model/matrix.hpp"

namespace modal::fit {

// `sound` is samples x channels.

/// The first sample above a tenth of the peak, beside any constant offset.
Index find_onset(const Matrix& sound);

/// A little after the sound has sunk into the noise; or its end, if it never does.
Index find_end(const Matrix& sound, Index onset, double rate_hz);

} // namespace modal::fit
