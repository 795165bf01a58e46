#include "../algebra/poles.hpp"
#include "rational.hpp"

#include <algorithm>
#include <numeric>

namespace modal {
namespace {

constexpr Index most_repeated_roots = 16;

/// Whether the first `size` of `near` are one repeated pole that rounding has split. Rejoining them must change the
/// denominator by no more than rounding could, and the response by next to nothing.
bool is_split_pole(const std::vector<Complex>& poles, const std::vector<Index>& near, Index size, Domain domain,
                   double rounding) {
    Complex centre = 0;
    for (Index k = 0; k < size; ++k)
        centre += poles[near[k]] / static_cast<double>(size);
    ComplexPolynomial local{1};
    for (Index k = 0; k < size; ++k)
        add_root(local, poles[near[k]] - centre);
    const double width = pole_width(centre, domain) + 1e-3 * std::abs(centre);
    for (Index k = 2; k <= size; ++k)
        if (std::abs(local[k]) > 20 * std::sqrt(rounding) * std::pow(width, k))
            return false;
    double allowed = rounding;
    for (Index k = size; k < count(near); ++k)
        allowed *= (std::abs(centre) + std::abs(poles[near[k]])) / std::abs(centre - poles[near[k]]);
    for (Index k = 1; k <= size; ++k) {
        allowed *= 2 * std::abs(centre) * static_cast<double>(size - k + 1) / static_cast<double>(k);
        if (k > 1 && std::abs(local[k]) > allowed / 8)
            return false;
    }
    return true;
}

/// The indices of each distinct pole, whose values become equal.
std::vector<std::vector<Index>> gather_repeats(std::vector<PreciseComplex>& precise, Domain domain, double rounding) {
    const std::vector<Complex> poles = to_double(precise);
    std::vector<std::vector<Index>> groups;
    std::vector<bool> taken(poles.size(), false);
    std::vector<Index> near(poles.size());
    std::iota(near.begin(), near.end(), 0);
    for (Index first = 0; first < count(poles); ++first) {
        if (taken[first])
            continue;
        const auto distance = [&](Index k) { return taken[k] ? infinity : std::norm(poles[k] - poles[first]); };
        const Index equal = std::count_if(near.begin(), near.end(), [&](Index k) { return distance(k) == 0; });
        Index size =
            std::min<Index>(std::max(most_repeated_roots, equal), std::count(taken.begin(), taken.end(), false));
        std::partial_sort(near.begin(), near.begin() + size, near.end(),
                          [&](Index a, Index b) { return distance(a) < distance(b); });
        while (size > equal && !is_split_pole(poles, near, size, domain, rounding))
            --size;
        std::vector<Index>& members = groups.emplace_back(near.begin(), near.begin() + size);
        std::sort(members.begin(), members.end());
        PreciseComplex sum = 0;
        for (const Index member : members)
            sum += precise[member];
        for (const Index member : members) {
            precise[member] = sum / size;
            taken[member] = true;
        }
    }
    return groups;
}

/// From the factors of z / (z - pole)^k to those of 1 / (1 - pole / z)^k, both from k = 1 up.
std::vector<PreciseComplex> in_powers_of_delay(const std::vector<PreciseComplex>& factors, const PreciseComplex& pole) {
    std::vector<PreciseComplex> residues(factors.size());
    PreciseComplex scale = 1;
    for (Index k = 0; k < count(factors); ++k, scale *= pole) {
        PreciseComplex part = factors[k] / scale;
        for (Index j = 0; j <= k; ++j) { // The binomial expansion of (1 - (1 - pole / z))^k
            residues[k - j] += part;
            part = -part * (k - j) / (j + 1);
        }
    }
    return residues;
}

} // namespace

PartialFractions partial_fractions(const TransferFunction& filter, double rounding, Progress progress) {
    const Rational rational(filter);
    const bool discrete = filter.domain == Domain::z;
    std::vector<PreciseComplex> poles = rational.poles(progress.part(0, 0.6));
    PartialFractions fractions{
        filter.domain, {}, rational.series(discrete ? 1 - rational.shift() : rational.excess() + 1, discrete)};
    if (discrete)
        std::reverse(fractions.direct.begin(), fractions.direct.end());
    for (const std::vector<Index>& members : gather_repeats(poles, filter.domain, rounding)) {
        progress.part(0.6, 1).report(fractions.terms.size(), poles.size());
        const PreciseComplex& pole = poles[members[0]];
        std::vector<PreciseComplex> residues = rational.principal_part(
            poles, members, discrete ? rational.shift() - 1 : std::max<Index>(0, rational.shift()), 1);
        std::reverse(residues.begin(), residues.end());
        if (discrete)
            residues = in_powers_of_delay(residues, pole);
        for (Index k = 0; k < count(residues); ++k) {
            const Complex residue = to_double(residues[k]);
            fractions.terms.push_back(
                {to_double(pole), pole.imag() == 0 ? residue.real() : residue, static_cast<int>(k + 1)});
        }
    }
    return fractions;
}

TransferFunction combine(const PartialFractions& fractions) {
    std::vector<Complex> poles;
    for (const Term& term : fractions.terms)
        for (Index have = std::count(poles.begin(), poles.end(), term.pole); have < term.power; ++have)
            poles.push_back(term.pole);
    const auto without = [&](Complex pole, int power) {
        ComplexPolynomial product{1};
        for (const Complex other : poles)
            if (other != pole || power-- <= 0)
                add_root(product, other);
        return product;
    };
    const ComplexPolynomial a = without(0, 0);
    const Index size = std::max<Index>(1, count(poles) + count(fractions.direct));
    ComplexPolynomial b(size, 0);
    Polynomial gross(size, 0);
    const auto add = [&](const ComplexPolynomial& part, Complex factor, Index offset) {
        for (Index k = 0; k < count(part); ++k) {
            b[offset + k] += factor * part[k];
            gross[offset + k] += std::abs(factor * part[k]);
        }
    };
    for (Index k = 0; k < count(fractions.direct); ++k)
        add(a, fractions.direct[k], k);
    for (const Term& term : fractions.terms) {
        const ComplexPolynomial part = without(term.pole, term.power);
        add(part, term.residue, fractions.domain == Domain::z ? 0 : size - count(part));
    }
    // What is left of a sum that should be 0 would be a false zero, far out.
    Polynomial numerator;
    for (Index k = 0; k < size; ++k) {
        const bool noise = std::abs(b[k].real()) <= 4 * epsilon * static_cast<double>(size) * gross[k];
        if (!noise || !numerator.empty() || fractions.domain == Domain::z || k + 1 == size)
            numerator.push_back(noise ? 0 : b[k].real());
    }
    while (fractions.domain == Domain::z && numerator.size() > 1 && numerator.back() == 0)
        numerator.pop_back();
    Polynomial denominator;
    for (const Complex coefficient : a)
        denominator.push_back(coefficient.real());
    return TransferFunction::from_coefficients(fractions.domain, numerator, denominator);
}

} // namespace modal
