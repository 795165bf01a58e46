#pragma once

#include "target.hpp"

namespace modal::fit {

using Mask = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

/// Which samples lie on a flat top or bottom of their channel. `sound` is samples x channels.
Mask find_clipped(const Matrix& sound);

/// How many samples follow the last that is clipped.
Index whole_at_end(const Mask& clipped);

/// The sound with those samples as its modes would have had them.
Matrix without_clipping(const Matrix& sound, const Mask& clipped, double least_decay, Progress progress);

} // namespace modal::fit
