// The grid of cells that is laid over a solid.
#pragma once

#include "geometry.hpp"

namespace modal {

using Cell = std::array<int, 3>;

/// What is left of a triangle in a cell.
struct Polygon {
    std::array<Point, 12> corners;
    int size = 0;

    void add(const Point& corner) { corners[std::min(size++, 11)] = corner; }
    const Point& operator[](int k) const { return corners[k % size]; }
};

/// A stretching of one axis, straight between its knots. Planes that are evenly spaced after it crowd together where it
/// is steep. Without knots it changes nothing.
struct AxisStretch {
    std::vector<double> before; ///< Both rise
    std::vector<double> after;

    double apply(double coordinate) const;
    double undo(double stretched) const;
};

/// How the planes of a grid lie along one axis.
struct Spacing {
    AxisStretch stretch;
    std::vector<double> planes; ///< That it should have
};
using Grading = std::array<Spacing, 3>;

class Grid {
public:
    /// Once the `grading` has stretched them, cells are about `step` wide, or as wide as the solid. The faces of the
    /// `clamp` are among its planes.
    Grid(const Bounds& bounds, double step, const std::optional<Region>& clamp, const Grading& grading);

    int cells(int axis) const { return static_cast<int>(planes_[axis].size()) - 1; }
    const std::vector<double>& planes(int axis) const { return planes_[axis]; }
    Cell cell_of(const Point& point) const;
    Bounds bounds(const Cell& cell) const;
    /// From -1 to 1 across the cell, and exactly so on its faces.
    Point local(const Cell& cell, const Point& point) const;
    /// Whether all between these two planes, or on this one, is within the clamp's range on this axis.
    bool is_held(int axis, int first_plane, int last_plane) const {
        return first_plane >= held_[axis].first && last_plane <= held_[axis].second;
    }

    /// Calls `visit(cell, polygon)` with the triangle's part in each cell. Triangles that share an edge get the very
    /// same points on it.
    template <class Visit>
    void clip(const Mesh& mesh, const Triangle& triangle, const Visit& visit) const {
        Polygon polygon;
        for (const int corner : triangle)
            polygon.add(mesh.points[corner]);
        clip_along(0, polygon, {}, visit);
    }

private:
    int layer_of(int axis, double coordinate) const;
    /// Returns what lies below the plane, and leaves the rest.
    static Polygon cut_off(Polygon& polygon, int axis, double plane);

    template <class Visit>
    void clip_along(int axis, Polygon polygon, Cell cell, const Visit& visit) const {
        if (axis == 3)
            return visit(cell, polygon);
        const auto [low, high] = std::minmax_element(polygon.corners.begin(), polygon.corners.begin() + polygon.size,
                                                     [&](const Point& a, const Point& b) { return a(axis) < b(axis); });
        const int last = layer_of(axis, (*high)(axis));
        for (cell[axis] = layer_of(axis, (*low)(axis)); cell[axis] < last; ++cell[axis])
            clip_along(axis + 1, cut_off(polygon, axis, planes_[axis][cell[axis] + 1]), cell, visit);
        clip_along(axis + 1, polygon, cell, visit);
    }

    std::array<std::vector<double>, 3> planes_;
    std::array<std::pair<int, int>, 3> held_{{{1, 0}, {1, 0}, {1, 0}}};
};

/// The turn that lays a closed mesh along the axes in the smallest box; none if it lies so already.
Eigen::Matrix3d best_turn(const Mesh& mesh);

/// The grid that costs as much as about this many cells of a thin wall.
Grid grid_for(const Mesh& mesh, const std::optional<Region>& clamp, const Grading& grading, double cells,
              Progress progress);

} // namespace modal
