#pragma once

#include "geometry.hpp"

namespace modal {

struct ClosedMesh {
    Mesh mesh;
    bool was_open = false; ///< Whether the thickness counted
};

/// Triangles as they come, about 1 across, as closed shells that face outward. Open surfaces become walls of
/// `thickness`. If that is infinite they are capped, and if it is 0 their holes are, unless they are wide.
ClosedMesh close_mesh(Mesh mesh, double thickness, Notes* notes, Progress progress);

} // namespace modal
