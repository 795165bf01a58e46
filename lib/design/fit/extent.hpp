#pragma once

#include "../../base/matrix.hpp"

#include <optional>

namespace modal::fit {

// `sound` is samples x channels.

/// For each channel, a constant that holds over the second half, such as a converter adds; or 0.
Eigen::RowVectorXd find_offset(const Matrix& sound);

/// From `from` on, the first sample above a tenth of the peak that is more than a tick. Where what came before is about
/// that loud, it is the first that does not follow from it.
Index find_onset(const Matrix& sound, Index from, double rate_hz);

/// A little after the sound has sunk into the noise; or its end, if it never does.
Index find_end(const Matrix& sound, Index onset, double rate_hz);

/// Where all partials start to fall faster together, as under a fade-out or a damper, while the sound is still strong.
std::optional<Index> find_fade(const Matrix& sound, double rate_hz);

} // namespace modal::fit
