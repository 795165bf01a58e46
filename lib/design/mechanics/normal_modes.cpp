#include "normal_modes.hpp"

#include "../../base/linear_algebra.hpp"
#include "../algebra/poles.hpp"

namespace modal {
namespace {

bool is_symmetric(const Matrix& a) {
    return largest(a - a.transpose()) <= 1e-14 * largest(a);
}

/// The shapes that a model keeps: at all coordinates, or at evenly spaced ones of a very large system.
Matrix kept_shapes(const Matrix& shapes) {
    constexpr Index most = limits::states / 2;
    if (shapes.rows() <= most)
        return shapes;
    Matrix kept(most, shapes.cols());
    for (Index k = 0; k < most; ++k)
        kept.row(k) = shapes.row(static_cast<Index>((k * std::int64_t{shapes.rows() - 1} + most / 2) / (most - 1)));
    return kept;
}

/// Coordinates without mass follow the others at once, and are condensed out.
std::optional<NormalModes> find_modes(const MechanicalSystem& system) {
    std::vector<Index> heavy;
    std::vector<Index> light;
    for (Index k = 0; k < system.mass.rows(); ++k) {
        (system.mass.row(k).isZero(0) ? light : heavy).push_back(k);
        if (system.mass.row(k).isZero(0) && system.damping.size() > 0 &&
            !(system.damping.row(k).isZero(0) && system.damping.col(k).isZero(0)))
            return std::nullopt;
    }
    if (heavy.empty() || !is_symmetric(system.mass) || !is_symmetric(system.stiffness))
        return std::nullopt;
    const Matrix& k = system.stiffness;
    const std::optional<Matrix> follow = solve_positive(k(light, light), -k(light, heavy));
    const std::optional<Matrix> give = solve_positive(k(light, light), system.b(light, Eigen::indexing::all));
    if (!follow || !give)
        return std::nullopt;
    const auto pairs = symmetric_eigenpairs(k(heavy, heavy) + k(heavy, light) * *follow, system.mass(heavy, heavy));
    if (!pairs)
        return std::nullopt;
    NormalModes modes{pairs->values, Matrix(k.rows(), count(heavy)), system.c(Eigen::indexing::all, light) * *give};
    modes.shapes(heavy, Eigen::indexing::all) = pairs->vectors;
    modes.shapes(light, Eigen::indexing::all) = *follow * pairs->vectors;
    return modes;
}

/// Rigid-body modes are those whose strain energy cancels to within rounding, among the springs that they stretch.
void find_rigid_modes(NormalModes& modes, const Matrix& stiffness, double rounding) {
    for (Index k = 0;
         k < modes.squares.size() && modes.squares(k) <= std::max(rounding, 1e-12) * largest(modes.squares); ++k) {
        const Vector shape = modes.shapes.col(k);
        const double square = shape.dot(stiffness * shape);
        const double gross = shape.cwiseAbs().dot(stiffness.cwiseAbs() * shape.cwiseAbs());
        modes.squares(k) = is_rigid(square, gross, largest(modes.squares), rounding) ? 0 : square;
    }
}

/// The poles of s^2 + damping s + square, the larger first.
std::pair<Complex, Complex> oscillator_poles(double square, double damping) {
    // In real numbers, since libc++ gives the root of a negative one a tiny real part.
    const double discriminant = damping * damping / 4 - square;
    const double root = std::sqrt(std::abs(discriminant));
    if (discriminant <= 0)
        return {{-damping / 2, root}, {-damping / 2, 0 - root}};
    const double far = -damping / 2 - std::copysign(root, damping);
    return {square / far, far};
}

/// Modes that damping does not couple, in closed form.
Expansion uncoupled(const MechanicalSystem& system, const NormalModes& modes, const Vector& damping, double rounding) {
    std::vector<Complex> poles;
    for (Index k = 0; k < damping.size(); ++k) {
        const auto [first, second] = oscillator_poles(modes.squares(k), damping(k));
        poles.insert(poles.end(), {first, second});
    }
    require_stable(poles, Domain::s, rounding, 0, "Stiffness and damping must not be negative");

    Expansion expansion{
        Domain::s, system.b.cols(), system.c.rows(), {}, {Matrix::Zero(system.c.rows(), system.b.cols())}};
    std::vector<double> reach;
    for (Index k = 0; k < damping.size(); ++k) {
        const double size = largest(modes.shapes.col(k));
        const Eigen::RowVectorXd whole = modes.shapes.col(k).transpose() / size;
        const Eigen::RowVectorXd shape = kept_shapes(whole.transpose()).transpose();
        const ComplexMatrix b = whole * system.b;
        const ComplexMatrix c = system.c * whole.transpose();
        const auto add = [&](Block term, const std::shared_ptr<const ShapeSamples>& samples, Complex weight) {
            term.shape = {ShapeKind::sampled, 0, 0, 1, samples};
            term.shape.inverse_mass_per_kg = size * size;
            scale_block(term, weight * size * size);
            expansion.terms.push_back(std::move(term));
            reach.push_back(std::min(
                largest(b.array().cwiseQuotient(system.b.cwiseAbs().colwise().sum().array() + 1e-300).matrix()),
                largest(c.array().cwiseQuotient(system.c.cwiseAbs().rowwise().sum().array() + 1e-300).matrix())));
        };
        const Complex first = poles[2 * k];
        const Complex second = poles[2 * k + 1];
        if (std::abs(first - second) < 1e-3 * pole_width(first, Domain::s)) { // Rigid, or critically damped
            const Eigen::Vector2cd last(0, 1);
            const Eigen::Vector2cd front(1, 0);
            add({{}, (Eigen::Matrix2cd() << first, 1, 0, second).finished(), last * b, c * front.transpose(), {}},
                std::make_shared<const ShapeSamples>(ShapeSamples{front * shape, last * shape}), 1);
            continue;
        }
        const auto samples = std::make_shared<const ShapeSamples>(ShapeSamples{shape, {}});
        const bool rings = first.imag() != 0;
        add({{}, ComplexMatrix::Constant(1, 1, first), b, c, {}}, samples, (rings ? 2.0 : 1.0) / (first - second));
        if (!rings)
            add({{}, ComplexMatrix::Constant(1, 1, second), b, c, {}}, samples, 1.0 / (second - first));
    }
    leave_out_unreached(expansion, reach);
    return expansion;
}

Expansion coupled(const MechanicalSystem& system, const NormalModes& modes, const Matrix& damping, double rounding,
                  Progress progress) {
    const Matrix shapes = kept_shapes(modes.shapes);
    const Index points = shapes.rows();
    Matrix b(modes.shapes.cols(), system.b.cols() + points);
    Matrix c(system.c.rows() + points, modes.shapes.cols());
    b << modes.shapes.transpose() * system.b, shapes.transpose();
    c << system.c * modes.shapes, shapes;
    return expand(first_order(modes.squares.asDiagonal(), damping, b, c), rounding, points, progress);
}

} // namespace

std::optional<Expansion> expand_normal_modes(const MechanicalSystem& system, double rounding, Progress progress) {
    progress.report(0.05);
    std::optional<NormalModes> modes = find_modes(system);
    if (!modes)
        return std::nullopt;
    progress.report(0.5);
    find_rigid_modes(*modes, system.stiffness, rounding);
    if (system.damping.size() > 0)
        modes->damping = modes->shapes.transpose() * system.damping * modes->shapes;
    return expand_modes(system, *modes, rounding, progress);
}

Expansion expand_modes(const MechanicalSystem& system, const NormalModes& modes, double rounding, Progress progress) {
    const Index size = modes.squares.size();
    Matrix damping = modes.damping.size() > 0 ? modes.damping : Matrix::Zero(size, size);
    const double noise = 1e-13 * largest(damping);
    damping = (damping.cwiseAbs().array() > noise).select(damping, 0);
    damping.diagonal().array() += system.rayleigh_alpha_per_s + system.rayleigh_beta_s * modes.squares.array();
    progress.report(0.6);

    const Vector own = damping.diagonal();
    const Vector roots = own.cwiseAbs().cwiseSqrt();
    const bool proportional =
        ((damping - Matrix(own.asDiagonal())).cwiseAbs().array() <= 1e-9 * (roots * roots.transpose()).array()).all();
    Expansion expansion = proportional ? uncoupled(system, modes, own, rounding)
                                       : coupled(system, modes, damping, rounding, progress.part(0.6, 1));
    const double beta = system.rayleigh_beta_s;
    if (beta == 0)
        expansion.direct[0] += modes.yield;
    for (Index i = 0; beta > 0 && i < expansion.inputs; ++i) // yield / (1 + beta s)
        if (!modes.yield.col(i).isZero(0))
            expansion.terms.push_back({{},
                                       ComplexMatrix::Constant(1, 1, -1 / beta),
                                       ComplexMatrix::Identity(expansion.inputs, expansion.inputs).row(i),
                                       modes.yield.col(i) / beta,
                                       {}});
    return expansion;
}

} // namespace modal
