// What the steps from a mesh to its modes share.
#pragma once

#include "../mesh.hpp"

#include <Eigen/Geometry>

#include <cstdint>
#include <numeric>

namespace modal {

using Bounds = Eigen::AlignedBox3d;

inline Bounds bounds_of(const std::vector<Point>& points) {
    Bounds bounds;
    for (const Point& point : points)
        bounds.extend(point);
    return bounds;
}

/// Along the outward normal, and as long as the area.
inline Point area_vector(const Mesh& mesh, const Triangle& triangle) {
    const Point& first = mesh.points[triangle[0]];
    return (mesh.points[triangle[1]] - first).cross(mesh.points[triangle[2]] - first) / 2;
}

/// Of the cone from the origin to the triangle. Those of a closed surface add up to what it holds.
inline double cone_volume(const Mesh& mesh, const Triangle& triangle) {
    return area_vector(mesh, triangle).dot(mesh.points[triangle[0]]) / 3;
}

inline double area_of(const Mesh& mesh) {
    double area = 0;
    for (const Triangle& triangle : mesh.triangles)
        area += area_vector(mesh, triangle).norm();
    return area;
}

inline double volume_of(const Mesh& mesh) {
    double volume = 0;
    for (const Triangle& triangle : mesh.triangles)
        volume += cone_volume(mesh, triangle);
    return volume;
}

inline double corner_angle(const Mesh& mesh, const Triangle& triangle, int corner) {
    const Point a = mesh.points[triangle[(corner + 1) % 3]] - mesh.points[triangle[corner]];
    const Point b = mesh.points[triangle[(corner + 2) % 3]] - mesh.points[triangle[corner]];
    return std::atan2(a.cross(b).norm(), a.dot(b));
}

inline bool is_collapsed(const Triangle& triangle) {
    return triangle[0] == triangle[1] || triangle[1] == triangle[2] || triangle[2] == triangle[0];
}

inline int add_point(Mesh& mesh, const Point& point) {
    mesh.points.push_back(point);
    return static_cast<int>(mesh.points.size()) - 1;
}

/// The points that triangles use, and no others.
inline Mesh without_loose_points(const Mesh& mesh) {
    Mesh kept{{}, mesh.triangles};
    std::vector<int> renamed(mesh.points.size(), -1);
    for (Triangle& triangle : kept.triangles)
        for (int& corner : triangle) {
            if (renamed[corner] < 0)
                renamed[corner] = add_point(kept, mesh.points[corner]);
            corner = renamed[corner];
        }
    return kept;
}

/// One side of a triangle.
struct EdgeUse {
    int low;
    int high;
    int triangle;
    bool rising; ///< Whether the triangle runs from `low` to `high`
};

/// Calls `visit(first, last)` with all uses of each edge.
template <class Visit>
void for_each_edge(const std::vector<Triangle>& triangles, const Visit& visit) {
    std::vector<EdgeUse> uses;
    uses.reserve(3 * triangles.size());
    for (int t = 0; t < count(triangles); ++t)
        for (int k = 0; k < 3; ++k) {
            const int from = triangles[t][k];
            const int to = triangles[t][(k + 1) % 3];
            uses.push_back({std::min(from, to), std::max(from, to), t, from < to});
        }
    std::stable_sort(uses.begin(), uses.end(), [](const EdgeUse& a, const EdgeUse& b) {
        return a.low != b.low ? a.low < b.low : a.high < b.high;
    });
    for (Index first = 0, last = 0; first < count(uses); first = last) {
        while (last < count(uses) && uses[last].low == uses[first].low && uses[last].high == uses[first].high)
            ++last;
        visit(uses.data() + first, uses.data() + last);
    }
}

/// Items that are joined into sets.
class Sets {
public:
    explicit Sets(Index items) : parents_(items) { std::iota(parents_.begin(), parents_.end(), 0); }

    int find(int item) {
        while (parents_[item] != item)
            item = parents_[item] = parents_[parents_[item]];
        return item;
    }
    void join(int a, int b) {
        const int root = find(a);
        parents_[root] = find(b);
    }
    /// The items of each set, in the order of their first items.
    std::vector<std::vector<int>> lists() {
        std::vector<std::vector<int>> result;
        std::vector<Index> list_of(parents_.size(), -1);
        for (int item = 0; item < count(parents_); ++item) {
            Index& list = list_of[find(item)];
            if (list < 0) {
                list = count(result);
                result.emplace_back();
            }
            result[list].push_back(item);
        }
        return result;
    }

private:
    std::vector<int> parents_;
};

} // namespace modal
