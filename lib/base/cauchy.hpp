#pragma once

#include "matrix.hpp"

#include <array>

namespace modal {

/// Sums over very many points of the complex plane, in a time that grows with the logarithm of their number, and to
/// about 1e-10. Groups of points that are far away count by their multipoles, after Barnes and Hut. It allocates.
class CauchySum {
public:
    /// Points that follow one another should be near one another.
    CauchySum(ComplexVector points, ComplexVector weights);

    /// The sum of weight / (at - point).
    Complex operator()(Complex at) const noexcept;
    /// A logarithm of the product of all (at - point) that are not 0. The weights must be 1.
    Complex log_product(Complex at) const noexcept;

private:
    static constexpr Index order = 20;
    using Moments = std::array<Complex, order>;
    struct Group {
        Index begin = 0;
        Index end = 0;
        Complex centre;
        double radius = 0;
        Index second = 0;  ///< Its halves are the next group and this one; 0 if it has none
        Moments moments{}; ///< The sums of weight ((point - centre) / radius)^n
    };

    Index add_group(Index begin, Index end);
    template <class Far, class Near>
    Complex visit(Index group, Complex at, const Far& from_afar, const Near& one_by_one) const noexcept;

    ComplexVector points_;
    ComplexVector weights_;
    std::vector<Group> groups_;
};

} // namespace modal
