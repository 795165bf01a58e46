#include "../algebra/poles.hpp"
#include "rational.hpp"

#include <algorithm>
#include <map>

namespace modal {
namespace {

std::vector<Index> mirrors(const std::vector<Complex>& poles) {
    std::vector<Index> mirror;
    for (Index k = 0; k < count(poles); ++k)
        mirror.push_back(k + (poles[k].imag() > 0 ? 1 : 0) - (poles[k].imag() < 0 ? 1 : 0));
    return mirror;
}

/// First-order sections in series, one for each pole. Their coupling is about a bandwidth, so all states are alike in
/// size.
Block make_term(const Rational& rational, const std::vector<PreciseComplex>& poles, const Clusters::Group& group,
                Index power) {
    const Index size = count(group.members);
    Block term{{}, ComplexMatrix::Zero(size, size), ComplexMatrix::Zero(size, 1), ComplexMatrix(1, size), {}};
    double step = 0;
    for (Index k = 0; k < size; ++k) {
        term.a(k, k) = to_double(poles[group.members[k]]);
        step += pole_width(term.a(k, k), rational.domain()) / static_cast<double>(size);
    }
    if (size > 1)
        term.a.diagonal(1).setConstant(step);
    term.b(size - 1) = 1;
    const std::vector<PreciseComplex> gains = rational.principal_part(poles, group.members, power, step);
    for (Index k = 0; k < size; ++k)
        term.c(k) = group.weight * to_double(gains[k]);
    return term;
}

Expansion expand(const Rational& rational, double rounding, const std::string& remedy, Progress progress) {
    const Domain domain = rational.domain();
    std::vector<PreciseComplex> poles = rational.poles(progress.part(0, 0.6));
    const std::vector<Complex> exact = to_double(poles);
    std::vector<Complex> stable = exact;
    require_stable(stable, domain, rounding, 0, remedy);
    Clusters clusters(stable, mirrors(exact));
    for (Index k = 0; k < count(poles); ++k) {
        if (stable[k] != exact[k])
            poles[k] = to_precise(stable[k]);
        if (const Index first = std::find(stable.begin(), stable.end(), stable[k]) - stable.begin(); first < k)
            clusters.join(first, k);
    }

    Expansion expansion{domain, 1, 1, {}, {}, std::max<Index>(0, 1 - rational.shift())};
    Index power = std::max<Index>(0, rational.shift());
    Polynomial direct;
    if (domain == Domain::z) {
        power = expansion.delay_samples - 1 + rational.shift();
        direct = rational.series(expansion.delay_samples + rational.excess(), false);
        direct.insert(direct.begin(), expansion.delay_samples - count(direct), 0);
    } else {
        direct = rational.series(rational.excess() + 1, false);
        std::reverse(direct.begin(), direct.end());
    }
    for (const double value : direct)
        expansion.direct.emplace_back(Matrix::Constant(1, 1, value));

    std::map<std::vector<Index>, Block> known;
    do {
        expansion.terms.clear();
        const std::vector<Clusters::Group> groups = clusters.groups();
        for (const Clusters::Group& group : groups) {
            progress.part(0.6, 1).report(expansion.terms.size(), groups.size());
            if (count(group.members) > limits::block_states)
                fail(group.members.size(), " poles are too crowded to separate; the limit is ", limits::block_states,
                     ". Split the filter into two in series");
            if (known.count(group.members) == 0)
                known[group.members] = make_term(rational, poles, group, power);
            expansion.terms.push_back(known[group.members]);
        }
    } while (clusters.join_cancelling(expansion.terms, domain));
    return expansion;
}

} // namespace

TransferFunction TransferFunction::from_coefficients(Domain domain, Polynomial b, Polynomial a) {
    return {domain, {std::move(b)}, {std::move(a)}, {}, {}};
}

TransferFunction TransferFunction::from_roots(Domain domain, std::vector<Complex> zeros, std::vector<Complex> poles,
                                              double gain) {
    return {domain, {{gain}}, {}, std::move(zeros), std::move(poles)};
}

TransferFunction TransferFunction::from_sections(Domain domain, const Matrix& sections) {
    if (sections.cols() != 6 || sections.rows() == 0)
        fail("sos is ", sections.rows(), " x ", sections.cols(),
             " but needs six numbers for each section: b0 b1 b2 a0 a1 a2");
    TransferFunction filter{domain, {}, {}, {}, {}};
    for (const auto& row : sections.rowwise()) {
        filter.numerators.push_back({row(0), row(1), row(2)});
        filter.denominators.push_back({row(3), row(4), row(5)});
    }
    return filter;
}

Conversion diagonalize(const TransferFunction& filter, const ConversionOptions& options, Progress progress) {
    const Rational rational(filter);
    const bool long_denominator = std::any_of(filter.denominators.begin(), filter.denominators.end(),
                                              [](const Polynomial& a) { return a.size() > 3; });
    std::string remedy = "'terms' still lists its expansion";
    if (long_denominator)
        remedy = words(
            "Rounding the coefficients of a high order often does this: give the filter as sos, or as zeros and poles",
            options.rounding > double_rounding ? ", or read it from a file, since typed numbers keep only 32 bits"
                                               : "");
    return convert(
        expand(rational, options.rounding, remedy, progress.part(0, 0.9)), options,
        [&](Complex x) { return ComplexMatrix::Constant(1, 1, to_double(rational.at(to_precise(x)))).eval(); }, 64,
        progress.part(0.9, 1));
}

TransferFunction multiply_out(const TransferFunction& filter) {
    const Rational rational(filter);
    auto [b, a] = rational.coefficients();
    if (filter.domain == Domain::z)
        b.insert(b.begin(), -rational.excess(), 0);
    else
        (rational.shift() > 0 ? b : a).resize((rational.shift() > 0 ? b : a).size() + std::abs(rational.shift()), 0);
    return TransferFunction::from_coefficients(filter.domain, b, a);
}

} // namespace modal
