// Plain loops over one signal, which the compiler vectorises for each instruction set.
#pragma once

#include "pair.hpp"

#include <cstdint>

namespace modal::kernels {

template <class S>
double take(const float* from, double* to, Index samples) noexcept {
    // Sizes compare like their bits, and that loop the compiler vectorises.
    std::int32_t peak = 0;
    for (Index n = 0; n < samples; ++n) {
        const float value = __builtin_fabsf(from[n]) < largest_sample ? from[n] : 0;
        const auto bits = __builtin_bit_cast(std::int32_t, __builtin_fabsf(value));
        peak = bits > peak ? bits : peak;
        to[n] = value;
    }
    return __builtin_bit_cast(float, peak);
}

template <class S>
void give(const double* from, float* to, Index samples) noexcept {
    for (Index n = 0; n < samples; ++n) {
        const auto value = static_cast<float>(from[n]);
        to[n] = __builtin_fabsf(value) < largest_sample ? value : 0;
    }
#if defined(__clang__) && defined(__AVX__)
    __builtin_ia32_vzeroupper(); // Clang forgets it here, and the caller's next instruction then takes 100 cycles
#endif
}

template <class S>
double mix(const double* __restrict from, double gain, double* __restrict to, Index samples) noexcept {
    std::int64_t peak = 0;
    for (Index n = 0; n < samples; ++n) {
        const auto bits = __builtin_bit_cast(std::int64_t, __builtin_fabs(from[n]));
        peak = bits > peak ? bits : peak;
        to[n] += gain * from[n];
    }
    return __builtin_bit_cast(double, peak);
}

template <class S>
void add_floats(const float* __restrict from, double* __restrict to) noexcept {
    for (Index n = 0; n < chunk_samples; ++n)
        to[n] += from[n];
}

template <class S>
void amplify(double* signal, double gain, Index samples) noexcept {
    for (Index n = 0; n < samples; ++n)
        signal[n] *= gain;
}

} // namespace modal::kernels
