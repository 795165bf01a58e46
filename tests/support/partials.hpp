#pragma once

#include "support.hpp"

namespace modal::test {

struct Measured {
    double freq_hz;
    double decay_per_s;
    double level; ///< At t = 0
};

/// The partial near `guess_hz`, from its phase and size in windows that are `window_s` long.
inline Measured measure_partial(const Vector& sound, double rate_hz, double guess_hz, double window_s,
                                double start_s = 0) {
    const auto length = static_cast<Index>(window_s * rate_hz);
    const auto start = static_cast<Index>(start_s * rate_hz);
    const Eigen::ArrayXd n = Eigen::ArrayXd::LinSpaced(length, 0, static_cast<double>(length - 1));
    const Eigen::ArrayXd window = (pi * (n + 0.5) / static_cast<double>(length)).sin().square().square().square();
    Complex s(0, two_pi * guess_hz / rate_hz);
    Complex first;
    for (const Index hop : {length / 16, length / 2}) {
        const ComplexVector wave = window * (Complex(0, s.imag()) * n).exp();
        first = wave.dot(sound.segment(start, length));
        const Complex turned = wave.dot(sound.segment(start + hop, length)) / first *
                               std::exp(Complex(0, -s.imag() * static_cast<double>(hop)));
        s = Complex(0, s.imag()) + std::log(turned) / static_cast<double>(hop);
    }
    const double gain = (window * (s.real() * (n + static_cast<double>(start))).exp()).sum() / 2;
    return {s.imag() * rate_hz / two_pi, -s.real() * rate_hz, std::abs(first) / gain};
}

} // namespace modal::test
