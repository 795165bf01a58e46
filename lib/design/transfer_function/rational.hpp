#pragma once

#include "../algebra/precise.hpp"
#include "../transfer_function.hpp"

namespace modal {

/// A transfer function in 100 digits, as x^shift times polynomials in x, which is z or s, none with a root at 0.
class Rational {
public:
    /// Throws if the filter is incomplete, too large, not finite, not real or not causal.
    explicit Rational(const TransferFunction& filter);

    Domain domain() const noexcept { return domain_; }
    Index shift() const noexcept { return shift_; }
    /// The degree of the numerator less that of the denominator, with the shift.
    Index excess() const noexcept { return shift_ + degree(numerators_) - degree(denominators_); }

    PreciseComplex at(const PreciseComplex& x) const;

    /// Each complex one is followed by its conjugate. Those at 0 are left out in z, where they are a delay.
    std::vector<PreciseComplex> poles(Progress progress) const;

    /// The first coefficients of its series: in falling powers from x^excess, or in rising powers from x^shift.
    Polynomial series(Index terms, bool rising) const;

    /// The part of x^power N(x) / D(x) that belongs to some of its poles p[0] ... p[m-1], as the c[k] in the sum of
    /// c[k] step^(m-1-k) / ((x - p[k]) ... (x - p[m-1])). They are divided differences, found without dividing by any
    /// difference among these poles, so it does not matter how close they are. `power` stands in for the shift.
    std::vector<PreciseComplex> principal_part(const std::vector<PreciseComplex>& poles,
                                               const std::vector<Index>& members, Index power, double step) const;

    /// Each multiplied out, without the shift, over the denominator's first coefficient.
    std::pair<Polynomial, Polynomial> coefficients() const;

private:
    static Index degree(const std::vector<PrecisePolynomial>& factors) noexcept;
    void add(const Polynomial& factor, bool below);
    void add(std::vector<Complex> roots, bool below);

    Domain domain_;
    Index shift_ = 0;
    std::vector<PrecisePolynomial> numerators_;
    std::vector<PrecisePolynomial> denominators_;
};

} // namespace modal
