// Polynomials in 100 digits. In double, the roots and residues of an ordinary lowpass filter are noise.
#pragma once

#include "../../base/numbers.hpp"
#include "../../base/progress.hpp"

#include <boost/multiprecision/cpp_complex.hpp>

#include <vector>

namespace modal {

using Precise = boost::multiprecision::cpp_bin_float_100;
using PreciseComplex = boost::multiprecision::cpp_complex_100;
/// By falling powers.
using PrecisePolynomial = std::vector<Precise>;

inline Complex to_double(const PreciseComplex& value) {
    return {value.real().convert_to<double>(), value.imag().convert_to<double>()};
}

inline std::vector<Complex> to_double(const std::vector<PreciseComplex>& values) {
    std::vector<Complex> rounded;
    rounded.reserve(values.size());
    for (const PreciseComplex& value : values)
        rounded.push_back(to_double(value));
    return rounded;
}

inline PreciseComplex to_precise(Complex value) {
    return {value.real(), value.imag()};
}

PreciseComplex evaluate(const PrecisePolynomial& polynomial, const PreciseComplex& x);

/// Each complex root is followed by its exact conjugate, real roots are exactly real, and the roots of a repeated
/// factor are equal. The first and last coefficients must not be 0.
std::vector<PreciseComplex> find_roots(const PrecisePolynomial& polynomial, Progress progress);

} // namespace modal
