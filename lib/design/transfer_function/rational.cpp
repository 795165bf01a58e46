#include "rational.hpp"

#include <algorithm>

namespace modal {
namespace {

void require_finite(bool finite, const char* name) {
    if (!finite)
        fail("the ", name, " has a number that is not finite");
}

/// A row vector times functions of the bidiagonal matrix J that has the nodes on its diagonal and `step` above it.
/// The first row of f(J) holds the divided differences of f (Opitz, 1964).
struct Differences {
    std::vector<PreciseComplex> nodes;
    Precise step;
    std::vector<PreciseComplex> row;

    /// row (J - root)
    void multiply(const PreciseComplex& root) {
        for (Index k = count(row) - 1; k >= 0; --k) {
            row[k] *= nodes[k] - root;
            if (k > 0)
                row[k] += row[k - 1] * step;
        }
    }
    /// row / (J - root)
    void divide(const PreciseComplex& root) {
        for (Index k = 0; k < count(row); ++k)
            row[k] = (k > 0 ? row[k] - row[k - 1] * step : row[k]) / (nodes[k] - root);
    }
    void multiply(const PrecisePolynomial& polynomial) {
        if (row.size() == 1) {
            row[0] *= evaluate(polynomial, nodes[0]);
            return;
        }
        const std::vector<PreciseComplex> start = std::exchange(row, std::vector<PreciseComplex>(row.size()));
        for (const Precise& coefficient : polynomial) {
            multiply(PreciseComplex(0));
            for (Index k = 0; k < count(row); ++k)
                row[k] += start[k] * coefficient;
        }
    }
};

PreciseComplex raise(PreciseComplex base, Index power) {
    PreciseComplex result = 1;
    for (Index left = std::abs(power); left > 0; left /= 2, base *= base)
        if (left % 2 == 1)
            result *= base;
    return power < 0 ? 1 / result : result;
}

/// The first `terms` coefficients of the product of `above` over that of `below`, all read from the same end.
PrecisePolynomial quotient(const std::vector<PrecisePolynomial>& above, const std::vector<PrecisePolynomial>& below,
                           Index terms, bool from_the_end) {
    const auto at = [&](const PrecisePolynomial& p, Index k) -> const Precise& {
        return p[from_the_end ? count(p) - 1 - k : k];
    };
    PrecisePolynomial series(terms, 0);
    if (terms > 0)
        series[0] = 1;
    Index filled = 1;
    for (const PrecisePolynomial& factor : above) {
        for (Index n = std::min(terms, filled + count(factor) - 1) - 1; n >= 0; --n) {
            Precise sum = 0;
            for (Index k = std::max<Index>(0, n - filled + 1); k <= n && k < count(factor); ++k)
                sum += at(factor, k) * series[n - k];
            series[n] = sum;
        }
        filled += count(factor) - 1;
    }
    for (const PrecisePolynomial& factor : below)
        for (Index n = 0; n < terms; ++n) {
            for (Index k = 1; k <= n && k < count(factor); ++k)
                series[n] -= at(factor, k) * series[n - k];
            series[n] /= at(factor, 0);
        }
    return series;
}

Polynomial rounded(const PrecisePolynomial& polynomial, const Precise& divisor = 1) {
    Polynomial result;
    for (const Precise& coefficient : polynomial)
        result.push_back((coefficient / divisor).convert_to<double>());
    return result;
}

} // namespace

Index Rational::degree(const std::vector<PrecisePolynomial>& factors) noexcept {
    Index sum = 0;
    for (const PrecisePolynomial& factor : factors)
        sum += count(factor) - 1;
    return sum;
}

void Rational::add(const Polynomial& factor, bool below) {
    const char* const name = below ? "denominator" : "numerator";
    if (factor.empty())
        fail("the ", name, " is missing; send ", below ? "a" : "b", ", or sos, or zeros and poles");
    require_finite(std::all_of(factor.begin(), factor.end(), [](double c) { return std::isfinite(c); }), name);
    const auto used = [](double c) { return c != 0; };
    const auto first = std::find_if(factor.begin(), factor.end(), used);
    const auto last = std::find_if(factor.rbegin(), factor.rend(), used).base();
    if (first == factor.end()) {
        if (below)
            fail("the denominator is all zeros");
        numerators_.push_back({0});
        return;
    }
    shift_ += (below ? -1 : 1) * (domain_ == Domain::z ? factor.begin() + 1 - last : factor.end() - last);
    (below ? denominators_ : numerators_).emplace_back(first, last);
}

void Rational::add(std::vector<Complex> roots, bool below) {
    const char* const name = below ? "pole" : "zero";
    require_finite(std::all_of(roots.begin(), roots.end(), is_finite), below ? "list of poles" : "list of zeros");
    auto& factors = below ? denominators_ : numerators_;
    while (!roots.empty()) {
        const Complex root = roots.back();
        roots.pop_back();
        const Precise re = root.real();
        const Precise im = root.imag();
        if (root == 0.0) {
            shift_ += below ? -1 : 1;
            continue;
        }
        const auto partner = std::min_element(roots.begin(), roots.end(), [&](Complex a, Complex b) {
            return std::norm(a - std::conj(root)) < std::norm(b - std::conj(root));
        });
        const double miss = partner == roots.end() ? infinity : std::abs(*partner - std::conj(root));
        if (miss < std::abs(root.imag()) && miss <= 1e-6 * std::abs(root)) {
            factors.push_back({1, -2 * re, re * re + im * im});
            roots.erase(partner);
        } else if (std::abs(root.imag()) <= 1e-12 * std::abs(root)) {
            factors.push_back({1, -re});
        } else {
            fail("the ", name, " ", root.real(), " ", root.imag(), " has no conjugate; add ", root.real(), " ",
                 -root.imag());
        }
    }
}

Rational::Rational(const TransferFunction& filter) : domain_(filter.domain) {
    const auto require_order = [](const std::vector<Polynomial>& factors, const std::vector<Complex>& roots) {
        Index order = count(roots);
        for (const Polynomial& factor : factors)
            order += count(factor) - 1;
        if (order > limits::filter_order)
            fail("the filter has the order ", order, "; the limit is ", limits::filter_order);
    };
    require_order(filter.numerators, filter.zeros);
    require_order(filter.denominators, filter.poles);
    for (const Polynomial& factor : filter.numerators)
        add(factor, false);
    for (const Polynomial& factor : filter.denominators)
        add(factor, true);
    add(filter.zeros, false);
    add(filter.poles, true);
    if (domain_ == Domain::s || excess() <= 0)
        return;
    if (filter.zeros.empty())
        fail("the filter is not causal: a starts with more zeros than b does, so the output would come before the "
             "input");
    shift_ -= excess();
}

PreciseComplex Rational::at(const PreciseComplex& x) const {
    PreciseComplex above = raise(x, shift_);
    PreciseComplex below = 1;
    for (const PrecisePolynomial& factor : numerators_)
        above *= evaluate(factor, x);
    for (const PrecisePolynomial& factor : denominators_)
        below *= evaluate(factor, x);
    return above / below;
}

std::vector<PreciseComplex> Rational::poles(Progress progress) const {
    std::vector<PreciseComplex> poles(domain_ == Domain::s ? std::max<Index>(0, -shift_) : 0);
    for (const PrecisePolynomial& factor : denominators_)
        for (const PreciseComplex& root : find_roots(factor, progress))
            poles.push_back(root);
    return poles;
}

Polynomial Rational::series(Index terms, bool rising) const {
    return rounded(quotient(numerators_, denominators_, std::max<Index>(0, terms), rising));
}

std::vector<PreciseComplex> Rational::principal_part(const std::vector<PreciseComplex>& poles,
                                                     const std::vector<Index>& members, Index power,
                                                     double step) const {
    Differences f{{}, step, std::vector<PreciseComplex>(members.size())};
    for (const Index member : members)
        f.nodes.push_back(poles[member]);
    f.row[0] = raise(PreciseComplex(step), 1 - count(members));
    for (const PrecisePolynomial& factor : denominators_)
        f.row[0] /= factor[0];
    // For one pole, one division at the end does for all.
    const bool single = members.size() == 1;
    PreciseComplex others = single ? raise(f.nodes[0], -power) : 1;
    for (Index k = 0; !single && k < std::abs(power); ++k)
        power > 0 ? f.multiply(PreciseComplex(0)) : f.divide(0);
    for (const PrecisePolynomial& factor : numerators_)
        f.multiply(factor);
    for (Index k = 0; k < count(poles); ++k) {
        if (std::binary_search(members.begin(), members.end(), k))
            continue;
        if (single)
            others *= f.nodes[0] - poles[k];
        else
            f.divide(poles[k]);
    }
    f.row[0] /= others;
    return f.row;
}

std::pair<Polynomial, Polynomial> Rational::coefficients() const {
    const PrecisePolynomial below = quotient(denominators_, {}, degree(denominators_) + 1, false);
    return {rounded(quotient(numerators_, {}, degree(numerators_) + 1, false), below[0]), rounded(below, below[0])};
}

} // namespace modal
