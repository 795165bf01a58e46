#pragma once

#include "geometry.hpp"

namespace modal {

/// Much the same surface with at most about this many points, evenly spread. Faces that meet at a crease have points
/// of their own.
Mesh remesh(Mesh mesh, Index points, Progress progress);

} // namespace modal
