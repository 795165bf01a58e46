#include "../mechanics.hpp"

#include "../../base/linear_algebra.hpp"
#include "normal_modes.hpp"

#include <array>

namespace modal {
namespace {

Matrix total_damping(const MechanicalSystem& system) {
    const Matrix rayleigh = system.rayleigh_alpha_per_s * system.mass + system.rayleigh_beta_s * system.stiffness;
    return system.damping.size() == 0 ? rayleigh : Matrix(rayleigh + system.damping);
}

/// Turns a term's output into its derivative. False if nothing is left of it.
bool differentiate(Block& term) {
    if (term.a.size() == 1) {
        scale_block(term, term.a(0));
        term.shape.direct = term.a(0) == 0.0 ? 0 : 1.0 / term.a(0);
        return term.a(0) != 0.0;
    }
    // A rigid body's place is no part of its velocity, and would grow without bound unheard.
    const Index kept = term.a.rows() - (term.a(0) == 0.0 ? 1 : 0);
    const ComplexMatrix slope = term.a.rightCols(kept);
    if (const auto& samples = term.shape.samples)
        term.shape.samples = std::make_shared<const ShapeSamples>(
            ShapeSamples{slope.transpose() * samples->heard, samples->at_input().bottomRows(kept)});
    term.a = slope.bottomRows(kept);
    term.b = term.b.bottomRows(kept).eval();
    term.c = term.c * slope;
    return true;
}

/// s H(s)
void differentiate(Expansion& expansion, const Matrix& noise) {
    if ((expansion.direct[0].cwiseAbs().array() > noise.array()).any())
        fail("a coordinate without mass is both driven and heard, so it jumps, and its velocity or acceleration is ",
             "infinite. Use 'output displacement', or another coordinate");
    expansion.direct[0].setZero();
    std::vector<Block> terms;
    for (Block& term : expansion.terms) {
        expansion.direct[0] += (term.c * term.b).real();
        if (differentiate(term))
            terms.push_back(std::move(term));
    }
    expansion.terms = std::move(terms);
}

/// Sets the output, keeping D exactly 0 where it is only rounding error.
void set_motion(Expansion& expansion, Motion motion) {
    Matrix noise = Matrix::Zero(expansion.outputs, expansion.inputs);
    for (const Block& term : expansion.terms)
        noise += 1e-12 * term.c.cwiseAbs() * term.b.cwiseAbs() / (largest(term.a) + 1);
    for (int order = 0; order < static_cast<int>(motion); ++order) {
        double sum = 0;
        for (const Block& term : expansion.terms)
            sum += largest(term.c) * largest(term.b);
        differentiate(expansion, noise);
        noise.setConstant(1e-8 * sum);
        expansion.direct[0] =
            (expansion.direct[0].cwiseAbs().array() > 1e-4 * noise.array()).select(expansion.direct[0], 0);
    }
}

void check_ports_and_rayleigh(const MechanicalSystem& system, Index size) {
    require_matrix(system.b, size, std::max<Index>(1, system.b.cols()), "B", "with a row for each coordinate of M");
    require_matrix(system.c, std::max<Index>(1, system.c.rows()), size, "C", "with a column for each coordinate of M");
    require_ports(system.b.cols(), system.c.rows());
    if (!(system.rayleigh_alpha_per_s >= 0 && system.rayleigh_beta_s >= 0 &&
          system.rayleigh_alpha_per_s + system.rayleigh_beta_s < 1e100))
        fail("Rayleigh's alpha and beta must be finite and not negative");
}

Matrix unit_ports(Index size, const std::vector<Index>& coordinates) {
    require_ports(count(coordinates), 1);
    Matrix ports = Matrix::Zero(size, count(coordinates));
    for (Index port = 0; port < ports.cols() && size > 0; ++port) {
        if (coordinates[port] < 0 || coordinates[port] >= size)
            fail("there is no coordinate ", coordinates[port], "; M has 0 to ", size - 1);
        ports(coordinates[port], port) = 1;
    }
    return ports;
}

} // namespace

StateSpace first_order(const Matrix& stiffness, const Matrix& damping, const Matrix& b, const Matrix& c) {
    const Index size = stiffness.rows();
    StateSpace system{Domain::s,
                      Matrix::Zero(2 * size, 2 * size),
                      Matrix::Zero(2 * size, b.cols()),
                      Matrix::Zero(c.rows(), 2 * size),
                      {},
                      {}};
    system.a.topRightCorner(size, size).setIdentity();
    system.a.bottomRows(size) << -stiffness, -damping;
    system.b.bottomRows(size) = b;
    system.c.leftCols(size) = c;
    return system;
}

void validate(const MechanicalSystem& system) {
    const Index size = std::max<Index>(1, system.mass.rows());
    if (2 * size > limits::states)
        fail("M has ", size, " coordinates, which are ", 2 * size, " states; the limit is ", limits::states,
             " states. Send 'count N' for the lowest N modes");
    require_matrix(system.mass, size, size, "M", "square");
    require_matrix(system.stiffness, size, size, "K", "like M");
    if (system.damping.size() != 0)
        require_matrix(system.damping, size, size, "the damping", "like M");
    check_ports_and_rayleigh(system, size);
}

Matrix coordinate_ports(const Matrix& mass, std::vector<Index> coordinates) {
    if (coordinates.empty()) {
        Index first = 0;
        while (first + 1 < mass.rows() && mass.row(first).isZero(0))
            ++first;
        coordinates.push_back(first);
    }
    return unit_ports(mass.rows(), coordinates);
}

Matrix coordinate_ports(const SparseMatrix& mass, std::vector<Index> coordinates) {
    if (coordinates.empty()) {
        coordinates.push_back(mass.size - 1);
        for (const SparseMatrix::Entry& entry : mass.entries)
            coordinates[0] = std::min<Index>(coordinates[0], entry.row);
    }
    return unit_ports(mass.size, coordinates);
}

ComplexMatrix transfer(const MechanicalSystem& system, Complex s) {
    const ComplexMatrix dynamic = s * s * system.mass + s * total_damping(system) + system.stiffness;
    const std::array<Complex, 3> derivatives{1, s, s * s}; // To libc++, 0 to the power of 0 is no number
    return system.c * solve_sparse(dynamic, system.b) * derivatives.at(static_cast<std::size_t>(system.motion));
}

Conversion diagonalize(const MechanicalSystem& system, const ConversionOptions& options, Progress progress) {
    validate(system);
    const Index size = system.mass.rows();
    std::optional<Expansion> expansion = expand_normal_modes(system, options.rounding, progress.part(0, 0.85));
    if (!expansion) {
        const Matrix identity = Matrix::Identity(size, size);
        StateSpace general = first_order(system.stiffness, total_damping(system),
                                         (Matrix(size, system.b.cols() + size) << system.b, identity).finished(),
                                         (Matrix(system.c.rows() + size, size) << system.c, identity).finished());
        general.e.setIdentity(2 * size, 2 * size);
        general.e.bottomRightCorner(size, size) = system.mass;
        expansion = expand(general, options.rounding, size, progress.part(0, 0.85));
    }
    set_motion(*expansion, system.motion);
    const Index points = std::clamp<Index>(2'000'000 / system.mass.size(), 6, 64);
    return convert(
        std::move(*expansion), options, [&](Complex s) { return transfer(system, s); }, points, progress.part(0.85, 1));
}

Conversion diagonalize_lowest(const SparseMechanics& matrices, const MechanicalSystem& rest, Index modes,
                              const ConversionOptions& options, Progress progress) {
    if (modes < 1 || modes > limits::lowest_modes)
        fail("the count must be from 1 to the limit of ", limits::lowest_modes);
    if (matrices.mass.size < 1 || matrices.stiffness.size < 1 || matrices.mass.size > limits::coordinates)
        fail("both M and K are needed, with up to the limit of ", limits::coordinates, " coordinates");
    check_ports_and_rayleigh(rest, matrices.mass.size);
    NormalModes found = lowest_normal_modes(matrices, modes, options.rounding, progress.part(0, 0.95));
    found.yield = Matrix::Zero(rest.c.rows(), rest.b.cols());
    Expansion expansion = expand_modes(rest, found, options.rounding, progress.part(0.95, 1));
    set_motion(expansion, rest.motion);
    const Index left_out = expansion.left_out;
    return {to_model(std::move(expansion), options), to_db(found.residual), left_out};
}

} // namespace modal
