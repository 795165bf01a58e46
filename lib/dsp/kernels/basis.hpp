// A chunk at a time: signals to and from a basis of complex exponentials in single precision, while the modes' own
// states stay in double, so that rounding errors never build up.
#pragma once

#include "pair.hpp"

#include <array>

namespace modal::kernels {

template <class S>
void analyse(const float* basis, Index rows, const float* signal, float* spectrum) noexcept {
    using V = typename S::Floats;
    for (Index first = 0; first < rows; first += S::floats) {
        std::array<V, S::floats> products;
        for (Index part = 0; part < S::floats; ++part) {
            const float* const row = basis + (first + part) * chunk_samples;
            V sum = S::load(row) * S::load(signal);
            for (Index n = S::floats; n < chunk_samples; n += S::floats)
                sum = sum + S::load(row + n) * S::load(signal + n);
            products[part] = sum;
        }
        S::store(spectrum + first, S::sums(products.data()));
    }
}

template <class S>
void synthesise(const float* basis, Index rows, const float* spectrum, float* signal) noexcept {
    using V = typename S::Floats;
    constexpr Index vectors = 4;
    constexpr Index ways = 2;
    for (Index start = 0; start < chunk_samples; start += vectors * S::floats) {
        std::array<V, vectors * ways> sums;
        sums.fill(V(0));
        for (Index row = 0; row < rows; row += ways)
            for (Index way = 0; way < ways; ++way) {
                const V amount(spectrum[row + way]);
                for (Index v = 0; v < vectors; ++v)
                    sums[way * vectors + v] +=
                        amount * S::load(basis + (row + way) * chunk_samples + start + v * S::floats);
            }
        for (Index v = 0; v < vectors; ++v)
            S::store(signal + start + v * S::floats, sums[v] + sums[vectors + v]);
    }
}

inline constexpr Index half_chunk = chunk_samples / 2;

template <class S>
void analyse_folded(const float* halves, Index rows, const float* signal, float* spectrum) noexcept {
    using V = typename S::Floats;
    constexpr Index at_once = S::floats > 2 ? S::floats : 2;
    alignas(64) std::array<std::array<float, half_chunk>, 2> folded;
    alignas(64) std::array<float, chunk_samples + 1> longer; // The first sample has no twin
    for (Index n = 0; n < chunk_samples; ++n)
        longer[n] = signal[n];
    longer[chunk_samples] = 0;
    for (Index n = 0; n < half_chunk; ++n) {
        folded[0][n] = longer[n] + longer[chunk_samples - n];
        folded[1][n] = longer[n] - longer[chunk_samples - n];
    }
    const V middle(signal[half_chunk] / S::floats); // Where each even signal is 1
    for (Index first = 0; first < rows; first += at_once) {
        std::array<V, at_once> products;
#pragma GCC unroll 16
        for (Index part = 0; part < at_once; ++part) {
            const float* const row = halves + (first + part) * half_chunk;
            V sum = part % 2 == 0 ? middle : V(0);
            for (Index n = 0; n < half_chunk; n += S::floats)
                sum = sum + S::load(row + n) * S::load(folded[part % 2].data() + n);
            products[part] = sum;
        }
        for (Index part = 0; part < at_once; part += S::floats)
            S::store(spectrum + first + part, S::sums(products.data() + part));
    }
}

template <class S>
void synthesise_folded(const float* halves, Index rows, const float* spectrum, float* signal) noexcept {
    using V = typename S::Floats;
    constexpr Index ways = 4;
    alignas(64) std::array<std::array<float, half_chunk>, 2> folded;
    for (Index start = 0; start < half_chunk; start += 2 * S::floats) {
        std::array<Pair<V>, ways> sums;
        for (Pair<V>& sum : sums)
            sum = {V(0), V(0)};
        for (Index row = 0; row < rows; row += ways)
            for (Index way = 0; way < ways; ++way) {
                const V amount(spectrum[row + way]);
                const Pair<V> two = load_pair<S>(halves + (row + way) * half_chunk + start, S::floats);
                sums[way] = {sums[way].re + amount * two.re, sums[way].im + amount * two.im};
            }
        for (Index odd = 0; odd < 2; ++odd)
            store_pair<S>(folded[odd].data() + start, S::floats,
                          Pair<V>{sums[odd].re + sums[odd + 2].re, sums[odd].im + sums[odd + 2].im});
    }
    alignas(64) std::array<float, chunk_samples + 1> longer;
    for (Index n = 0; n < half_chunk; ++n)
        longer[n] = folded[0][n] + folded[1][n];
    for (Index n = 0; n < half_chunk; ++n)
        longer[chunk_samples - n] = folded[0][n] - folded[1][n];
    longer[half_chunk] = 0;
    for (Index n = 0; n < chunk_samples; ++n)
        signal[n] = longer[n];
    std::array<float, widest_vector> parts{};
    for (Index row = 0; row < rows; row += widest_vector)
        for (Index k = 0; k < widest_vector; ++k)
            parts[k] += spectrum[row + k];
    signal[half_chunk] =
        ((parts[0] + parts[2]) + (parts[4] + parts[6])) + ((parts[8] + parts[10]) + (parts[12] + parts[14]));
}

template <class S>
void convolve(const float* response, const float* in, float* out) noexcept {
    // Inputs that are whole vectors apart meet the same shifted pieces of the response, which are slow to load.
    using V = typename S::Floats;
    constexpr Index vectors = chunk_samples / S::floats;
#pragma GCC unroll 16
    for (Index piece = 0; piece < vectors; ++piece) {
        std::array<V, vectors> sums;
        sums.fill(V(0));
        for (Index shift = 0; shift < S::floats; ++shift) {
            const V shifted = S::load(response + piece * S::floats - shift);
            for (Index v = 0; v < vectors - piece; ++v)
                sums[v] += shifted * V(in[v * S::floats + shift]);
        }
        for (Index v = 0; v < vectors - piece; ++v)
            S::store(out + (piece + v) * S::floats, S::load(out + (piece + v) * S::floats) + sums[v]);
    }
}

template <class S>
void filter(const float* taps, Index length, const float* in, float* out) noexcept {
    using V = typename S::Floats;
    constexpr Index vectors = 4;
    for (Index start = 0; start < chunk_samples; start += vectors * S::floats) {
        std::array<V, vectors> sums{V(0), V(0), V(0), V(0)};
        for (Index tap = 0; tap < length; ++tap)
            for (Index v = 0; v < vectors; ++v)
                sums[v] = sums[v] + V(taps[tap]) * S::load(in + start + v * S::floats - tap);
        for (Index v = 0; v < vectors; ++v)
            S::store(out + start + v * S::floats, sums[v]);
    }
}

template <class S>
void add_filtered(const double* taps, Index length, const double* in, double* out) noexcept {
    using V = typename S::Doubles;
    constexpr Index vectors = 8;
    for (Index start = 0; start < chunk_samples; start += vectors * S::doubles) {
        std::array<V, vectors> sums;
#pragma GCC unroll 8
        for (Index v = 0; v < vectors; ++v)
            sums[v] = S::load(out + start + v * S::doubles);
        for (Index tap = 0; tap < length; ++tap) {
#pragma GCC unroll 8
            for (Index v = 0; v < vectors; ++v)
                sums[v] += V(taps[tap]) * S::load(in + start + v * S::doubles - tap);
        }
#pragma GCC unroll 8
        for (Index v = 0; v < vectors; ++v)
            S::store(out + start + v * S::doubles, sums[v]);
    }
}

template <class S>
void collapse(float* sums, Index vectors, float* result) noexcept {
    using V = typename S::Floats;
    for (Index first = 0; first < vectors; first += S::floats) {
        std::array<V, S::floats> parts;
        for (Index v = 0; v < S::floats; ++v) {
            parts[v] = S::load(sums + (first + v) * S::floats);
            S::store(sums + (first + v) * S::floats, V(0));
        }
        S::store(result + first, S::sums(parts.data()));
    }
}

} // namespace modal::kernels
