#include "shape.hpp"

#include "joined_shapes.hpp"

#include <algorithm>

namespace modal {
namespace {

// The textbook's beam shapes subtract cosh and sinh terms that reach 1e136 by the 100th mode. These use only
// decaying exponentials. Both are scaled to 1 at a free end, and so to a mean square of 1/4.

double free_bar(double wave, bool antisymmetric, double x) {
    const double near = std::exp(-wave * x);
    const double far = std::exp(-wave * (1 - x));
    const double across = std::exp(-wave);
    const double phase = wave * (x - 0.5);
    const double value = antisymmetric ? -std::sin(phase) / std::sin(wave / 2) + (near - far) / (1 - across)
                                       : std::cos(phase) / std::cos(wave / 2) + (near + far) / (1 + across);
    return value / 2;
}

double cantilever(double wave, double x) {
    const double across = std::exp(-wave);
    // (1 - sigma) e^wave / 2, where sigma = (cosh + cos) / (sinh + sin) of the wave number
    const double excess =
        (std::sin(wave) - std::cos(wave) - across) / (1 - across * across + 2 * across * std::sin(wave));
    const double sigma = 1 - 2 * across * excess;
    return (excess * std::exp(-wave * (1 - x)) + (1 + sigma) / 2 * std::exp(-wave * x) - std::cos(wave * x) +
            sigma * std::sin(wave * x)) /
           2;
}

Complex between_points(const ComplexMatrix& points, Index state, double x) {
    const double place = x * static_cast<double>(points.cols() - 1);
    const auto below = static_cast<Index>(place);
    const double part = place - static_cast<double>(below);
    return points(state, below) * (1 - part) + points(state, std::min(below + 1, points.cols() - 1)) * part;
}

/// Adds the shape's parts, and joins those that have the same values.
void add_parts(const Shape& shape, double share, std::vector<ShapePart>& parts) {
    if (shape.kind == ShapeKind::blend) {
        for (ShapePart part : *shape.parts) {
            part.shape.weight *= shape.weight / part.share;
            add_parts(part.shape, share * part.share, parts);
        }
        return;
    }
    auto same = std::find_if(parts.begin(), parts.end(), [&](const ShapePart& part) {
        const Shape& other = part.shape;
        return other.kind == shape.kind && other.m == shape.m && other.n == shape.n && other.samples == shape.samples &&
               other.surface == shape.surface && other.joined == shape.joined;
    });
    if (same == parts.end()) {
        same = parts.insert(same, {shape, 0});
        same->shape.weight = same->shape.direct = 0;
    }
    same->share += share;
    same->shape.weight += share * shape.weight;
}

} // namespace

Shape blend(const Shape& from, const Shape& to, double amount) {
    std::vector<ShapePart> parts;
    add_parts(from, 1 - amount, parts);
    add_parts(to, amount, parts);
    std::stable_sort(parts.begin(), parts.end(), [](const auto& a, const auto& b) { return a.share > b.share; });
    while (count(parts) > most_shape_parts || parts.back().share < 1e-9)
        parts.pop_back();
    Shape shape = parts.size() == 1 ? parts[0].shape : Shape{ShapeKind::blend, 0, 0, 1, {}};
    shape.inverse_mass_per_kg = (1 - amount) * from.inverse_mass_per_kg + amount * to.inverse_mass_per_kg;
    shape.direct = (1 - amount) * from.direct + amount * to.direct;
    if (parts.size() > 1)
        shape.parts = std::make_shared<const std::vector<ShapePart>>(std::move(parts));
    return shape;
}

bool follows_position(const Shape& shape, Side side) noexcept {
    bool follows = shape.kind != ShapeKind::none;
    for_each_part(shape, [&](const Shape& part) {
        follows = follows && !(part.kind == ShapeKind::joined && part.joined->sums(side).parts.empty());
    });
    return follows;
}

ShapeReader::ShapeReader(const std::vector<Shape>& shapes) {
    double reach = -1;
    const auto consider = [&](const Shape& shape) {
        if (is_round(shape.kind))
            reach = std::max({reach, shape.m, shape.n});
    };
    for (const Shape& shape : shapes)
        for_each_part(shape, consider);
    if (reach >= 0)
        bessel_ = BesselTable::reaching(reach);
}

Complex ShapeReader::gain(const Shape& shape, Side side, Position position, Index state) const noexcept {
    const auto [x, y, z] = position;
    Complex value = 1;
    switch (shape.kind) {
    case ShapeKind::none:
        break;
    case ShapeKind::sine:
        value = std::sin(pi * shape.m * x);
        break;
    case ShapeKind::free_bar:
        value = free_bar(shape.m, shape.n != 0, x);
        break;
    case ShapeKind::cantilever:
        value = cantilever(shape.m, x);
        break;
    case ShapeKind::round_cosine:
        value = (*bessel_)(static_cast<Index>(shape.m), shape.n * x) * std::cos(two_pi * shape.m * y);
        break;
    case ShapeKind::round_sine:
        value = (*bessel_)(static_cast<Index>(shape.m), shape.n * x) * std::sin(two_pi * shape.m * y);
        break;
    case ShapeKind::rectangle:
        value = std::sin(pi * shape.m * x) * std::sin(pi * shape.n * y);
        break;
    case ShapeKind::sampled:
        value = between_points(side == Side::input ? shape.samples->at_input() : shape.samples->heard, state, x);
        break;
    case ShapeKind::surface:
        value = shape.surface->value(static_cast<Index>(shape.m), {x, y, z});
        break;
    case ShapeKind::joined:
        value = shape.joined->value(static_cast<Index>(shape.m), side, position);
        break;
    case ShapeKind::blend:
        value = 0;
        for (const ShapePart& part : *shape.parts)
            value += gain(part.shape, side, position) * (side == Side::input ? part.share : 1);
        break;
    }
    if (!is_finite(value)) // A wave number that no beam has
        return 0;
    return side == Side::input ? value : times(value, shape.weight);
}

} // namespace modal
