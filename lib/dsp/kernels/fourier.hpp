// The fast Fourier transform and the products of spectra, for steps that are longer than a chunk.
#pragma once

#include "pair.hpp"

namespace modal::kernels {

/// One pass in constant geometry: it pairs the two halves, and interleaves what they give. Every pass is the same plain
/// loop, which the compiler vectorises.
template <class S>
void butterflies(const float* __restrict from, const float* __restrict twiddles, float* __restrict re,
                 float* __restrict im, Index size) noexcept {
    const Index half = size / 2;
    for (Index k = 0; k < half; ++k) {
        const float apart_re = from[k] - from[half + k];
        const float apart_im = from[size + k] - from[size + half + k];
        re[2 * k] = from[k] + from[half + k];
        re[2 * k + 1] = apart_re * twiddles[k] - apart_im * twiddles[half + k];
        im[2 * k] = from[size + k] + from[size + half + k];
        im[2 * k + 1] = apart_re * twiddles[half + k] + apart_im * twiddles[k];
    }
}

template <class S>
float* fourier(float* values, float* spare, const float* twiddles, Index size) noexcept {
    for (Index done = 1; done < size; done *= 2, twiddles += size) {
        float* const result = spare;
        butterflies<S>(values, twiddles, result, result + size, size);
        spare = values;
        values = result;
    }
    return values;
}

template <class S>
void add_products(const float* rising, const float* falling, Index terms, float* sum) noexcept {
    using V = typename S::Floats;
    constexpr Index vectors = 4;
    for (Index bin = 0; bin < chunk_samples; bin += vectors * S::floats) {
        std::array<Pair<V>, vectors> sums;
        for (Index v = 0; v < vectors; ++v)
            sums[v] = load_pair<S>(sum + bin + v * S::floats, chunk_samples);
        for (Index term = 0; term < terms; ++term)
            for (Index v = 0; v < vectors; ++v)
                sums[v].add(load_pair<S>(rising + term * basis_row + bin + v * S::floats, chunk_samples),
                            load_pair<S>(falling - term * basis_row + bin + v * S::floats, chunk_samples));
        for (Index v = 0; v < vectors; ++v)
            store_pair<S>(sum + bin + v * S::floats, chunk_samples, sums[v]);
    }
}

} // namespace modal::kernels
