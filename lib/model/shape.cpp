#include "shape.hpp"

#include <algorithm>

namespace modal {
namespace {

// The textbook's beam shapes subtract cosh and sinh terms that reach 1e136 by the 100th mode. These use only
// decaying exponentials. Both are scaled to a mean square of 1/2, like a sine.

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

} // namespace

ShapeReader::ShapeReader(const std::vector<Shape>& shapes) {
    double reach = -1;
    for (const Shape& shape : shapes)
        if (is_round(shape.kind))
            reach = std::max({reach, shape.m, shape.n});
    if (reach >= 0)
        bessel_ = BesselTable::reaching(reach);
}

Complex ShapeReader::gain(const Shape& shape, Side side, Position position, Index state) const noexcept {
    const auto [x, y] = position;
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
    }
    if (!is_finite(value)) // A wave number that no beam has
        return 0;
    return side == Side::input ? value : times(value, shape.weight);
}

} // namespace modal
