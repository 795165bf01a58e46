// One mesh from parts that a file places, each any number of times.
#pragma once

#include "../../design/mesh.hpp"

#include <Eigen/Geometry>

namespace modal {

using Placement = Eigen::Affine3d;

/// Throws if a mesh would have too many.
void require_room_for(Index points, Index triangles);
void require_room_for_parts(Index parts);

/// It holds the limits, since a small file can place its parts without end.
class Scene {
public:
    /// Counts a part or a group, which lies within so many groups.
    void visit(Index depth);
    /// A part that is mirrored still faces outward.
    void add(const Mesh& part, const Placement& placement);
    Mesh finish(std::optional<double> unit_m);

private:
    Mesh whole_;
    Index visits_ = 0;
};

} // namespace modal
