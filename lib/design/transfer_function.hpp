// Transfer functions and their partial fractions. All of it allocates and may be slow.
#pragma once

#include "expansion.hpp"

namespace modal {

/// In z by rising powers of 1/z; in s by falling powers of s.
using Polynomial = std::vector<double>;

/// A product of factors, kept as they were given: multiplied out in double, most filters of high order are ruined.
struct TransferFunction {
    Domain domain = Domain::z;
    std::vector<Polynomial> numerators;
    std::vector<Polynomial> denominators;
    /// Further factors (x - zero) and 1 / (x - pole), in any order, each with its conjugate. In z, a filter with more
    /// zeros than poles is delayed until it is causal.
    std::vector<Complex> zeros;
    std::vector<Complex> poles;

    static TransferFunction from_coefficients(Domain domain, Polynomial b, Polynomial a);
    static TransferFunction from_roots(Domain domain, std::vector<Complex> zeros, std::vector<Complex> poles,
                                       double gain);
    /// Rows of b0 b1 b2 a0 a1 a2.
    static TransferFunction from_sections(Domain domain, const Matrix& sections);
};

/// residue / (1 - pole / z)^power, or residue / (s - pole)^power
struct Term {
    Complex pole;
    Complex residue;
    int power = 1;
};

/// The textbook form, as MATLAB's residuez and residue give it.
struct PartialFractions {
    Domain domain = Domain::z;
    std::vector<Term> terms; ///< With the conjugates; those of a repeated pole by rising power
    Polynomial direct;
};

/// Poles that differ only by `rounding` of the coefficients, and that no response could tell apart, count as repeated.
/// Works for unstable filters too.
PartialFractions partial_fractions(const TransferFunction& filter, double rounding = double_rounding,
                                   Progress progress = {});

/// The way back, to one numerator and one denominator.
TransferFunction combine(const PartialFractions& fractions);

/// The form to play: the modes start after the FIR branch ends, and crowded poles stay coupled. Throws if it is
/// unstable.
Conversion diagonalize(const TransferFunction& filter, const ConversionOptions& options = {}, Progress progress = {});

/// The same filter as one numerator and one denominator, of which the first coefficient is 1.
TransferFunction multiply_out(const TransferFunction& filter);

} // namespace modal
