// The skin of a solid, and how far each of its modes moves it.
#pragma once

#include "../base/matrix.hpp"

#include <array>
#include <atomic>
#include <optional>

namespace modal {

using Point = Eigen::Vector3d;
/// Indices of points, anticlockwise as seen from outside.
using Triangle = std::array<int, 3>;

struct Mesh {
    std::vector<Point> points;
    std::vector<Triangle> triangles;
    std::optional<double> unit_m{}; ///< Of its points, if its file says
};

/// The weights of the corners that give the triangle's nearest point to `point`.
Point nearest_in_triangle(const Point& point, const Point& a, const Point& b, const Point& c) noexcept;

/// Any thread may use it, and only making it allocates.
class Surface {
public:
    static constexpr Index most_triangles = 16384;

    /// `values` is points x modes. Throws if they do not fit together.
    Surface(Mesh mesh, Matrix values);

    const Mesh& mesh() const noexcept { return mesh_; }
    const Matrix& values() const noexcept { return values_; }

    /// A place is 0..1 across the surface's box in each direction, and means the surface's nearest point.
    double value(Index mode, const Point& place) const noexcept;
    Point nearest(const Point& place) const noexcept;
    Point place_of(const Point& point) const noexcept { return (point - low_).cwiseQuotient(extent_); }

private:
    struct Spot {
        Point place = Point::Constant(infinity);
        Triangle corners{};
        Point weights = Point::Zero();
    };
    Spot search(const Point& place) const noexcept;
    Spot find(const Point& place) const noexcept;

    Mesh mesh_;
    Matrix values_;
    Point low_;
    Point extent_;
    Eigen::Array4Xd balls_; ///< Around each triangle: the centre and the radius
    // All modes ask for the same few places. A thread that finds these in use searches for itself, and never waits.
    mutable std::atomic<bool> busy_{false};
    mutable std::array<Spot, 32> recent_;
    mutable std::size_t newest_ = 0;
};

} // namespace modal
