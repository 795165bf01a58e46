#pragma once

#include "numbers.hpp"

#include <vector>

namespace modal {

/// (b0 + b1 / z + b2 / z^2) / (1 + a1 / z + a2 / z^2)
struct Biquad {
    double b0 = 1;
    double b1 = 0;
    double b2 = 0;
    double a1 = 0;
    double a2 = 0;

    /// The response where 1 / z is `delay`.
    Complex at(Complex delay) const noexcept {
        const Complex below = 1.0 + times(a1 + a2 * delay, delay);
        return times(b0 + times(b1 + b2 * delay, delay), std::conj(below)) / std::norm(below);
    }
};

/// The state of a biquad in transposed direct form II.
struct BiquadState {
    double first = 0;
    double second = 0;

    double tick(const Biquad& biquad, double in) noexcept {
        const double out = biquad.b0 * in + first;
        first = (biquad.b1 * in + second) - biquad.a1 * out;
        second = biquad.b2 * in - biquad.a2 * out;
        return out;
    }
};

/// The sum of an FIR filter and of sections, which hear the input `delay_samples` late.
struct ParallelSections {
    std::vector<Biquad> sections;
    std::vector<double> fir;
    Index delay_samples = 0;
};

} // namespace modal
