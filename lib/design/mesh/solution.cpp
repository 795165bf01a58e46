#include "solution.hpp"

#include "refinement.hpp"
#include "repair.hpp"
#include "skin.hpp"

namespace modal {
namespace {

/// At a sharp inner corner, more error is left than the last order took away.
constexpr double slow_convergence = 1.5;

struct Effort {
    int order;
    double cells;
    /// Past this, a second grid is laid. If it is lower, solids that are within a few cents take longer; if it is
    /// higher, a stem stays sharp.
    std::optional<double> allowed_roughness;
};

/// A second grid gets this many times the cells, since its walls must give some up.
constexpr double refined_cells = 1.1;

Effort effort_for(const SolidSpec& spec) {
    // Many modes have short waves, which need more cells.
    const double more = std::sqrt(std::max(1.0, static_cast<double>(spec.modes) / 128));
    const std::array<Effort, 3> efforts{
        {{4, 170 * more, std::nullopt}, {4, 1000 * more, 0.008}, {highest_order, 1500, 0.001}}};
    const Effort effort = efforts.at(static_cast<std::size_t>(spec.quality));
    return spec.refines ? effort : Effort{effort.order, effort.cells, std::nullopt};
}

/// A wood's L, R and T: the grain, and then the longer and the shorter of the other sides, as it is sawn for
/// instruments.
std::array<int, 3> wood_axes(const Point& sizes, std::optional<int> grain_axis) {
    std::array<int, 3> axes{0, 1, 2};
    const auto length = [&](int axis) { return axis == grain_axis ? infinity : sizes(axis) * (1 - 1e-3 * axis); };
    std::sort(axes.begin(), axes.end(), [&](int a, int b) { return length(a) > length(b); });
    return axes;
}

struct Attempt {
    CutSolid solid;
    Vibration vibration;
    double error_cents;
};

/// Solves twice on one grid. Each order is too stiff, and the higher one less so; the difference is the estimate. If
/// the lower order shows that the error is in a few places, it starts again on a grid that is finer there.
std::optional<Attempt> attempt(const Mesh& mesh, const SolidSpec& spec, const Effort& effort, const Grading& grading,
                               Progress progress) {
    const Bounds bounds = bounds_of(mesh.points);
    const Grid grid = grid_for(mesh, spec.clamp, grading, effort.cells, progress);
    const double wall = 2 * volume_of(mesh) / area_of(mesh);
    VibrationRequest request{stiffness_of(spec.material, wood_axes(bounds.sizes(), spec.grain_axis)), 0, spec.modes,
                             wall * wall / std::pow(bounds.diagonal().norm(), 4), false};
    for (const bool rough : {false, true}) {
        CutSolid solid = cut_solid(mesh, grid, effort.order, rough, progress.part(0, 0.1));
        if (solid.pieces.empty())
            continue;
        request.order = effort.order - 1;
        request.with_shapes = effort.allowed_roughness.has_value();
        const std::optional<Vibration> lower = vibrate(solid, request, progress.part(0.1, 0.3));
        if (!lower)
            continue;
        if (effort.allowed_roughness) {
            const std::optional<Grading> finer = grading_for(
                mesh, solid, roughness(solid, *lower, request, progress.part(0.3, 0.35)), *effort.allowed_roughness);
            const Effort last{effort.order, refined_cells * effort.cells, std::nullopt};
            if (auto refined = finer ? attempt(mesh, spec, last, *finer, progress.part(0.35, 1)) : std::nullopt)
                return refined;
        }
        request.order = effort.order;
        request.with_shapes = true;
        std::optional<Vibration> higher = vibrate(solid, request, progress.part(0.35, 1));
        if (!higher)
            continue;
        const Index both = std::min(lower->squares.size(), higher->squares.size());
        const double cents =
            slow_convergence * 600 / std::log(2.0) *
            largest(lower->squares.head(both).cwiseQuotient(higher->squares.head(both)).array().log().matrix());
        return Attempt{std::move(solid), std::move(*higher), cents};
    }
    return std::nullopt;
}

/// So that a model is the same once it has been saved with few digits.
double rounded(double value, double steps) {
    return std::round(value * steps) / steps + 0.0;
}

} // namespace

bool SolidSolution::serves(const SolidSpec& other, double other_thickness) const {
    const Stiffness own = stiffness_of(spec.material, {0, 1, 2});
    const Stiffness wanted = stiffness_of(other.material, {0, 1, 2});
    return spec.mesh == other.mesh && spec.modes == other.modes && spec.quality == other.quality &&
           spec.refines == other.refines && spec.grain_axis == other.grain_axis && own.normal == wanted.normal &&
           own.shear == wanted.shear &&
           (!thickness_counted || thickness == other_thickness || std::abs(other_thickness / thickness - 1) < 1e-6) &&
           (spec.clamp && other.clamp ? spec.clamp->low == other.clamp->low && spec.clamp->high == other.clamp->high
                                      : !spec.clamp && !other.clamp);
}

SolidSolution solve_solid(const SolidSpec& spec, double thickness, Notes* notes, Progress progress) {
    Mesh given = without_loose_points(*spec.mesh);
    const Bounds bounds = bounds_of(given.points);
    for (Point& point : given.points)
        point = (point - bounds.center()) / bounds.sizes().maxCoeff();
    auto [mesh, was_open] = close_mesh(std::move(given), thickness, notes, progress);
    const Point extent = bounds_of(mesh.points).sizes();
    const Eigen::Matrix3d turn = spec.clamp || spec.grain_axis ? Eigen::Matrix3d::Identity() : best_turn(mesh);
    for (Point& point : mesh.points)
        point = turn * point;

    const std::optional<Attempt> solved = attempt(mesh, spec, effort_for(spec), {}, progress.part(0.02, 0.95));
    if (!solved)
        fail("it is too thin to be solved, or its surface is in tangles; repair it, or send a greater thickness");
    const Attempt& best = *solved;
    if (const double left_out = best.solid.volume_left_out / (best.solid.volume + best.solid.volume_left_out);
        left_out > 1e-3)
        add_note(notes, "it has bodies that do not touch. The largest is used, without the other ",
                 format_number(100 * left_out, 2), "% of the material");

    if (best.error_cents > 300)
        add_note(notes, "some modes may be far off. Try a higher quality, and see that its parts are well joined");

    Skin skin = make_skin(mesh, best.solid, best.vibration, progress.part(0.95, 1));
    for (Point& point : skin.mesh.points)
        point = (turn.transpose() * point).unaryExpr([](double value) { return rounded(value, 1e6); }).eval();
    Vector peaks(skin.motions.cols());
    for (Index mode = 0; mode < peaks.size(); ++mode) {
        // A mode that only slides along the surface keeps its small values, and its true mass.
        peaks(mode) = std::max(largest(skin.motions.col(mode)), 1 / std::sqrt(best.solid.volume));
        skin.motions.col(mode) =
            skin.motions.col(mode).unaryExpr([&](double value) { return rounded(value / peaks(mode), 1e4); });
    }
    return {spec,
            thickness,
            was_open,
            extent,
            best.solid.volume,
            best.vibration.squares,
            std::make_shared<const Surface>(std::move(skin.mesh), std::move(skin.motions)),
            peaks,
            best.error_cents,
            best.vibration.unknowns};
}

} // namespace modal
