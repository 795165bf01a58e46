#include "part.hpp"

#include "../../model/body_kind.hpp"

#include <boost/math/special_functions/expint.hpp>

namespace modal {
namespace {

/// A membrane gives way without end under a point. So a joint has a width, and feels the modes up to about this
/// multiple of the lowest. That is a radius of a twenty-fifth of the head's.
constexpr double joint_reach = 16;
/// Of fewer modes, the top octave says nothing of those above it.
constexpr Index least_modes_for_residual = 8;
constexpr double first_bessel_zero = 2.404825557695773;

} // namespace

Part::Part(const Model& whole, bool loaded, const char* name) {
    const Model plain = with_loops_as_modes(whole);
    std::array<std::vector<Index>, 2> modes;
    for (const Index k : order_by_frequency(plain))
        modes[rings(plain.poles[k]) ? 0 : 1].push_back(k);
    if (modes[0].empty())
        fail(name, " has no mode that rings");
    model_ = select_modes(plain, modes[0]);
    rest_ = select_modes(plain, modes[1]);
    model_.kind = body_kind(plain);
    model_.fundamental_hz = fundamental_hz(plain);
    normalise_inputs(model_);
    reader_ = ShapeReader(model_.shapes);
    inverse_root_masses_ = inverse_masses(model_).cwiseSqrt();
    if (largest(inverse_root_masses_) == 0)
        fail(name, " is silent");
    if (!has_masses(model_))
        inverse_root_masses_ *= std::sqrt(2) / largest(inverse_root_masses_);
    rigid_modes_ = loaded && all_are(ShapeKind::free_bar) ? 2 : 0;
    mass_ = find_mass();
}

bool Part::all_are(ShapeKind kind) const noexcept {
    return !model_.shapes.empty() && std::all_of(model_.shapes.begin(), model_.shapes.end(),
                                                 [kind](const Shape& shape) { return shape.kind == kind; });
}

double Part::find_mass() const {
    const Shape* const shape = model_.shape(0);
    if (shape == nullptr || !follows_position(*shape, Side::input) || inverse_root_masses_(0) == 0)
        return std::pow(largest(inverse_root_masses_), -2); // That of its liveliest mode
    double square = 0.25;
    if (shape->kind == ShapeKind::sine || shape->kind == ShapeKind::joined)
        square = 0.5;
    else if (is_round(shape->kind))
        square = (shape->m == 0 ? 1 : 0.5) * std::pow((*BesselTable::reaching(std::max(shape->m + 1, shape->n)))(
                                                          static_cast<Index>(shape->m) + 1, shape->n),
                                                      2);
    else if (shape->kind == ShapeKind::sampled)
        square = shape->samples->heard.cwiseAbs2().mean();
    else if (shape->kind == ShapeKind::surface)
        square = shape->surface->values().col(static_cast<Index>(shape->m)).cwiseAbs2().mean();
    return 1 / (std::max(square, 1e-6) * std::pow(inverse_root_masses_(0), 2));
}

Vector Part::shapes(std::optional<Position> position) const {
    Vector values = Vector::Zero(size());
    for (Index k = 0; k < model_.modes(); ++k)
        values(k) = inverse_root_masses_(k) * real_shape(model_, reader_, k, position);
    if (rigid_modes_ > 0)
        values.tail(2) = Eigen::Vector2d(1, position ? std::sqrt(3) * (2 * position->x - 1) : 0) / std::sqrt(mass_);
    return values;
}

double Part::string_residual(double x) const {
    // The sum of sin^2(n pi x) / n^2 over all n is known.
    const Index top = model_.modes() - 1;
    double sum = pi * pi / 2 * x * (1 - x);
    for (Index k = 0; k <= top; ++k)
        sum -= std::pow(std::sin(pi * model_.shapes[k].m * x) / model_.shapes[k].m, 2);
    return std::max(sum, 0.0) *
           std::pow(inverse_root_masses_(top) * model_.shapes[top].m / std::abs(model_.poles[top].s()), 2);
}

Part::Spot Part::spot(std::optional<Position> position) const {
    Spot spot{shapes(position)};
    const bool membrane =
        model_.shape(0) != nullptr &&
        (is_round(model_.shapes[0].kind) || (all_are(ShapeKind::rectangle) && model_.kind != BodyKind::plate));
    const double top_hz = model_.poles.back().freq_hz;
    const auto width = [&](double freq_hz) { return std::pow(freq_hz / (joint_reach * model_.poles[0].freq_hz), 2); };
    bool whole_string = position && all_are(ShapeKind::sine);
    for (Index k = 0; k < model_.modes(); ++k) {
        const Pole& pole = model_.poles[k];
        if (pole.freq_hz > top_hz / 2 && model_.modes() >= least_modes_for_residual)
            spot.residual += spot.shapes(k) * spot.shapes(k) / std::norm(pole.s());
        if (membrane)
            spot.shapes(k) *= std::exp(-width(pole.freq_hz) / 2);
        spot.compliance += spot.shapes(k) * spot.shapes(k) / std::norm(pole.s());
        whole_string = whole_string && model_.shapes[k].m == static_cast<double>(k + 1);
    }
    if (whole_string)
        spot.residual = string_residual(position->x);
    else if (membrane) // Each octave gives as much as the last, until the joint is too wide for it
        spot.residual *= boost::math::expint(1, width(top_hz)) / std::log(4);
    spot.compliance += spot.residual;
    return spot;
}

Vector Part::means() const {
    const auto of_sine = [](double half_waves) {
        return (1 - std::cos(pi * half_waves)) / (pi * std::max(half_waves, 1e-9));
    };
    Vector means = shapes(std::nullopt);
    means.tail(rigid_modes_).setZero();
    for (Index k = 0; k < count(model_.shapes); ++k) {
        const Shape& shape = model_.shapes[k];
        double mean = 0;
        if (shape.kind == ShapeKind::round_cosine && shape.m == 0)
            mean = 2 * (*BesselTable::reaching(shape.n + 1))(1, shape.n) / std::max(shape.n, 1e-9);
        else if (shape.kind == ShapeKind::sine || shape.kind == ShapeKind::rectangle)
            mean = of_sine(shape.m) * (shape.kind == ShapeKind::sine ? 1 : of_sine(shape.n));
        else if (!is_round(shape.kind))
            continue;
        means(k) = inverse_root_masses_(k) * mean;
    }
    return means;
}

double Part::air_stiffness() const noexcept {
    return mass_ * std::norm(model_.poles[0].s()) / (first_bessel_zero * first_bessel_zero);
}

} // namespace modal
