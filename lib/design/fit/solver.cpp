#include "solver.hpp"

#include "../../base/error.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include <algorithm>

namespace modal::fit {
namespace {

Vector own_energies(const Solver& solver, const Poles& poles) {
    Vector energies(2 * count(poles));
    for (Index k = 0; k < count(poles); ++k)
        energies.segment<2>(2 * k).setConstant(solver.target->own_energy(poles[k]));
    return energies;
}

Eigen::LLT<Matrix> factorise(const Solver& solver, const Poles& poles) {
    Matrix gram = solver.target->gram(poles, poles);
    const Vector own = own_energies(solver, poles);
    for (double ridge = solver.ridge; ridge < 1e3; ridge *= 100) { // More only if rounding defeats it
        gram.diagonal() += ridge * own;
        if (Eigen::LLT<Matrix> factors(gram); factors.info() == Eigen::Success)
            return factors;
    }
    fail("the gains could not be solved for");
}

/// A solution with what the next step needs.
struct Point {
    Solution solution;
    Eigen::LLT<Matrix> factors;
    Matrix products;

    Point(const Solver& solver, const Poles& poles, bool slopes)
        : factors(factorise(solver, poles)), products(solver.target->correlate(poles, slopes)) {
        const auto waves = products.topRows(2 * count(poles));
        solution.poles = poles;
        solution.gains = factors.solve(waves);
        solution.own = own_energies(solver, poles).dot(solution.gains.rowwise().squaredNorm());
        solution.cost = std::max(solver.target->energy() - waves.cwiseProduct(solution.gains).sum(),
                                 1e-14 * solver.target->energy());
        solution.residual = std::max(0.0, solution.cost - solver.ridge * solution.own);
    }
};

/// Multiplies each mode's two rows by the conjugate of its gain, which turns a product with its slopes into one with
/// the derivatives of its sound by the real and imaginary parts of its pole.
Matrix by_gains(const Matrix& rows, const Eigen::Ref<const Vector>& gains) {
    Matrix turned(rows.rows(), rows.cols());
    for (Index column = 0; column < rows.cols(); ++column)
        for (Index k = 0; k < rows.rows(); k += 2) {
            turned(k, column) = gains(k) * rows(k, column) + gains(k + 1) * rows(k + 1, column);
            turned(k + 1, column) = gains(k) * rows(k + 1, column) - gains(k + 1) * rows(k, column);
        }
    return turned;
}

/// Gauss-Newton's curvature and descent for the poles, in Kaufman's approximation.
std::pair<Matrix, Vector> linearise(const Solver& solver, const Point& point) {
    const Solution& solution = point.solution;
    const Index size = solution.gains.rows();
    auto [cross, slopes] = solver.target->slope_grams(solution.poles);
    const Matrix misses = point.products.bottomRows(size) - cross.transpose() * solution.gains;
    point.factors.matrixL().solveInPlace(cross);
    slopes.selfadjointView<Eigen::Lower>().rankUpdate(cross.transpose(), -1);
    const Matrix projected = slopes.selfadjointView<Eigen::Lower>();
    Matrix curvature = Matrix::Zero(size, size);
    Vector descent = Vector::Zero(size);
    for (Index channel = 0; channel < solution.gains.cols(); ++channel) {
        curvature +=
            by_gains(by_gains(projected, solution.gains.col(channel)).transpose(), solution.gains.col(channel));
        descent += by_gains(misses.col(channel), solution.gains.col(channel));
    }
    for (Index k = 0; k < size / 2; ++k) { // A mode's own energy goes as 1 / decay
        const double decay = -solution.poles[k].real();
        const double penalty = solver.ridge * solver.target->own_energy(solution.poles[k]) *
                               solution.gains.middleRows<2>(2 * k).squaredNorm();
        descent(2 * k) -= penalty / (2 * decay);
        curvature(2 * k, 2 * k) += penalty / (4 * decay * decay);
    }
    return {curvature, descent};
}

Complex allowed(const Solver& solver, Complex pole) {
    return solver.target->allowed({pole.real(), std::clamp(pole.imag(), solver.band.low, solver.band.high)});
}

/// Takes out of the step what only pushes against a bound.
void pin_at_bounds(const Solver& solver, const Poles& poles, Matrix& curvature, Vector& descent) {
    for (Index index = 0; index < descent.size(); ++index) {
        const Complex pole = poles[index / 2];
        const double push = std::copysign(1e-3 * solver.target->resolution(pole), descent(index));
        if (allowed(solver, pole + (index % 2 == 0 ? Complex(push, 0) : Complex(0, push))) == pole ||
            !(curvature(index, index) > 0)) {
            curvature.row(index).setZero();
            curvature.col(index).setZero();
            curvature(index, index) = 1;
            descent(index) = 0;
        }
    }
}

} // namespace

Solution Solver::solve(const Poles& poles) const {
    return Point(*this, poles, false).solution;
}

Solution Solver::refine(const Poles& poles, int most_steps, double tolerance) const {
    Point point(*this, poles, true);
    double damping = 3e-3;
    for (int step = 0; step < most_steps && !poles.empty();) {
        auto [curvature, descent] = linearise(*this, point);
        pin_at_bounds(*this, point.solution.poles, curvature, descent);
        const double before = point.solution.cost;
        for (; step++ < most_steps; damping *= 8) {
            progress.check();
            Matrix damped = curvature;
            // Each pole is held back by what it would cost to be wrong about it, over the distance that the linear
            // model holds. A faint mode then cannot leap while the strong ones take full steps.
            for (Index index = 0; index < descent.size(); ++index) {
                const double reach = target->resolution(point.solution.poles[index / 2]);
                damped(index, index) +=
                    damping *
                    (curvature(index, index) + 0.3 * before / static_cast<double>(descent.size()) / (reach * reach));
            }
            const Eigen::LLT<Matrix> factors(damped);
            const Vector move = factors.solve(descent);
            if (factors.info() != Eigen::Success || !move.allFinite())
                continue;
            Poles moved = point.solution.poles;
            for (Index k = 0; k < count(moved); ++k) {
                const Complex change(move(2 * k), move(2 * k + 1));
                moved[k] = allowed(
                    *this, moved[k] + change / std::max(1.0, std::abs(change) / (0.6 * target->resolution(moved[k]))));
            }
            if (Point next(*this, moved, step < most_steps); next.solution.cost < before) {
                point = std::move(next);
                damping /= 4;
                break;
            }
        }
        if (before - point.solution.cost < tolerance * before)
            break;
    }
    return point.solution;
}

Poles Solver::select(const Poles& poles, const Poles& pool, const Vector& threshold, Index most, bool apart) const {
    // `shares` has the pool's waves in an orthonormal basis of those chosen so far.
    const Point start(*this, poles, false);
    Index filled = 2 * count(poles);
    Matrix shares(filled + 2 * most, 2 * count(pool));
    shares.topRows(filled) = start.factors.matrixL().solve(target->gram(poles, pool));
    Matrix misses = target->correlate(pool, false) -
                    shares.topRows(filled).transpose() * start.factors.matrixL().solve(start.products);
    std::vector<Eigen::Matrix2d> rests;
    std::vector<double> floors;
    for (Index j = 0; j < count(pool); ++j) {
        const auto own = shares.block(0, 2 * j, filled, 2);
        floors.push_back(std::max(ridge, 1e-8) * target->own_energy(pool[j]));
        rests.emplace_back(target->gram({pool[j]}, {pool[j]}) - own.transpose() * own +
                           floors[j] * Eigen::Matrix2d::Identity());
    }
    Poles chosen = poles;
    std::vector<bool> open(pool.size(), true);
    for (double least = 0; count(chosen) - count(poles) < most; filled += 2) {
        progress.check();
        Index best = -1;
        double most_gained = least;
        for (Index j = 0; j < count(pool); ++j) {
            if (!open[j] || !(rests[j].determinant() > floors[j] * floors[j] / 4 && rests[j].trace() > 0))
                continue;
            const Eigen::Matrix2d inverse = rests[j].inverse();
            double gained = 0;
            for (Index channel = 0; channel < misses.cols(); ++channel)
                gained += misses.block<2, 1>(2 * j, channel).dot(inverse * misses.block<2, 1>(2 * j, channel));
            if (gained > most_gained && gained > threshold(j)) {
                most_gained = gained;
                best = j;
            }
        }
        if (best < 0)
            break;
        least = apart ? std::max(least, 0.01 * most_gained) : 0;
        const Eigen::Matrix2d whiten = Eigen::Matrix2d(rests[best].llt().matrixL()).inverse();
        Matrix overlap = target->gram({pool[best]}, pool);
        for (Index part = 0; part < 2; ++part)
            overlap.row(part) -= shares.col(2 * best + part).head(filled).transpose() * shares.topRows(filled);
        shares.middleRows<2>(filled) = whiten * overlap;
        misses -= shares.middleRows<2>(filled).transpose() * Matrix(whiten * misses.middleRows<2>(2 * best));
        for (Index j = 0; j < count(pool); ++j) {
            const Eigen::Matrix2d share = shares.block<2, 2>(filled, 2 * j);
            rests[j] -= share.transpose() * share;
            const double near = 2 * std::min(target->resolution(pool[j]), target->resolution(pool[best]));
            open[j] = open[j] && j != best && !(apart && std::abs(pool[j] - pool[best]) < near);
        }
        chosen.push_back(pool[best]);
    }
    return chosen;
}

std::vector<std::pair<Index, double>> Solver::least_useful(const Solution& solution, Index most) const {
    Matrix gains = solution.gains;
    Matrix inverse = factorise(*this, solution.poles).solve(Matrix::Identity(gains.rows(), gains.rows()));
    std::vector<std::pair<Index, double>> order;
    std::vector<bool> gone(solution.poles.size(), false);
    while (count(order) < std::min(most, count(gone))) {
        std::pair<Index, double> least{-1, infinity};
        for (Index k = 0; k < count(gone); ++k) {
            const auto own = gains.middleRows<2>(2 * k);
            const double loss =
                gone[k] ? infinity : own.cwiseProduct(inverse.block<2, 2>(2 * k, 2 * k).inverse() * own).sum();
            if (loss < least.second)
                least = {k, loss};
        }
        if (least.first < 0)
            break;
        const Index row = 2 * order.emplace_back(least).first;
        gone[least.first] = true;
        const Matrix influence = inverse.middleCols<2>(row) * inverse.block<2, 2>(row, row).inverse();
        gains -= influence * Matrix(gains.middleRows<2>(row));
        inverse -= influence * Matrix(inverse.middleRows<2>(row));
    }
    return order;
}

} // namespace modal::fit
