#include "refinement.hpp"

#include <map>
#include <set>

namespace modal {
namespace {

constexpr double few_pieces = 0.02; ///< Of all

/// A mode counts by this power of that, since the worst one is heard.
constexpr double worst_mode_emphasis = 3;
/// Planes crowd by this power of a layer's error, within these bounds. More, and the smooth walls get too few.
constexpr double crowding_power = 0.4;
constexpr double least_crowding = 0.7;
constexpr double most_crowding = 6;

constexpr double least_crease_rad = 0.5;    ///< A gentler one is part of a curve
constexpr double most_crease_slope = 0.1;   ///< Against a plane that it counts as lying in
constexpr double crease_width = 0.1;        ///< In cells. Creases that are closer share a plane
constexpr double least_crease_share = 0.08; ///< Of all error, to get a plane

/// Of each mode: that in its few roughest pieces, times their share of all. The next order takes away what is spread
/// over a wall, as a high mode's is, but little of this.
Eigen::ArrayXd local_roughness(Matrix roughness) {
    const auto few = static_cast<Index>(std::ceil(few_pieces * static_cast<double>(roughness.rows())));
    for (auto mode : roughness.colwise())
        std::sort(mode.begin(), mode.end());
    const Eigen::ArrayXd in_few = roughness.bottomRows(few).colwise().sum().transpose();
    return in_few.square() / roughness.colwise().sum().transpose().array().max(epsilon);
}

AxisStretch stretch_for(const CutSolid& solid, const Vector& shares, int axis) {
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(solid.grid.cells(axis));
    Eigen::ArrayXd pieces = sums;
    for (Index k = 0; k < shares.size(); ++k) {
        sums(solid.pieces[k].cell[axis]) += shares(k);
        ++pieces(solid.pieces[k].cell[axis]);
    }
    const Eigen::ArrayXd crowding =
        (sums / pieces.max(1) / shares.mean()).pow(crowding_power).max(least_crowding).min(most_crowding);
    AxisStretch stretch{solid.grid.planes(axis), {0}};
    for (Index k = 0; k < crowding.size(); ++k)
        stretch.after.push_back(stretch.after.back() + crowding(k) * (stretch.before[k + 1] - stretch.before[k]));
    return stretch;
}

/// An edge at which the surface folds inward, so that the stress is without bound.
struct Crease {
    Point middle;
    Point span;
    double share = 0; ///< Of the error
};

std::vector<Crease> creases_of(const Mesh& mesh) {
    std::vector<Crease> creases;
    for_each_edge(mesh.triangles, [&](const EdgeUse* first, const EdgeUse* last) {
        if (last - first != 2)
            return;
        const Point span = (mesh.points[first->high] - mesh.points[first->low]) * (first->rising ? 1 : -1);
        const Point own = area_vector(mesh, mesh.triangles[first[0].triangle]);
        const Point other = area_vector(mesh, mesh.triangles[first[1].triangle]);
        if (std::atan2(other.cross(own).dot(span.normalized()), other.dot(own)) > least_crease_rad)
            creases.push_back({(mesh.points[first->low] + mesh.points[first->high]) / 2, span});
    });
    return creases;
}

/// Its own, and those that it all but touches.
std::set<Cell> cells_near(const Grid& grid, const Point& point) {
    const Point reach = crease_width * grid.bounds(grid.cell_of(point)).sizes();
    const Bounds box(point - reach, point + reach);
    std::set<Cell> cells;
    for (int corner = 0; corner < 8; ++corner)
        cells.insert(grid.cell_of(box.corner(static_cast<Bounds::CornerType>(corner))));
    return cells;
}

/// The error of a cell goes to the creases at it, by their lengths. They are cut short enough to lie in about one.
std::vector<Crease> blamed_creases(const Mesh& mesh, const CutSolid& solid, const Vector& shares) {
    std::vector<Crease> parts;
    std::map<Cell, double> lengths;
    for (const Crease& crease : creases_of(mesh)) {
        const Point sizes = solid.grid.bounds(solid.grid.cell_of(crease.middle)).sizes();
        const int number = 1 + static_cast<int>(crease.span.cwiseAbs().cwiseQuotient(sizes).maxCoeff());
        for (int k = 0; k < number; ++k) {
            parts.push_back({crease.middle + crease.span * ((k + 0.5) / number - 0.5), crease.span / number});
            for (const Cell& cell : cells_near(solid.grid, parts.back().middle))
                lengths[cell] += parts.back().span.norm();
        }
    }
    std::map<Cell, double> errors;
    for (Index k = 0; k < shares.size(); ++k)
        errors[solid.pieces[k].cell] += shares(k);
    for (Crease& part : parts)
        for (const Cell& cell : cells_near(solid.grid, part.middle))
            part.share += errors[cell] * part.span.norm() / lengths[cell];
    return parts;
}

/// A polynomial cannot kink within its cell, but two can where they meet.
std::vector<double> planes_through(const std::vector<Crease>& creases, const Grid& grid, int axis) {
    std::vector<std::pair<double, double>> flat; // Their places on the axis, and their shares
    for (const Crease& crease : creases)
        if (std::abs(crease.span(axis)) < most_crease_slope * crease.span.norm())
            flat.emplace_back(crease.middle(axis), crease.share);
    std::sort(flat.begin(), flat.end());
    const double width = crease_width * (grid.planes(axis).back() - grid.planes(axis).front()) / grid.cells(axis);
    std::vector<double> planes;
    for (std::size_t first = 0, next = 0; first < flat.size(); first = next) {
        double share = 0;
        double moment = 0;
        for (; next < flat.size() && flat[next].first <= flat[first].first + width; ++next) {
            share += flat[next].second;
            moment += flat[next].second * flat[next].first;
        }
        if (share > least_crease_share)
            planes.push_back(moment / share + width / 100); // Just off the flat face that a crease often bounds
    }
    return planes;
}

} // namespace

std::optional<Grading> grading_for(const Mesh& closed, const CutSolid& solid, const Matrix& roughness, double allowed) {
    const Eigen::ArrayXd of_modes = local_roughness(roughness);
    if (!(of_modes.maxCoeff() > allowed))
        return std::nullopt;
    Vector shares = roughness * (of_modes / of_modes.maxCoeff()).pow(worst_mode_emphasis).matrix();
    shares /= shares.sum();
    const std::vector<Crease> creases = blamed_creases(closed, solid, shares);
    Grading grading;
    for (int axis = 0; axis < 3; ++axis)
        grading[axis] = {stretch_for(solid, shares, axis), planes_through(creases, solid.grid, axis)};
    return grading;
}

} // namespace modal
