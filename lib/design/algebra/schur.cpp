#include "schur.hpp"

#include "../../base/linear_algebra.hpp"

#include <numeric>

namespace modal {
namespace {

/// An order of the states that puts those without feedback first and last. A cascade or a Jordan block is then
/// triangular already, and its poles come out exact.
std::vector<Index> isolating_order(const Matrix& a) {
    Eigen::MatrixXi links = (a.array() != 0).cast<int>();
    links.diagonal().setZero();
    Eigen::VectorXi feeds = links.colwise().sum();
    Eigen::VectorXi fed_by = links.rowwise().sum();
    std::vector<Index> order(a.rows());
    std::iota(order.begin(), order.end(), 0);
    Index first = 0;
    Index last = a.rows();
    for (Index k = 0; k < last; ++k) {
        const Index state = order[k];
        if (feeds(state) > 0 && fed_by(state) > 0)
            continue;
        std::swap(order[k], order[feeds(state) == 0 ? first++ : --last]);
        feeds -= links.row(state).transpose();
        fed_by -= links.col(state);
        k = first - 1;
    }
    return order;
}

/// Scales the states by powers of two until each row is about as large as its column. Returns the scales.
Vector balance(Matrix& a) {
    Vector scales = Vector::Ones(a.rows());
    bool changed = true;
    for (int sweep = 0; changed && sweep < 100; ++sweep) {
        changed = false;
        for (Index k = 0; k < a.rows(); ++k) {
            const double column = a.col(k).norm();
            const double row = a.row(k).norm();
            if (column == 0 || row == 0)
                continue;
            const double factor = std::exp2(std::round(std::log2(row / column) / 2));
            if (column * factor + row / factor > 0.95 * (column + row) || std::abs(std::log2(scales(k) * factor)) > 200)
                continue;
            a.col(k) *= factor;
            a.row(k) /= factor;
            scales(k) *= factor;
            changed = true;
        }
    }
    return scales;
}

/// Within one bandwidth, strongly coupled poles are kept together already where rounding would show in their gains:
/// those errors cancel in the sum of all terms, but not once conjugates stand in for one another.
bool separable(Complex coupling, Complex gap, double noise, double width) {
    const double distance = std::sqrt(std::norm(gap));
    const double factor = std::sqrt(std::norm(coupling)) / distance;
    return factor < 1e12 && (factor < 100 || distance > width || factor * noise < 1e-10 * distance);
}

} // namespace

SchurForm::SchurForm(const StateSpace& system) : mirror_(system.a.rows()) {
    const Index states = system.a.rows();
    const std::vector<Index> order = isolating_order(system.a);
    Matrix a = system.a(order, order);
    const Vector scales = balance(a);
    norm_ = a.cwiseAbs().rowwise().sum().maxCoeff();
    const RealSchur schur = real_schur(a);
    to_states_.resize(states, states);
    to_states_(order, Eigen::indexing::all) = scales.asDiagonal() * schur.u;
    t_ = schur.t;
    b_ = Matrix(schur.u.transpose() * (scales.cwiseInverse().asDiagonal() * system.b(order, Eigen::indexing::all)));
    c_ = Matrix(system.c * to_states_);

    // Starting from the real form keeps real poles real and pairs exactly conjugate.
    std::iota(mirror_.begin(), mirror_.end(), 0);
    for (Index k = 0; k + 1 < states; ++k) {
        const Eigen::Matrix2d pair = schur.t.block<2, 2>(k, k);
        if (pair(1, 0) == 0)
            continue;
        const double half_gap = (pair(0, 0) - pair(1, 1)) / 2;
        const Complex offset(half_gap, std::sqrt(std::abs(half_gap * half_gap + pair(0, 1) * pair(1, 0))));
        const Eigen::Vector2cd vector = Eigen::Vector2cd(offset, pair(1, 0)).stableNormalized();
        Eigen::Matrix2cd turn;
        turn << vector(0), -vector(1), vector(1), std::conj(vector(0));
        t_.middleRows<2>(k) = turn.adjoint() * t_.middleRows<2>(k);
        t_.middleCols<2>(k) = t_.middleCols<2>(k) * turn;
        b_.middleRows<2>(k) = turn.adjoint() * b_.middleRows<2>(k);
        c_.middleCols<2>(k) = c_.middleCols<2>(k) * turn;
        t_(k, k) = pair(1, 1) + offset;
        t_(k + 1, k + 1) = std::conj(t_(k, k));
        t_(k + 1, k) = 0;
        turns_.emplace_back(k, turn);
        std::swap(mirror_[k], mirror_[k + 1]);
        ++k;
    }
}

void SchurForm::set_poles(const std::vector<Complex>& poles) {
    t_.diagonal() = Eigen::Map<const ComplexVector>(poles.data(), count(poles));
}

bool SchurForm::separate(Clusters& clusters, Domain domain, Progress progress) {
    const Index states = t_.rows();
    const double noise = 16 * epsilon * norm_;
    x_.setIdentity(states, states);
    d_ = t_.diagonal().asDiagonal();
    bool separated = true;
    for (Index j = 0; j < states; ++j) {
        progress.check();
        ComplexVector rest = t_.col(j).head(j);
        const double width = pole_width(t_(j, j), domain);
        for (Index i = j - 1; i >= 0; --i) {
            const Complex gap = t_(j, j) - t_(i, i);
            if (!clusters.together(i, j)) {
                if (std::max(std::norm(gap), std::norm(rest(i))) <= noise * noise)
                    continue; // Repeated, but not coupled
                if (separable(rest(i), gap, noise, width)) {
                    x_(i, j) = rest(i) / gap;
                    rest.head(i) += t_.col(i).head(i) * x_(i, j);
                    continue;
                }
                clusters.join(i, j);
                separated = false;
            }
            d_(i, j) = rest(i);
            rest.head(i) -= x_.col(i).head(i) * d_(i, j);
        }
    }
    return separated;
}

Clusters SchurForm::decouple(Domain domain, Progress progress) {
    Clusters clusters(poles(), mirror_);
    for (double left = 0.5;; left *= 0.7) {
        const bool separated = separate(clusters, domain, progress);
        progress.report(1 - left);
        if (!separated)
            continue;
        modal_b_ = x_.triangularView<Eigen::UnitUpper>().solve(b_);
        modal_c_ = c_ * x_.triangularView<Eigen::UnitUpper>();
        if (!clusters.join_cancelling(terms(clusters), domain))
            return clusters;
    }
}

std::vector<Block> SchurForm::terms(const Clusters& clusters) const {
    std::vector<Block> terms;
    for (const auto& [members, weight] : clusters.groups())
        terms.push_back({{},
                         d_(members, members),
                         modal_b_(members, Eigen::indexing::all),
                         weight * modal_c_(Eigen::indexing::all, members),
                         {}});
    return terms;
}

double SchurForm::reach(const std::vector<Index>& members, Index inputs, Index outputs) const {
    const double size = x_(Eigen::indexing::all, members).norm();
    double driven = 0;
    double seen = 0;
    for (Index i = 0; i < inputs; ++i)
        driven = std::max(driven, modal_b_(members, i).norm() / (b_.col(i).norm() + 1e-300));
    for (Index o = 0; o < outputs; ++o)
        seen = std::max(seen, modal_c_(o, members).norm() / (size * c_.row(o).norm() + 1e-300));
    return std::min(driven, seen);
}

ComplexMatrix SchurForm::basis(const std::vector<Index>& members) const {
    ComplexMatrix columns = x_(Eigen::indexing::all, members);
    for (const auto& [k, turn] : turns_)
        columns.middleRows<2>(k) = turn * columns.middleRows<2>(k);
    return to_states_ * columns;
}

} // namespace modal
