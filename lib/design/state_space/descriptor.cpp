// Luenberger's shuffle algorithm. An equation without a derivative, 0 = a x + b u, is multiplied by (s + shift), which
// gives it one. That adds a pole at -shift which nothing drives, and derivatives of the input.
#include "../../base/linear_algebra.hpp"
#include "../state_space.hpp"

namespace modal {
namespace {

constexpr int highest_index = 8;

Vector inverse_or_one(const Vector& sizes) {
    return (sizes.array() > 0).select(sizes.cwiseInverse(), 1);
}

/// E x' = A x + the sum of b[k] times the k-th derivative of u
struct Equations {
    Matrix e;
    Matrix a;
    std::vector<Matrix> b;

    template <class Operation>
    void apply(const Operation& rows) {
        e = rows * e;
        a = rows * a;
        for (Matrix& part : b)
            part = rows * part;
    }

    void shuffle(Index rows, double shift) {
        e.bottomRows(rows) = a.bottomRows(rows);
        a.bottomRows(rows) *= -shift;
        b.emplace_back(Matrix::Zero(b[0].rows(), b[0].cols()));
        for (Index k = count(b) - 1; k >= 0; --k) {
            b[k].bottomRows(rows) *= -shift;
            if (k > 0)
                b[k].bottomRows(rows) -= b[k - 1].bottomRows(rows);
        }
    }
};

} // namespace

StateSpace without_descriptor(const StateSpace& system, Index& added_poles, Progress progress) {
    StateSpace plain{system.domain, system.a, system.b, system.c, system.d, {}};
    if (plain.d.size() != plain.c.rows() * plain.b.cols())
        plain.d.setZero(plain.c.rows(), plain.b.cols());
    added_poles = 0;
    if (system.e.size() == 0)
        return plain;

    Equations equations{system.e, system.a, {system.b}};
    double shift = 0;
    for (int index = 0;; ++index) {
        progress.check();
        equations.apply(inverse_or_one(equations.e.cwiseAbs().rowwise().maxCoeff()).asDiagonal());
        if (index == 0 && system.domain == Domain::s) // Stable, and unlikely to meet a pole of the system's own
            shift = 0.7311 * std::sqrt(std::max(1.0, largest(equations.a)));
        const Vector column_scales = inverse_or_one(equations.e.cwiseAbs().colwise().maxCoeff());
        const RowReduction reduction = reduce_rows(equations.e * column_scales.asDiagonal(), 1e-12);
        const Index algebraic = system.a.rows() - reduction.rank;
        if (algebraic == 0)
            break;
        const Vector terms =
            reduction.operations.bottomRows(algebraic).cwiseAbs() * equations.a.cwiseAbs().rowwise().maxCoeff();
        equations.apply(reduction.operations);
        if (index == highest_index ||
            (equations.a.bottomRows(algebraic).cwiseAbs().rowwise().maxCoeff().array() <= 1e-13 * terms.array()).any())
            fail("the equations do not determine every state (the matrices are singular together); check for a state ",
                 "or coordinate that appears in none of them");
        equations.shuffle(algebraic, shift);
        added_poles += algebraic;
    }

    // Dividing B(s) by (sI - A) leaves a constant B, and a polynomial whose constant part adds to D.
    plain.a = solve(equations.e, equations.a);
    plain.b = solve(equations.e, equations.b.back());
    double rising = 0; // The size of the polynomial's other parts at s = shift
    const double unit = system.domain == Domain::s ? shift : 1;
    for (Index k = count(equations.b) - 2; k >= 0; --k) {
        const Matrix direct = plain.c * plain.b;
        if (k == 0)
            plain.d += direct;
        else
            rising += largest(direct) * std::pow(unit, k);
        plain.b = plain.a * plain.b + solve(equations.e, equations.b[k]);
    }
    if (rising > 1e-9 * (largest(plain.d) + largest(plain.c) * largest(plain.b) / unit))
        fail("the system is improper: its output follows a derivative or a later sample of its input. ",
             "Choose another output, or give the driven state some inertia");
    return plain;
}

StateSpace with_identity_e(const StateSpace& system) {
    validate(system);
    if (system.a.size() == 0)
        return {system.domain, {}, Matrix(0, system.d.cols()), Matrix(system.d.rows(), 0), system.d, {}};
    Index added_poles = 0;
    StateSpace plain = without_descriptor(system, added_poles);
    if (added_poles > 0)
        fail("E is singular; diagonalize the system first");
    return plain;
}

} // namespace modal
