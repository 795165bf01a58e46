#include "roots.hpp"

#include "../../base/linear_algebra.hpp"

#include <numeric>

namespace modal {
namespace {

/// At first only the upper roots are stepped, and the lower ones mirror them. A pair that has not settled after so many
/// rounds may be real, and its two are then stepped apart.
constexpr int mirrored_rounds = 16;
constexpr int most_rounds = 300;
/// No two of its multiples are near each other on the circle.
constexpr double golden_angle = 2.399963229728653;

} // namespace

ComplexVector modal_compliances(const ComplexVector& poles, AssemblyModes::Root s) {
    return poles.unaryExpr([s](Complex pole) {
        const Complex product = times(s.home - pole + s.move, s.home - std::conj(pole) + s.move);
        return std::conj(product) * (1 / std::norm(product));
    });
}

AssemblyRoots::AssemblyRoots(const Assembly& assembly)
    : assembly_(assembly), modes_(assembly.poles.size()), real_(assembly.poles.real()), imag_(assembly.poles.imag()),
      roots_(2 * modes_, 4), work_(2 * modes_, 8),
      compliance_(ComplexMatrix::Zero(assembly.ports.cols(), assembly.ports.cols())), compliance_slope_(compliance_) {
    for (Index a = 0; a < assembly.ports.cols(); ++a)
        for (Index b = 0; b <= a; ++b) {
            const Vector products = assembly.ports.col(a).cwiseProduct(assembly.ports.col(b));
            Index first = 0;
            Index end = modes_;
            while (first < end && products(first) == 0)
                ++first;
            while (first < end && products(end - 1) == 0)
                --end;
            if (first < end)
                pairs_.push_back({a, b, first, products.segment(first, end - first)});
        }
}

AssemblyRoots::Root AssemblyRoots::root(Index index) const noexcept {
    return {{roots_(index, 0), roots_(index, 1)}, {roots_(index, 2), roots_(index, 3)}};
}

void AssemblyRoots::set_root(Index index, Root root) noexcept {
    roots_.row(index) << root.home.real(), root.home.imag(), root.move.real(), root.move.imag();
}

void AssemblyRoots::start() {
    std::vector<double> sorted(imag_.begin(), imag_.end());
    std::sort(sorted.begin(), sorted.end());
    for (Index k = 0; k < modes_; ++k) {
        const auto [low, high] = std::equal_range(sorted.begin(), sorted.end(), imag_(k));
        const double gap = std::min(imag_(k) - (low == sorted.begin() ? 0 : low[-1]),
                                    high == sorted.end() ? infinity : *high - imag_(k));
        const Complex move = std::polar(0.01 * gap, golden_angle * static_cast<double>(k + 1));
        set_root(k, {assembly_.poles(k), move});
        set_root(modes_ + k, {std::conj(assembly_.poles(k)), std::conj(move)});
    }
}

Complex AssemblyRoots::evaluate(Root s) {
    const auto column = [this](Index index) { return work_.col(index).head(modes_); };
    auto g_re = column(0);
    auto g_im = column(1);
    auto dg_re = column(2);
    auto dg_im = column(3);
    auto across = column(4);
    auto along = column(5);
    auto t_re = column(6);
    auto t_im = column(7);
    const double sum_im = 2 * (s.home.imag() + s.move.imag());
    across = (s.home.real() - real_) + s.move.real();
    t_re = across.square() - ((s.home.imag() - imag_) + s.move.imag()) * ((s.home.imag() + imag_) + s.move.imag());
    along = (t_re.square() + (across * sum_im).square()).inverse();
    g_re = t_re * along;
    g_im = -sum_im * across * along;
    t_re = 2 * across * g_re - sum_im * g_im; // d' / d
    t_im = 2 * across * g_im + sum_im * g_re;
    dg_re = g_im * t_im - g_re * t_re;
    dg_im = -g_re * t_im - g_im * t_re;
    for (const Pair& pair : pairs_) {
        const auto sum = [&](Index index) {
            return work_.col(index).segment(pair.first, pair.products.size()).matrix().dot(pair.products);
        };
        compliance_(pair.a, pair.b) = compliance_(pair.b, pair.a) = {sum(0), sum(1)};
        compliance_slope_(pair.a, pair.b) = compliance_slope_(pair.b, pair.a) = {sum(2), sum(3)};
    }
    const ComplexMatrix stiffness = assembly_.stiffness + (s.home + s.move) * assembly_.resistance;
    matrix_ = stiffness.lazyProduct(compliance_);
    matrix_.diagonal().array() += 1;
    slope_ = stiffness.lazyProduct(compliance_slope_) + assembly_.resistance.lazyProduct(compliance_);
    return {t_re.sum(), t_im.sum()};
}

Complex AssemblyRoots::repulsion(Index index) {
    work_.col(0) = (roots_(index, 0) - roots_.col(0)) + (roots_(index, 2) - roots_.col(2));
    work_.col(1) = (roots_(index, 1) - roots_.col(1)) + (roots_(index, 3) - roots_.col(3));
    work_.col(2) = (work_.col(0).square() + work_.col(1).square()).inverse();
    work_(index, 2) = 0;
    clearance_ = 1 / std::sqrt(work_.col(2).maxCoeff());
    return {(work_.col(0) * work_.col(2)).sum(), -(work_.col(1) * work_.col(2)).sum()};
}

AssemblyRoots::Root AssemblyRoots::nearest_home(Root s) {
    const double side = s.home.imag() + s.move.imag() < 0 ? -1 : 1;
    auto squares = work_.col(0).head(modes_);
    squares =
        ((s.home.real() - real_) + s.move.real()).square() + ((s.home.imag() - side * imag_) + s.move.imag()).square();
    const double least = squares.minCoeff();
    if (least >= 0.99 * std::norm(s.move))
        return s;
    const Index nearest = std::find(squares.begin(), squares.end(), least) - squares.begin();
    const Complex home(real_(nearest), side * imag_(nearest));
    return {home, s.home - home + s.move};
}

double AssemblyRoots::step(Index index) {
    Root s = root(index);
    const Complex own = evaluate(s);
    const Complex change = 1.0 / (own + solve(matrix_, slope_).trace() - repulsion(index));
    if (!is_finite(change)) // The matrix is singular to the last digit
        return 0;
    s = nearest_home({s.home, s.move - change});
    if (s.move == 0.0)
        s.move = epsilon * change;
    set_root(index, s);
    return std::abs(change);
}

std::vector<AssemblyRoots::Root> AssemblyRoots::find(Progress progress) {
    start();
    std::vector<Index> moving(modes_);
    std::iota(moving.begin(), moving.end(), 0);
    for (int round = 0; round < most_rounds && !moving.empty(); ++round) {
        if (round == mirrored_rounds)
            for (const Index upper : std::vector(moving)) {
                const Root lower = root(modes_ + upper);
                set_root(modes_ + upper, {lower.home, lower.move * Complex(1.01, 0.02)});
                moving.push_back(modes_ + upper);
            }
        std::vector<Index> unsettled;
        for (const Index index : moving) {
            progress.report(1 - std::pow(0.6, round));
            const double moved = step(index);
            const Root now = root(index);
            if (round < mirrored_rounds)
                set_root(modes_ + index, {std::conj(now.home), std::conj(now.move)});
            // The error falls with the cube of the step. Late in the day, a tiny step is only rounding.
            if (moved > std::min(1e-7 * std::abs(now.move), 1e-5 * clearance_) &&
                (round < 3 * mirrored_rounds || moved > 1e-15 * std::abs(now.home)))
                unsettled.push_back(index);
        }
        moving = std::move(unsettled);
    }
    std::vector<Root> found;
    for (Index index = 0; index < 2 * modes_; ++index) {
        Root s = root(index);
        if (std::abs(s.home.imag() + s.move.imag()) < 1e-7 * std::abs(s.home + s.move))
            s.move.imag(-s.home.imag());
        if (s.home.imag() + s.move.imag() >= 0)
            found.push_back(s);
    }
    return found;
}

ComplexVector AssemblyRoots::forces(Root root) {
    evaluate(root);
    // The matrix is singular, so its inverse turns almost any vector into its null vector.
    ComplexMatrix null = ComplexVector::NullaryExpr(
        matrix_.rows(), [](Index k) { return std::polar(1.0, golden_angle * static_cast<double>(k * k)); });
    for (int round = 0; round < 2; ++round) {
        ComplexMatrix next = solve(matrix_, null);
        if (!next.allFinite()) {
            matrix_.diagonal().array() += 8 * epsilon * (1 + matrix_.diagonal().array().abs());
            next = solve(matrix_, null);
        }
        null = next / largest(next);
    }
    // With x the shape, this is x' Q' x for the whole matrix Q.
    const ComplexVector moved = compliance_.lazyProduct(null);
    const Complex square = moved.cwiseProduct(assembly_.resistance.lazyProduct(moved)).sum() -
                           null.cwiseProduct(compliance_slope_.lazyProduct(null)).sum();
    return null / std::sqrt(square);
}

} // namespace modal
