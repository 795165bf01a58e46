#include "grid.hpp"

#include "../../base/linear_algebra.hpp"

#include <set>

namespace modal {
namespace {

/// Of the solid's size. A plane that a grading wants is left out if it is closer than this to another.
constexpr double thinnest_layer = 1e-3;

double box_volume(const Mesh& mesh, const Eigen::Matrix3d& turn) {
    Bounds bounds;
    for (const Point& point : mesh.points)
        bounds.extend(turn * point);
    return bounds.volume();
}

/// The principal axes of the surface, as rows.
Eigen::Matrix3d principal_axes(const Mesh& mesh) {
    Eigen::Matrix3d second = Eigen::Matrix3d::Zero();
    Point first = Point::Zero();
    for (const Triangle& triangle : mesh.triangles) {
        const double third = area_vector(mesh, triangle).norm() / 3;
        for (int k = 0; k < 3; ++k) {
            const Point middle = (mesh.points[triangle[k]] + mesh.points[triangle[(k + 1) % 3]]) / 2;
            first += third * middle;
            second += third * middle * middle.transpose();
        }
    }
    Eigen::Matrix3d axes = symmetric_eigenpairs(second - first * first.transpose() / area_of(mesh)).vectors.transpose();
    axes.row(2) = axes.row(0).cross(axes.row(1));
    return axes;
}

/// Straight between the knots, and beyond them.
double through_knots(const std::vector<double>& from, const std::vector<double>& to, double value) {
    if (from.empty())
        return value;
    const Index k = std::upper_bound(from.begin() + 1, from.end() - 1, value) - from.begin();
    return to[k - 1] + (to[k] - to[k - 1]) * (value - from[k - 1]) / (from[k] - from[k - 1]);
}

/// On from the last, up to `end`.
void add_planes(std::vector<double>& planes, double end, double step, const AxisStretch& stretch) {
    const double start = stretch.apply(planes.back());
    const double span = stretch.apply(end) - start;
    const int parts = std::max(1, static_cast<int>(span / step + 0.7));
    for (int part = 1; part <= parts; ++part)
        planes.push_back(stretch.undo(start + span * part / parts));
}

/// The share of its box that a closed mesh fills, once it is stretched.
double filled_share(Mesh mesh, const Grading& grading) {
    for (Point& point : mesh.points)
        for (int axis = 0; axis < 3; ++axis)
            point(axis) = grading[axis].stretch.apply(point(axis));
    return volume_of(mesh) / bounds_of(mesh.points).volume();
}

/// A cell inside a bulk is coupled to more than one in a wall, and costs more to solve.
double cost_in_cells(const Mesh& mesh, const Grid& grid, double share, Progress progress) {
    std::set<Cell> cut;
    for (const Triangle& triangle : mesh.triangles) {
        progress.check();
        grid.clip(mesh, triangle, [&](const Cell& cell, const Polygon&) { cut.insert(cell); });
    }
    const double filled = share * grid.cells(0) * grid.cells(1) * grid.cells(2);
    const auto walls = static_cast<double>(cut.size());
    return walls + 2 * std::max(0.0, filled - 0.75 * walls);
}

} // namespace

double AxisStretch::apply(double coordinate) const {
    return through_knots(before, after, coordinate);
}

double AxisStretch::undo(double stretched) const {
    return through_knots(after, before, stretched);
}

Grid::Grid(const Bounds& bounds, double step, const std::optional<Region>& clamp, const Grading& grading) {
    for (int axis = 0; axis < 3; ++axis) {
        // Margins that differ keep the planes off the flat faces and the middle of a symmetric solid.
        const double size = bounds.sizes()(axis);
        const double margin = 1e-7 * size * (1 + 0.137 * axis);
        std::vector<double> stops{bounds.min()(axis) - margin};
        std::array<Index, 2> clamp_stops{};
        for (int end = 0; clamp && end < 2; ++end) {
            const double part = (end == 0 ? clamp->low : clamp->high)(axis);
            const double plane = bounds.min()(axis) + part * size + (end == 0 ? -0.31 : 0.23) * margin;
            const bool is_last = part > 1 - 1e-4;
            if (!is_last && plane > stops.back() + 1e-4 * size)
                stops.push_back(plane);
            clamp_stops[end] = count(stops) - (is_last ? 0 : 1);
        }
        stops.push_back(bounds.max()(axis) + 0.713 * margin);
        std::vector<int> plane_of{0};
        std::vector<double>& planes = planes_[axis] = {stops[0]};
        for (Index k = 1; k < count(stops); ++k) {
            for (const double wanted : grading[axis].planes)
                if (wanted > planes.back() + thinnest_layer * size && wanted < stops[k] - thinnest_layer * size)
                    add_planes(planes, wanted, step, grading[axis].stretch);
            add_planes(planes, stops[k], step, grading[axis].stretch);
            plane_of.push_back(cells(axis));
        }
        if (clamp)
            held_[axis] = {plane_of[clamp_stops[0]], plane_of[clamp_stops[1]]};
    }
}

int Grid::layer_of(int axis, double coordinate) const {
    const std::vector<double>& planes = planes_[axis];
    return static_cast<int>(std::upper_bound(planes.begin() + 1, planes.end() - 1, coordinate) - planes.begin()) - 1;
}

Cell Grid::cell_of(const Point& point) const {
    return {layer_of(0, point.x()), layer_of(1, point.y()), layer_of(2, point.z())};
}

Bounds Grid::bounds(const Cell& cell) const {
    return {Point(planes_[0][cell[0]], planes_[1][cell[1]], planes_[2][cell[2]]),
            Point(planes_[0][cell[0] + 1], planes_[1][cell[1] + 1], planes_[2][cell[2] + 1])};
}

Point Grid::local(const Cell& cell, const Point& point) const {
    const Bounds box = bounds(cell);
    return 2 * (point - box.min()).cwiseQuotient(box.sizes()) - Point::Ones();
}

Polygon Grid::cut_off(Polygon& polygon, int axis, double plane) {
    Polygon below;
    Polygon above;
    for (int k = 0; k < polygon.size; ++k) {
        const bool is_below = polygon[k](axis) < plane;
        (is_below ? below : above).add(polygon[k]);
        if (is_below == (polygon[k + 1](axis) < plane))
            continue;
        const Point& from = polygon[is_below ? k : k + 1];
        const Point& to = polygon[is_below ? k + 1 : k];
        Point crossing = from + (to - from) * ((plane - from(axis)) / (to(axis) - from(axis)));
        crossing(axis) = plane;
        below.add(crossing);
        above.add(crossing);
    }
    polygon = above;
    return below;
}

Eigen::Matrix3d best_turn(const Mesh& mesh) {
    // A cube or a square plate has no principal axes, but its faces show the way.
    std::vector<Eigen::Matrix3d> turns{principal_axes(mesh)};
    const Triangle& widest =
        *std::max_element(mesh.triangles.begin(), mesh.triangles.end(), [&](const auto& a, const auto& b) {
            return area_vector(mesh, a).squaredNorm() < area_vector(mesh, b).squaredNorm();
        });
    for (int k = 0; k < 3; ++k) {
        Eigen::Matrix3d& turn = turns.emplace_back();
        turn.row(0) = (mesh.points[widest[k]] - mesh.points[widest[(k + 1) % 3]]).normalized();
        turn.row(2) = area_vector(mesh, widest).normalized();
        turn.row(1) = turn.row(2).cross(turn.row(0));
    }
    Eigen::Matrix3d best = Eigen::Matrix3d::Identity();
    double least = box_volume(mesh, best);
    for (const Eigen::Matrix3d& turn : turns)
        if (const double volume = box_volume(mesh, turn); volume < 0.97 * least) {
            least = volume;
            best = turn;
        }
    return best;
}

Grid grid_for(const Mesh& mesh, const std::optional<Region>& clamp, const Grading& grading, double cells,
              Progress progress) {
    const Bounds bounds = bounds_of(mesh.points);
    const double share = filled_share(mesh, grading);
    const auto cost = [&](double step) {
        return cost_in_cells(mesh, Grid(bounds, step, clamp, grading), share, progress);
    };
    double coarse = bounds.sizes().maxCoeff() / 2;
    double fine = coarse / 2;
    for (; cost(fine) <= cells; fine /= 2)
        coarse = fine;
    for (int round = 0; round < 4; ++round) {
        const double middle = std::sqrt(coarse * fine);
        (cost(middle) <= cells ? coarse : fine) = middle;
    }
    return {bounds, coarse, clamp, grading};
}

} // namespace modal
