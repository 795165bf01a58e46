// Loudness as a sound level meter reads it: A-weighted, by IEC 61672.
#pragma once

#include "../../base/numbers.hpp"

#include <array>

namespace modal {

/// A strike is as loud as its energy in this time.
inline constexpr double loudness_window_s = 0.4;
/// The most by which evening the loudness may raise a note's peak. A note far below the ear's range would otherwise
/// need a peak that no speaker can give.
inline constexpr double most_loudness_boost = 16;

inline constexpr std::array a_weighting_highpasses_hz{20.6, 20.6, 107.7, 737.9};
inline constexpr double a_weighting_lowpass_hz = 12194; ///< There are two

/// The A-weighting gain, up to a constant factor.
inline double a_weighting(double freq_hz) noexcept {
    const double square = freq_hz * freq_hz;
    double power = 1;
    for (const double corner_hz : a_weighting_highpasses_hz)
        power *= square / (square + corner_hz * corner_hz);
    return std::sqrt(power) / (1 + square / (a_weighting_lowpass_hz * a_weighting_lowpass_hz));
}

/// A filter that approximates a_weighting().
class AWeighting {
public:
    explicit AWeighting(double rate_hz) noexcept {
        for (std::size_t k = 0; k < steps_.size(); ++k)
            steps_[k] =
                -std::expm1(-two_pi * (k < 4 ? a_weighting_highpasses_hz[k] : a_weighting_lowpass_hz) / rate_hz);
    }

    double operator()(double sample) noexcept {
        for (std::size_t k = 0; k < steps_.size(); ++k) {
            states_[k] += steps_[k] * (sample - states_[k]);
            sample = k < 4 ? sample - states_[k] : states_[k];
        }
        return sample;
    }

private:
    std::array<double, 6> steps_{};
    std::array<double, 6> states_{};
};

} // namespace modal
