#pragma once

#include "geometry.hpp"

namespace modal {

/// Joins points that differ only by rounding, and leaves out the triangles that have no area or are there twice.
/// Neighbours then face the same way: that which most of them had.
Mesh weld_and_orient(Mesh mesh, Progress progress);

/// Turns closed shells outward, but for those that lie inside another: they are its cavities.
void face_outward(std::vector<Mesh>& shells, Progress progress);

} // namespace modal
