#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

namespace modal {

using Complex = std::complex<double>;
using Index = std::ptrdiff_t;

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double two_pi = 2 * pi;
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// ln(1000): T60 = ln_1000 / decay rate.
inline constexpr double ln_1000 = 6.90775527898213705205;

template <class Container>
Index count(const Container& items) noexcept {
    return static_cast<Index>(items.size());
}

inline bool is_finite(Complex value) noexcept {
    return std::isfinite(value.real()) && std::isfinite(value.imag());
}

/// The product, without the repair of infinities that makes std::complex slow in inner loops.
inline Complex times(Complex a, Complex b) noexcept {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// e^x - 1, exact also for small x.
inline Complex exp_minus_one(Complex x) noexcept {
    const double half_sine = std::sin(x.imag() / 2);
    return {std::expm1(x.real()) * std::cos(x.imag()) - 2 * half_sine * half_sine,
            std::exp(x.real()) * std::sin(x.imag())};
}

/// The upper one of two in the middle; 0 if there are none.
inline double median(std::vector<double> values) {
    if (values.empty())
        return 0;
    const auto middle = values.begin() + count(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

/// In equal temperament, where MIDI key 69 is 440 Hz.
inline double key_hz(double key) noexcept {
    return 440 * std::exp2((key - 69) / 12);
}

inline double key_of_hz(double freq_hz) noexcept {
    return 69 + 12 * std::log2(freq_hz / 440);
}

inline double from_db(double db) noexcept {
    return std::pow(10.0, db / 20);
}

/// An amplitude ratio in dB, no lower than -400 so that it is always a number.
inline double to_db(double ratio) noexcept {
    return 20 * std::log10(ratio > 1e-20 ? ratio : 1e-20);
}

} // namespace modal
