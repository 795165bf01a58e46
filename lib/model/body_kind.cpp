#include "body_kind.hpp"

#include <algorithm>

namespace modal {
namespace {

bool looks_like_a_bore(const Model& model) {
    if (model.timebase != Timebase::continuous || !model.shapes.empty())
        return false;
    double residue = 0;
    for (Index k = 0; k < model.modes(); ++k)
        if (model.poles[k].freq_hz > 1e-3)
            residue = std::max(residue, largest(model.input_gains.row(k)) * largest(model.output_gains.row(k)));
    const double root_hz = fundamental_hz(model);
    return residue > least_bore_residue * root_hz && residue < most_bore_residue * root_hz;
}

/// As a dense fit leaves it. No filter is designed with so many poles and a named fundamental.
bool looks_like_a_room(const Model& model) {
    return model.timebase == Timebase::discrete && model.modes() >= 128 && model.fundamental_hz > 0 &&
           model.blocks.empty() && model.delay_samples == 0 && model.input_gains.isOnes(0);
}

} // namespace

BodyKind body_kind(const Model& model) {
    return model.kind != BodyKind::unsaid ? model.kind : guess_body_kind(model);
}

BodyKind guess_body_kind(const Model& model) {
    if (has_sine_shapes(model))
        return BodyKind::string;
    if (plate_aspect_squared(model))
        return BodyKind::plate;
    if (looks_like_a_room(model))
        return BodyKind::room;
    return looks_like_a_bore(model) ? BodyKind::bore : BodyKind::other;
}

BodyKind common_kind(const Model& a, const Model& b) {
    if (a.modes() == 0 || b.modes() == 0)
        return body_kind(a.modes() == 0 ? b : a);
    return body_kind(a) == body_kind(b) ? body_kind(a) : BodyKind::other;
}

bool has_sine_shapes(const Model& model) {
    return model.shapes.size() > 2 && std::all_of(model.shapes.begin(), model.shapes.end(),
                                                  [](const Shape& shape) { return shape.kind == ShapeKind::sine; });
}

std::optional<double> plate_aspect_squared(const Model& model) {
    if (model.shapes.size() < 4 || std::any_of(model.shapes.begin(), model.shapes.end(), [](const Shape& shape) {
            return shape.kind != ShapeKind::rectangle || shape.m < 1 || shape.n < 1;
        }))
        return std::nullopt;
    // A plate's frequencies are x m^2 + y n^2, and its two lowest give x and y.
    const auto squares = [&](Index k) {
        return Eigen::Vector2d(model.shapes[k].m, model.shapes[k].n).cwiseAbs2().eval();
    };
    const std::vector<Index> order = order_by_frequency(model);
    const Eigen::Vector2d second = squares(order[1]);
    const double first_hz = model.poles[order[0]].freq_hz;
    const double x_hz = (model.poles[order[1]].freq_hz - first_hz * second(1)) / (second(0) - second(1));
    const Eigen::Vector2d factors(x_hz, first_hz - x_hz);
    for (Index k = 0; k < model.modes(); ++k)
        if (!(std::abs(factors.dot(squares(k)) / model.poles[k].freq_hz - 1) < 1e-6 && factors.minCoeff() > 0))
            return std::nullopt;
    return factors(1) / factors(0);
}

} // namespace modal
