#include "poles.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace modal {
namespace {

/// Terms may be this much larger than their sum. It costs 3 of 16 digits, and keeps ordinary filters as plain modes.
constexpr double most_cancellation = 1000;
/// A block is played apart from the modes, and fades apart from them, so while it is small it takes in all that it
/// cancels.
constexpr double most_block_cancellation = 1.5;
constexpr Index small_block = 32;
/// The highest multiplicity that is looked for on the stability boundary.
constexpr Index most_repeats = 12;

double excess(Complex pole, Domain domain) {
    return domain == Domain::z ? std::abs(pole) - 1 : pole.real();
}

Complex onto_boundary(Complex pole, Domain domain) {
    return domain == Domain::z ? pole / std::abs(pole) : Complex(0, pole.imag());
}

/// Rounding splits an m-fold pole into a small star, whose centre stays put. Rejoins the star that `poles[k]` is in.
bool rejoin(std::vector<Complex>& poles, Index k, Domain domain, double tolerance, double scale) {
    std::vector<Index> near(poles.size());
    std::iota(near.begin(), near.end(), 0);
    const Index most = std::min(most_repeats, count(poles));
    std::partial_sort(near.begin(), near.begin() + most, near.end(), [&](Index a, Index b) {
        return std::norm(poles[a] - poles[k]) < std::norm(poles[b] - poles[k]);
    });
    for (Index m = most; m >= 2; --m) {
        Complex centre = 0;
        for (Index j = 0; j < m; ++j)
            centre += poles[near[j]] / static_cast<double>(m);
        if (std::abs(excess(centre, domain)) > tolerance)
            continue;
        // The polynomial with these roots must be (x - centre)^m to within rounding.
        ComplexPolynomial polynomial{1};
        for (Index j = 0; j < m; ++j)
            add_root(polynomial, (poles[near[j]] - centre) / scale);
        if (std::any_of(polynomial.begin() + 1, polynomial.end(),
                        [&](Complex c) { return std::abs(c) > 4 * tolerance / scale; }))
            continue;
        if (std::abs(centre.imag()) <= tolerance)
            centre = centre.real();
        for (Index j = 0; j < m; ++j)
            poles[near[j]] = onto_boundary(centre, domain);
        return true;
    }
    return false;
}

/// The pole that cannot be made stable, if any.
const Complex* stabilise(std::vector<Complex>& poles, Domain domain, double rounding, double norm) {
    const Complex* worst = nullptr;
    for (Index k = 0; k < count(poles); ++k) {
        const double outside = excess(poles[k], domain);
        const double tolerance = rounding * std::abs(poles[k]) + 1e-12 * std::max(norm, std::abs(poles[k]));
        if (outside <= 0)
            continue;
        if (outside <= tolerance)
            poles[k] = onto_boundary(poles[k], domain);
        else if (worst != nullptr || !rejoin(poles, k, domain, tolerance, std::max(norm, std::abs(poles[k]))))
            worst = worst == nullptr || outside > excess(*worst, domain) ? &poles[k] : worst;
    }
    return worst;
}

} // namespace

void add_root(ComplexPolynomial& polynomial, Complex root) {
    polynomial.emplace_back(0);
    for (Index k = count(polynomial) - 1; k > 0; --k)
        polynomial[k] -= root * polynomial[k - 1];
}

void require_stable(std::vector<Complex>& poles, Domain domain, double rounding, double norm,
                    const std::string& remedy) {
    std::vector<Complex> given = poles;
    const Complex* const worst = stabilise(poles, domain, rounding, norm);
    if (worst == nullptr)
        return;
    const bool discrete = domain == Domain::z;
    std::string text = words("the model is unstable: the pole ", format_number(worst->real(), 10));
    if (worst->imag() != 0)
        text += words(" +- ", std::abs(worst->imag()), "j");
    text += discrete ? words(" is outside the unit circle by ", excess(*worst, domain)) : " is in the right half-plane";
    if (stabilise(given, discrete ? Domain::s : Domain::z, rounding, norm) == nullptr)
        text += discrete ? ". As a continuous system it is stable: if it is one, send 'domain s' or use the flag -s"
                         : ". As a discrete system it is stable: if it is one, send 'domain z'";
    fail(text, ". ", remedy);
}

double pole_width(Complex pole, Domain domain) {
    // The floors are rings of a few seconds at audio rates.
    return std::abs(excess(pole, domain)) + (domain == Domain::z ? 1e-5 : 0.05 + 1e-5 * std::abs(pole));
}

Clusters::Clusters(std::vector<Complex> poles, std::vector<Index> mirror)
    : poles_(std::move(poles)), mirror_(std::move(mirror)), label_(poles_.size()) {
    std::iota(label_.begin(), label_.end(), 0);
}

void Clusters::join(Index a, Index b) {
    for (const auto& [first, second] : {std::pair(a, b), std::pair(mirror_[a], mirror_[b])}) {
        const Index from = std::max(label_[first], label_[second]);
        const Index to = std::min(label_[first], label_[second]);
        std::replace(label_.begin(), label_.end(), from, to);
    }
}

std::vector<Clusters::Group> Clusters::groups() const {
    std::map<Index, std::vector<Index>> members;
    for (Index k = 0; k < count(label_); ++k)
        members[label_[k]].push_back(k);
    std::vector<Group> groups;
    for (auto& [label, poles] : members)
        if (const Index image = label_[mirror_[label]]; image >= label)
            groups.push_back({std::move(poles), image == label ? 1.0 : 2.0});
    return groups;
}

bool Clusters::join_cancelling(const std::vector<Block>& terms, Domain domain) {
    if (terms.empty())
        return false;
    // Each port gets a weight of its own, so that one sum stands for all pairs.
    std::vector<ComplexMatrix> b;
    std::vector<ComplexMatrix> c;
    for (const Block& term : terms) {
        b.emplace_back(term.b * ComplexVector::LinSpaced(term.b.cols(), 1, 2.7));
        c.emplace_back(ComplexVector::LinSpaced(term.c.rows(), 1, 1.9).transpose() * term.c);
    }
    const auto response = [&](Index k, Complex x) -> Complex {
        if (terms[k].a.size() > 1)
            return (c[k] * resolvent(x, terms[k].a, b[k]))(0);
        const Complex gap = x - terms[k].a(0);
        return times(times(c[k](0), b[k](0)), std::conj(gap)) / std::norm(gap);
    };
    std::vector<double> own(terms.size(), 0);
    double total = 0;
    for (Index k = 0; k < count(terms); ++k)
        for (const Complex pole : terms[k].a.diagonal()) {
            const double beyond = pole_width(pole, domain) - std::abs(excess(pole, domain));
            const Complex probe =
                domain == Domain::z ? std::polar(1 + beyond, std::arg(pole)) : Complex(beyond, pole.imag());
            Complex sum = 0;
            for (Index j = 0; j < count(terms); ++j)
                sum += response(j, probe) + std::conj(response(j, std::conj(probe)));
            total = std::max(total, std::abs(sum));
            const double size = std::abs(response(k, probe));
            own[k] = std::isfinite(size) ? std::max(own[k], size) : infinity;
        }
    // The worst go first: their rounding errors may be all that is wrong with the others.
    const double worst = *std::max_element(own.begin(), own.end());
    const std::vector<Group> before = groups();
    std::vector<std::pair<Index, Index>> joins;
    for (Index k = 0; k < count(terms); ++k) {
        std::pair<Index, Index> nearest{-1, -1};
        double distance = infinity;
        const bool small = terms[k].a.rows() > 1 && terms[k].a.rows() < small_block;
        const double limit =
            std::max((small ? most_block_cancellation : most_cancellation) * total, std::min(1e300, 1e-4 * worst));
        for (Index other = 0; own[k] > limit && other < count(poles_); ++other)
            for (const Index member : before[k].members)
                if (!together(member, other) && std::norm(poles_[member] - poles_[other]) < distance) {
                    distance = std::norm(poles_[member] - poles_[other]);
                    nearest = {member, other};
                }
        // A block and its own conjugate are played as one anyway, and apart it still has a pitch.
        if (nearest.first >= 0 &&
            (own[k] > most_cancellation * total || !together(mirror_[nearest.first], nearest.second)))
            joins.push_back(nearest);
    }
    for (const auto& [member, other] : joins)
        join(member, other);
    return !joins.empty();
}

} // namespace modal
