#include "elements.hpp"

#include "scene.hpp"

namespace modal {
namespace {

using ElementFaces = std::vector<std::vector<int>>;

const ElementFaces& faces_of(ElementShape shape) {
    // Never destroyed: workers may outlive static destructors.
    static const auto& table = *new std::vector<ElementFaces>{
        {},
        {{0, 1, 2}},
        {{0, 1, 2, 3}},
        {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}},
        {{0, 1, 4}, {3, 0, 4}, {1, 2, 4}, {2, 3, 4}, {0, 3, 2, 1}},
        {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}},
        {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}};
    return table.at(static_cast<std::size_t>(shape));
}

/// Each once, since a brick may stand for a wedge by repeating some.
std::vector<int> sorted_corners(std::vector<int> corners) {
    std::sort(corners.begin(), corners.end());
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    return corners;
}

} // namespace

Index corners_of(ElementShape shape) {
    return std::array{0, 3, 4, 4, 5, 6, 8}.at(static_cast<std::size_t>(shape));
}

void ElementMesh::add_node(Index tag, const Point& point) {
    require_room_for(count(points_) + 1, 0);
    point_of_tag_[tag] = static_cast<int>(points_.size());
    points_.push_back(point);
}

void ElementMesh::add_element(ElementShape shape, const std::vector<Index>& tags) {
    Corners corners;
    for (Index k = 0; k < corners_of(shape); ++k) {
        const auto found = point_of_tag_.find(tags.at(k));
        if (found == point_of_tag_.end())
            fail("there is no node ", tags[k]);
        corners.push_back(found->second);
    }
    const ElementFaces& faces = faces_of(shape);
    if (faces.size() == 1) {
        flat_.push_back(corners);
        return;
    }
    // Gmsh 2.2 has an element once for each physical group that it is in.
    if (!solids_.insert(sorted_corners(corners)).second)
        return;
    for (Corners face : faces) {
        for (int& corner : face)
            corner = corners[corner];
        // One that two elements share is inside.
        if (const auto [place, added] = outer_.emplace(sorted_corners(face), face); !added || place->first.size() < 3)
            outer_.erase(place);
    }
}

Mesh ElementMesh::surface() const {
    Mesh mesh{points_, {}};
    for (const auto& [sorted, corners] : outer_)
        add_face(mesh, corners);
    for (std::size_t k = 0; outer_.empty() && k < flat_.size(); ++k)
        add_face(mesh, flat_[k]);
    return mesh;
}

} // namespace modal
