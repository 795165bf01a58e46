// The Aberth-Ehrlich iteration, first in double, then in 100 digits.
#include "precise.hpp"

#include "../../base/error.hpp"

#include <algorithm>

namespace modal {
namespace {

constexpr int most_sweeps = 1000;

/// Starting points on the circles that the upper convex hull of the coefficients' logarithms gives (Bini, 1996).
std::vector<Complex> first_guesses(const std::vector<double>& a) {
    const auto slope = [&](Index from, Index to) {
        return (std::log(std::abs(a[to])) - std::log(std::abs(a[from]))) / static_cast<double>(to - from);
    };
    std::vector<Index> hull;
    for (Index k = 0; k < count(a); ++k) {
        if (a[k] == 0)
            continue;
        while (hull.size() >= 2 && slope(hull[hull.size() - 2], hull.back()) <= slope(hull.back(), k))
            hull.pop_back();
        hull.push_back(k);
    }
    std::vector<Complex> guesses;
    for (Index edge = 1; edge < count(hull); ++edge) {
        const auto roots = static_cast<double>(hull[edge] - hull[edge - 1]);
        for (Index k = hull[edge - 1]; k < hull[edge]; ++k)
            guesses.push_back(
                std::polar(std::exp(std::clamp(slope(hull[edge - 1], hull[edge]), -300.0, 300.0)),
                           (two_pi * static_cast<double>(k) + 1.7) / roots + 0.7 * static_cast<double>(edge)));
    }
    return guesses;
}

/// p / p' at x, or 0 where p is rounding noise. Outside the unit circle it runs backwards, which cannot overflow.
Complex newton_step(const std::vector<double>& a, Complex x) {
    const bool outside = std::norm(x) > 1;
    const Complex y = outside ? 1.0 / x : x;
    const double size = std::abs(y);
    Complex value = 0;
    Complex slope = 0;
    double gross = 0;
    for (Index k = 0; k < count(a); ++k) {
        const double coefficient = a[outside ? count(a) - 1 - k : k];
        slope = times(slope, y) + value;
        value = times(value, y) + coefficient;
        gross = gross * size + std::abs(coefficient);
    }
    if (std::abs(value) <= 2 * epsilon * gross)
        return 0;
    return outside ? x / (static_cast<double>(a.size() - 1) - y * slope / value) : value / slope;
}

std::vector<Complex> rough_roots(const std::vector<double>& a, Progress progress) {
    std::vector<Complex> roots = first_guesses(a);
    std::vector<bool> done(roots.size(), false);
    for (int sweep = 0; sweep < 200 && std::count(done.begin(), done.end(), false) > 0; ++sweep) {
        progress.check();
        for (Index i = 0; i < count(roots); ++i) {
            if (done[i])
                continue;
            Complex repulsion = 0;
            for (const Complex other : roots)
                if (other != roots[i])
                    repulsion += std::conj(roots[i] - other) / std::norm(roots[i] - other);
            const Complex newton = newton_step(a, roots[i]);
            const Complex step = newton / (1.0 - newton * repulsion);
            roots[i] -= is_finite(step) ? step : 0;
            done[i] = !(std::abs(step) > 4 * epsilon * std::abs(roots[i]));
        }
    }
    return roots;
}

PrecisePolynomial derivative(PrecisePolynomial polynomial) {
    polynomial.pop_back();
    for (Index k = 0; k < count(polynomial); ++k)
        polynomial[k] *= count(polynomial) - k;
    return polynomial;
}

class Polisher {
public:
    Polisher(const PrecisePolynomial& polynomial, const std::vector<Complex>& rough)
        : polynomial_(polynomial), slope_(derivative(polynomial)), rounded_(rough), gaps_(rough.size()),
          states_(rough.size(), State::moving) {
        // The nudge parts equal guesses, and lets a conjugate pair become two real roots.
        for (const Complex root : rough)
            roots_.push_back(to_precise(root) +
                             to_precise(root * std::polar(1e-17, static_cast<double>(roots_.size() + 1))));
        for (const Precise& coefficient : polynomial)
            sizes_.push_back(std::abs(coefficient.convert_to<double>()));
    }

    std::vector<PreciseComplex> run(Progress progress) {
        for (int sweep = 0; std::count(states_.begin(), states_.end(), State::moving) > 0; ++sweep) {
            if (sweep == most_sweeps)
                fail("the roots of the denominator did not converge; give the filter as sos, or as zeros and poles");
            for (Index i = 0; i < count(roots_); ++i) {
                progress.report(sweep == 0 ? i : count(roots_), count(roots_));
                if (states_[i] == State::moving)
                    improve(i);
            }
        }
        for (Index i = 0; i < count(roots_); ++i)
            if (states_[i] == State::repeated)
                coalesce(i);
        return roots_;
    }

private:
    enum class State { moving, simple, repeated };

    Complex gap(Index i, Index j) const {
        const Complex rough = rounded_[i] - rounded_[j];
        return std::norm(rough) > 1e-10 * std::norm(rounded_[i]) ? rough : to_double(roots_[i] - roots_[j]);
    }

    bool is_noise(const PreciseComplex& value, Complex x) const {
        double gross = 0;
        const double size = std::abs(x);
        for (const double coefficient : sizes_)
            gross = gross * size + coefficient;
        return std::isfinite(gross) && std::abs(to_double(value)) <= 1e-96 * gross;
    }

    void improve(Index i) {
        Complex repulsion = 0;
        gaps_[i] = infinity;
        for (Index j = 0; j < count(roots_); ++j)
            if (j != i) {
                const Complex difference = gap(i, j);
                repulsion += std::conj(difference) / std::norm(difference);
                gaps_[i] = std::min(gaps_[i], std::norm(difference));
            }
        gaps_[i] = std::sqrt(gaps_[i]);
        const PreciseComplex value = evaluate(polynomial_, roots_[i]);
        const double size = std::abs(rounded_[i]);
        // Guesses close in on a repeated root until they meet, or until even 100 digits are noise.
        if (gaps_[i] < 1e-24 * size || is_noise(value, rounded_[i])) {
            states_[i] = State::repeated;
            return;
        }
        const PreciseComplex step = value / (evaluate(slope_, roots_[i]) - value * to_precise(repulsion));
        roots_[i] -= step;
        rounded_[i] = to_double(roots_[i]);
        if (std::abs(to_double(step)) < 1e-11 * std::min(gaps_[i], size)) // Convergence is cubic
            states_[i] = State::simple;
    }

    /// An m-fold root is a simple root of the (m - 1)-th derivative.
    void coalesce(Index first) {
        std::vector<Index> members{first};
        states_[first] = State::simple;
        for (Index k = 0; k < count(members); ++k)
            for (Index j = 0; j < count(roots_); ++j)
                if (states_[j] == State::repeated &&
                    std::abs(gap(members[k], j)) <=
                        std::max(6 * std::min(gaps_[members[k]], gaps_[j]), 1e-20 * std::abs(rounded_[j]))) {
                    members.push_back(j);
                    states_[j] = State::simple;
                }
        PreciseComplex centre = 0;
        PrecisePolynomial reduced = polynomial_;
        for (const Index member : members) {
            centre += roots_[member] / count(members);
            if (member != first)
                reduced = derivative(reduced);
        }
        const PrecisePolynomial slope = derivative(reduced);
        for (int step = 0; step < 10; ++step)
            centre -= evaluate(reduced, centre) / evaluate(slope, centre);
        for (const Index member : members)
            roots_[member] = centre;
    }

    const PrecisePolynomial& polynomial_;
    PrecisePolynomial slope_;
    std::vector<double> sizes_;
    std::vector<PreciseComplex> roots_;
    std::vector<Complex> rounded_;
    std::vector<double> gaps_;
    std::vector<State> states_;
};

std::vector<PreciseComplex> quadratic_roots(const PrecisePolynomial& p) {
    const Precise middle = -p[1] / (2 * p[0]);
    const Precise square = middle * middle - p[2] / p[0];
    const Precise offset = sqrt(abs(square));
    if (square < 0)
        return {PreciseComplex(middle, offset), PreciseComplex(middle, -offset)};
    const Precise far = middle < 0 ? middle - offset : middle + offset;
    return {PreciseComplex(far), PreciseComplex(square == 0 ? far : p[2] / p[0] / far)};
}

} // namespace

PreciseComplex evaluate(const PrecisePolynomial& polynomial, const PreciseComplex& x) {
    // Goertzel's recursion needs half the multiplications of Horner's, and there are digits to spare.
    const Precise sum = 2 * x.real();
    const Precise product = x.real() * x.real() + x.imag() * x.imag();
    Precise last = 0;
    Precise before = 0;
    for (const Precise& coefficient : polynomial) {
        before = coefficient + sum * last - product * before;
        swap(last, before);
    }
    return {last - before * x.real(), before * x.imag()};
}

std::vector<PreciseComplex> find_roots(const PrecisePolynomial& polynomial, Progress progress) {
    if (polynomial.size() <= 1)
        return {};
    if (polynomial.size() == 2)
        return {PreciseComplex(-polynomial[1] / polynomial[0])};
    if (polynomial.size() == 3)
        return quadratic_roots(polynomial);
    std::vector<double> rounded;
    for (const Precise& coefficient : polynomial)
        rounded.push_back(coefficient.convert_to<double>());
    std::vector<PreciseComplex> roots;
    for (const PreciseComplex& root : Polisher(polynomial, rough_roots(rounded, progress)).run(progress)) {
        const Complex value = to_double(root);
        if (std::abs(value.imag()) <= 1e-20 * std::abs(value))
            roots.emplace_back(root.real());
        else if (value.imag() > 0)
            roots.insert(roots.end(), {root, conj(root)});
    }
    if (roots.size() + 1 != polynomial.size())
        fail("the roots of the denominator could not be told apart; give the filter as sos, or as zeros and poles");
    return roots;
}

} // namespace modal
