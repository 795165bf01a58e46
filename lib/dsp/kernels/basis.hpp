// A chunk at a time: signals to and from a basis of complex exponentials in single precision, while the modes' own
// states stay in double, so that rounding errors never build up.
#pragma once

#include "pair.hpp"

#include <array>

namespace modal::kernels {

template <class S>
void analyse(const float* basis, Index rows, const float* signal, float* spectrum) noexcept {
    using V = typename S::Floats;
    for (Index first = 0; first < 2 * rows; first += S::floats) {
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
    for (Index start = 0; start < chunk_samples; start += vectors * S::floats) {
        std::array<Pair<V>, vectors> sums;
        sums.fill({V(0), V(0)});
        for (Index row = 0; row < rows; ++row) {
            const V re(spectrum[2 * row]);
            const V im(spectrum[2 * row + 1]);
            for (Index v = 0; v < vectors; ++v) {
                const Pair<V> wave = load_pair<S>(basis + row * basis_row + start + v * S::floats, chunk_samples);
                sums[v] = {sums[v].re + re * wave.re, sums[v].im + im * wave.im};
            }
        }
        for (Index v = 0; v < vectors; ++v)
            S::store(signal + start + v * S::floats, sums[v].re - sums[v].im);
    }
}

template <class S>
void convolve(const float* response, const float* in, float* out) noexcept {
    using V = typename S::Floats;
    constexpr Index ways = 4;
    for (Index n = 0; n < chunk_samples; n += S::floats) {
        std::array<V, ways> sums{S::load(out + n), V(0), V(0), V(0)};
        for (Index m = 0; m < n + S::floats; m += ways)
            for (Index way = 0; way < ways; ++way)
                sums[way] = sums[way] + V(in[m + way]) * S::load(response + n - m - way);
        S::store(out + n, (sums[0] + sums[1]) + (sums[2] + sums[3]));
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

// These two change precision and layout in each lane, which the compiler vectorises better than xsimd 8 can.

template <class S>
void table_amplitudes(const double* gains, const double* x, Index stride, Index lanes, float* spectrum) noexcept {
    for (Index k = 0; k < lanes; ++k) {
        spectrum[2 * k] = static_cast<float>(gains[k] * x[k] - gains[stride + k] * x[stride + k]);
        spectrum[2 * k + 1] = static_cast<float>(gains[k] * x[stride + k] + gains[stride + k] * x[k]);
    }
}

template <class S>
void table_step(const LaneState& state, const double* poles, const double* full_step, Index lanes,
                const float* spectra) noexcept {
    using V = typename S::Doubles;
    const Index stride = state.stride;
    for (Index k = 0; k < lanes; k += S::floats) {
        std::array<double, 2 * S::floats> drive{};
        for (Index i = 0; i < state.inputs; ++i) {
            const double* const b = state.input_gains[i] + k;
            const float* const u = spectra + 2 * (i * lanes + k);
#pragma GCC unroll 1
            for (Index l = 0; l < S::floats; ++l) {
                drive[l] += b[l] * u[2 * l] - b[stride + l] * u[2 * l + 1];
                drive[S::floats + l] += b[l] * u[2 * l + 1] + b[stride + l] * u[2 * l];
            }
        }
        for (Index l = 0; l < S::floats; l += S::doubles) {
            Pair<V> x = load_pair<S>(state.x + k + l, stride) * load_pair<S>(full_step + k + l, stride);
            x.add(load_pair<S>(poles + k + l, stride), load_pair<S>(drive.data() + l, S::floats));
            store_pair<S>(state.x + k + l, stride, x);
        }
    }
}

} // namespace modal::kernels
