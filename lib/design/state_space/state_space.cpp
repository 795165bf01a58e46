#include "../state_space.hpp"

#include "../../base/linear_algebra.hpp"
#include "../algebra/poles.hpp"
#include "../algebra/schur.hpp"

namespace modal {
namespace {

/// Moves the gains at the last `points` ports into the term's shape.
void split_off_shape(Block& term, Index points) {
    const double size = largest(term.b.rightCols(points));
    if (size > 0) {
        term.b /= size;
        term.c *= size;
    }
    term.shape.kind = ShapeKind::sampled;
    term.shape.samples = std::make_shared<const ShapeSamples>(
        ShapeSamples{term.c.bottomRows(points).transpose(), term.b.rightCols(points)});
    term.b = term.b.leftCols(term.b.cols() - points).eval();
    term.c = term.c.topRows(term.c.rows() - points).eval();
}

Vector inverse_or_zero(const Vector& values) {
    return (values.array() > 0).select(values.cwiseInverse(), 0);
}

} // namespace

void require_matrix(const Matrix& matrix, Index rows, Index cols, const std::string& name, const std::string& because) {
    if (matrix.size() == 0 && rows * cols != 0)
        fail("the matrix ", name, " is missing; send it, or read a file that has it");
    if (matrix.rows() != rows || matrix.cols() != cols)
        fail(name, " is ", matrix.rows(), " x ", matrix.cols(), " but must be ", rows, " x ", cols, ", ", because);
    for (Index col = 0; col < cols; ++col)
        for (Index row = 0; row < rows; ++row)
            if (!(std::abs(matrix(row, col)) <= 1e100))
                fail(name, " has a number that is not finite, or beyond 1e100, in row ", row, ", column ", col);
}

void validate(const StateSpace& system) {
    const Index states = system.a.rows();
    if (states > limits::states)
        fail("A has ", states, " states; the limit is ", limits::states);
    if (states == 0 && system.d.size() == 0)
        require_matrix(system.a, 1, 1, "A", "");
    require_matrix(system.a, states, states, "A", "square");
    // A vector that lies the wrong way is still one port.
    const auto ports = [&](Index along, Index across) {
        return along == 1 && across == states ? 1 : std::max<Index>(1, across);
    };
    const Index inputs = states == 0 ? system.d.cols() : ports(system.b.rows(), system.b.cols());
    const Index outputs = states == 0 ? system.d.rows() : ports(system.c.cols(), system.c.rows());
    if (states > 0) {
        require_matrix(system.b, states, inputs, "B", "with a row for each state of A");
        require_matrix(system.c, outputs, states, "C", "with a column for each state of A");
    }
    require_ports(inputs, outputs);
    // A plain 0 stands for a D of any size, as in MATLAB.
    if (system.d.size() > 1 || !system.d.isZero(0))
        require_matrix(system.d, outputs, inputs, "D", "with the rows of C and the columns of B");
    if (system.e.size() != 0)
        require_matrix(system.e, states, states, "E", "like A");
}

ComplexMatrix transfer(const StateSpace& system, Complex x) {
    if (system.a.size() == 0)
        return system.d;
    ComplexMatrix pencil = -system.a;
    if (system.e.size() == 0)
        pencil.diagonal().array() += x;
    else
        pencil += x * system.e;
    // Equations in different units must not decide the pivots by their size.
    const Vector scales =
        system.e.size() == 0 ? Vector::Ones(pencil.rows()) : inverse_or_zero(pencil.cwiseAbs().rowwise().maxCoeff());
    const ComplexMatrix response =
        system.c * solve_sparse(scales.asDiagonal() * pencil, scales.asDiagonal() * system.b);
    return system.d.size() == response.size() ? ComplexMatrix(response + system.d) : response;
}

void leave_out_unreached(Expansion& expansion, const std::vector<double>& reach) {
    Vector input_sizes = Vector::Zero(expansion.inputs);
    Vector output_sizes = Vector::Zero(expansion.outputs);
    for (const Block& term : expansion.terms) {
        input_sizes = input_sizes.cwiseMax(term.b.cwiseAbs().colwise().maxCoeff().transpose());
        output_sizes = output_sizes.cwiseMax(term.c.cwiseAbs().rowwise().maxCoeff());
    }
    Vector peaks(count(expansion.terms));
    for (Index k = 0; k < peaks.size(); ++k) {
        const Block& term = expansion.terms[k];
        peaks(k) = largest(term.b * inverse_or_zero(input_sizes).asDiagonal()) *
                   largest(inverse_or_zero(output_sizes).asDiagonal() * term.c) /
                   pole_width(term.a(0), expansion.domain);
    }
    // A gain must be rounding noise, and make no difference, both: a faint mode is still a mode.
    const double faint = 1e-9 * largest(peaks);
    std::vector<Block> kept;
    for (Index k = 0; k < peaks.size(); ++k) {
        Block& term = expansion.terms[k];
        if (reach[k] < 1e-11 && peaks(k) <= faint) {
            expansion.left_out += term.a.rows();
            if (term.shape.kind == ShapeKind::none || term.a.rows() > 1)
                continue;
            const ShapeSamples& samples = *term.shape.samples;
            const bool undriven = largest(term.b) * largest(samples.heard) * std::abs(term.shape.weight) <=
                                  largest(term.c) * largest(samples.at_input());
            (undriven ? term.b : term.c).setZero();
        }
        kept.push_back(std::move(term));
    }
    expansion.terms = std::move(kept);
}

Expansion expand(const StateSpace& system, double rounding, Index points, Progress progress) {
    if (system.a.size() == 0)
        return {system.domain, system.d.cols(), system.d.rows(), {}, {system.d}};
    Index added_poles = 0;
    const StateSpace plain = without_descriptor(system, added_poles, progress.part(0, 0.1));
    Expansion expansion{system.domain, plain.b.cols() - points, plain.c.rows() - points, {}, {}};
    expansion.direct.emplace_back(plain.d.topLeftCorner(expansion.outputs, expansion.inputs));
    if (plain.a.size() == 0)
        return expansion;

    progress.report(0.1);
    SchurForm form(plain);
    progress.report(0.6);
    std::vector<Complex> poles = form.poles();
    require_stable(poles, system.domain, rounding, form.norm(), "Check the signs, or add damping");
    form.set_poles(poles);
    const Clusters clusters = form.decouple(system.domain, progress.part(0.6, 1));
    expansion.terms = form.terms(clusters);
    std::vector<double> reach;
    for (const Clusters::Group& group : clusters.groups()) {
        if (Block& term = expansion.terms[reach.size()]; points > 0)
            split_off_shape(term, points);
        reach.push_back(form.reach(group.members, expansion.inputs, expansion.outputs));
    }
    leave_out_unreached(expansion, reach);
    return expansion;
}

Conversion diagonalize(const StateSpace& system, const ConversionOptions& options, Progress progress) {
    validate(system);
    const Index points = std::clamp<Index>(2'000'000 / (system.a.size() + 1), 6, 64);
    return convert(
        expand(system, options.rounding, 0, progress.part(0, 0.8)), options,
        [&](Complex x) { return transfer(system, x); }, points, progress.part(0.8, 1));
}

} // namespace modal
