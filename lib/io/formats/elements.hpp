// The surface of a mesh of finite elements. Curved elements count as flat between their corners.
#pragma once

#include "../../design/mesh.hpp"

#include <map>
#include <set>
#include <unordered_map>

namespace modal {

/// Gmsh and Abaqus number the corners of these alike, and before an element's other nodes.
enum class ElementShape { line, triangle, quadrangle, tetrahedron, pyramid, prism, hexahedron };

/// None for a line or a point, which have no faces.
Index corners_of(ElementShape shape);

inline constexpr Index highest_node_tag = 2'000'000'000;

class ElementMesh {
public:
    void add_node(Index tag, const Point& point);
    /// Takes the tags of at least its corners. Throws if there is no such node.
    void add_element(ElementShape shape, const std::vector<Index>& tags);

    /// The outer faces of its solid elements, or else its surface elements.
    Mesh surface() const;

private:
    using Corners = std::vector<int>;

    std::vector<Point> points_;
    std::unordered_map<Index, int> point_of_tag_;
    std::set<Corners> solids_;         ///< The sorted corners of each
    std::map<Corners, Corners> outer_; ///< Faces, by their sorted corners
    std::vector<Corners> flat_;
};

} // namespace modal
