#include "orientation.hpp"

namespace modal {
namespace {

/// Of the object's size. A file of floats or of six digits is no more exact.
constexpr double weld_distance = 2e-6;

void weld(Mesh& mesh, Progress progress) {
    Sets same(count(mesh.points));
    // Points that one lattice parts, another joins.
    for (const double offset : {0.13, 0.38, 0.63, 0.88}) {
        progress.check();
        std::vector<std::pair<std::int64_t, int>> keys;
        for (int k = 0; k < count(mesh.points); ++k) {
            std::int64_t key = 0;
            for (const double coordinate : mesh.points[k])
                key = key * (1 << 21) + static_cast<std::int64_t>((coordinate + 2) / weld_distance + offset);
            if (same.find(k) == k)
                keys.emplace_back(key, k);
        }
        std::sort(keys.begin(), keys.end());
        for (Index k = 1; k < count(keys); ++k)
            if (keys[k].first == keys[k - 1].first)
                same.join(keys[k].second, keys[k - 1].second);
    }
    for (Triangle& triangle : mesh.triangles)
        for (int& corner : triangle)
            corner = same.find(corner);
}

/// Keeps one of each triangle. Returns for each whether it was there with both sides.
std::vector<bool> drop_doubles(std::vector<Triangle>& triangles) {
    std::vector<std::pair<Triangle, bool>> sorted; // Its corners rising, and whether that turned it over
    for (Triangle triangle : triangles) {
        std::rotate(triangle.begin(), std::min_element(triangle.begin(), triangle.end()), triangle.end());
        const bool turned = triangle[1] > triangle[2];
        if (!is_collapsed(triangle))
            sorted.emplace_back(turned ? Triangle{triangle[0], triangle[2], triangle[1]} : triangle, turned);
    }
    std::sort(sorted.begin(), sorted.end());
    triangles.clear();
    std::vector<bool> two_sided;
    for (Index k = 0; k < count(sorted); ++k) {
        const auto& [corners, turned] = sorted[k];
        if (k > 0 && corners == sorted[k - 1].first) {
            two_sided.back() = two_sided.back() || turned != sorted[k - 1].second;
            continue;
        }
        triangles.push_back(turned ? Triangle{corners[0], corners[2], corners[1]} : corners);
        two_sided.push_back(false);
    }
    return two_sided;
}

/// How often a closed shell winds around a point, by solid angles.
double winding_number(const Mesh& shell, const Point& point) {
    double angle = 0;
    for (const Triangle& triangle : shell.triangles) {
        const Point a = (shell.points[triangle[0]] - point).normalized();
        const Point b = (shell.points[triangle[1]] - point).normalized();
        const Point c = (shell.points[triangle[2]] - point).normalized();
        angle += std::atan2(a.dot(b.cross(c)), 1 + a.dot(b) + b.dot(c) + c.dot(a));
    }
    return angle / two_pi;
}

void turn_over(Triangle& triangle) {
    std::swap(triangle[1], triangle[2]);
}

} // namespace

Mesh weld_and_orient(Mesh mesh, Progress progress) {
    weld(mesh, progress);
    const std::vector<bool> two_sided = drop_doubles(mesh.triangles);
    progress.check();
    // Item 2t is triangle t as it is, and 2t + 1 is it turned over. A set's items face the same way.
    Sets agree(2 * count(mesh.triangles));
    std::vector<bool> at_junction(mesh.triangles.size(), false);
    for_each_edge(mesh.triangles, [&](const EdgeUse* first, const EdgeUse* last) {
        for (const EdgeUse* use = first; last - first > 2 && use != last; ++use)
            at_junction[use->triangle] = true;
        if (last - first != 2)
            return;
        const int a = 2 * first[0].triangle;
        const int b = 2 * first[1].triangle + (first[0].rising == first[1].rising ? 1 : 0);
        if (agree.find(a) != agree.find(b ^ 1)) {
            agree.join(a, b);
            agree.join(a ^ 1, b ^ 1);
        }
    });
    progress.check();
    const bool all_two_sided = std::find(two_sided.begin(), two_sided.end(), false) == two_sided.end();
    std::vector<Triangle> kept;
    for (const std::vector<int>& patch : agree.lists()) {
        if (patch[0] % 2 == 1)
            continue;
        double vote = 0;
        bool doubled = !all_two_sided;
        bool joined = false;
        for (const int item : patch) {
            vote += (item % 2 == 0 ? 1 : -1) * area_vector(mesh, mesh.triangles[item / 2]).norm();
            doubled = doubled && two_sided[item / 2];
            joined = joined || at_junction[item / 2];
        }
        if (doubled && joined) // The face where two solids meet
            continue;
        for (const int item : patch) {
            kept.push_back(mesh.triangles[item / 2]);
            if ((item % 2 == 1) == (vote >= 0))
                turn_over(kept.back());
        }
    }
    mesh.triangles = std::move(kept);
    return mesh;
}

void face_outward(std::vector<Mesh>& shells, Progress progress) {
    constexpr Index most_containers = 16;
    constexpr Index most_tests = 200'000'000; // Of a point against a triangle
    std::vector<std::pair<double, Index>> by_size;
    std::vector<Bounds> bounds;
    for (const Mesh& shell : shells) {
        by_size.emplace_back(-std::abs(volume_of(shell)), count(bounds));
        bounds.push_back(bounds_of(shell.points));
    }
    std::sort(by_size.begin(), by_size.end());
    Index tests = 0;
    for (Index rank = 0; rank < count(shells); ++rank) {
        Mesh& shell = shells[by_size[rank].second];
        bool cavity = false;
        for (Index larger = 0; larger < std::min(rank, most_containers); ++larger) {
            progress.check();
            const Mesh& container = shells[by_size[larger].second];
            bool inside = bounds[by_size[larger].second].contains(bounds[by_size[rank].second]);
            for (Index k = 0; inside && k < (tests < most_tests / 4 ? 16 : 1); ++k) {
                tests += count(container.triangles);
                inside = tests < most_tests &&
                         std::abs(winding_number(container, shell.points[k * count(shell.points) / 16])) > 0.9;
            }
            cavity = cavity != inside;
        }
        if ((volume_of(shell) < 0) != cavity)
            std::for_each(shell.triangles.begin(), shell.triangles.end(), turn_over);
    }
}

} // namespace modal
