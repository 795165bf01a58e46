#include "cauchy.hpp"

namespace modal {
namespace {

constexpr Index smallest_group = 48;

Complex reciprocal(Complex value) {
    return std::conj(value) * (1 / std::norm(value));
}

} // namespace

CauchySum::CauchySum(ComplexVector points, ComplexVector weights)
    : points_(std::move(points)), weights_(std::move(weights)) {
    groups_.reserve(4 * points_.size() / smallest_group + 1);
    add_group(0, points_.size());
}

Index CauchySum::add_group(Index begin, Index end) {
    const Index index = count(groups_);
    groups_.emplace_back();
    Group group{begin, end, end > begin ? points_.segment(begin, end - begin).mean() : 0, 1e-300};
    for (Index k = begin; k < end; ++k)
        group.radius = std::max(group.radius, std::norm(points_(k) - group.centre));
    group.radius = std::sqrt(group.radius);
    if (end - begin <= smallest_group) {
        for (Index k = begin; k < end; ++k) {
            const Complex offset = (points_(k) - group.centre) / group.radius;
            Complex term = weights_(k);
            for (Complex& moment : group.moments)
                moment += std::exchange(term, times(term, offset));
        }
    } else {
        add_group(begin, (begin + end) / 2);
        group.second = add_group((begin + end) / 2, end);
        for (const Index half : {index + 1, group.second}) {
            // To the new radius, and then to the new centre by Pascal's triangle.
            Moments moved = groups_[half].moments;
            double scale = 1;
            for (Complex& moment : moved)
                moment *= std::exchange(scale, scale * groups_[half].radius / group.radius);
            const Complex shift = (groups_[half].centre - group.centre) / group.radius;
            for (Index row = 1; row < order; ++row)
                for (Index n = order - 1; n >= row; --n)
                    moved[n] += times(shift, moved[n - 1]);
            for (Index n = 0; n < order; ++n)
                group.moments[n] += moved[n];
        }
    }
    groups_[index] = group;
    return index;
}

template <class Far, class Near>
Complex CauchySum::visit(Index group, Complex at, const Far& from_afar, const Near& one_by_one) const noexcept {
    const Group& own = groups_[group];
    if (std::norm(at - own.centre) > 9 * own.radius * own.radius)
        return from_afar(own, at - own.centre);
    if (own.second == 0)
        return one_by_one(own);
    return visit(group + 1, at, from_afar, one_by_one) + visit(own.second, at, from_afar, one_by_one);
}

Complex CauchySum::operator()(Complex at) const noexcept {
    const auto from_afar = [](const Group& group, Complex gap) {
        const Complex inverse = reciprocal(gap);
        const Complex ratio = group.radius * inverse;
        const Complex square = times(ratio, ratio);
        Complex even = 0; // Two sums, so that neither waits for the other
        Complex odd = 0;
        for (Index n = order - 2; n >= 0; n -= 2) {
            even = times(even, square) + group.moments[n];
            odd = times(odd, square) + group.moments[n + 1];
        }
        return times(even + times(odd, ratio), inverse);
    };
    return visit(0, at, from_afar, [&](const Group& group) {
        Complex sum = 0;
        for (Index k = group.begin; k < group.end; ++k)
            sum += times(weights_(k), reciprocal(at - points_(k)));
        return sum;
    });
}

Complex CauchySum::log_product(Complex at) const noexcept {
    const auto from_afar = [](const Group& group, Complex gap) {
        const Complex ratio = group.radius * reciprocal(gap);
        Complex sum = 0;
        for (Index n = order - 1; n > 0; --n)
            sum = times(sum + group.moments[n] / static_cast<double>(n), ratio);
        return static_cast<double>(group.end - group.begin) * Complex(std::log(std::norm(gap)) / 2, std::arg(gap)) -
               sum;
    };
    return visit(0, at, from_afar, [&](const Group& group) {
        Complex product = 1;
        double factors = 0;
        for (Index k = group.begin; k < group.end; ++k)
            if (points_(k) != at) {
                product = times(product, (at - points_(k)) / group.radius);
                ++factors;
            }
        return std::log(product) + factors * std::log(group.radius);
    });
}

} // namespace modal
