// A small bank's own powers as its basis. The table has only those of the first quarter of a chunk, so that many voices
// fit in the cache; the later quarters are the first, times the last power.
#pragma once

#include "pair.hpp"

namespace modal::kernels {

inline constexpr Index quarter = table_powers - 1;

template <class S>
Pair<typename S::Floats> power_at(const float* table, Index lane, Index power) noexcept {
    return load_pair<S>(table + 2 * (lane * table_powers + power * S::floats), S::floats);
}

template <class S>
void fill_table(const double* poles, Index stride, Index lanes, float* table) noexcept {
    using V = typename S::Floats;
    for (Index lane = 0; lane < lanes; lane += S::floats) {
        const Wide<S> pole = Wide<S>::load(poles + lane, stride);
        Wide<S> power = Wide<S>::widen({V(1), V(0)});
        for (Index k = 0; k < table_powers; ++k, power = power * pole, table += 2 * S::floats)
            store_pair<S>(table, S::floats, power.narrow());
    }
}

template <class S>
void table_signal(const float* table, Index lanes, float* spectrum, float* signal) noexcept {
    using V = typename S::Floats;
    constexpr Index at_once = S::floats > 8 ? S::floats : 8;
    for (Index n = 0; n < chunk_samples; n += at_once) {
        std::array<V, at_once> sums;
#pragma GCC unroll 16
        for (V& sum : sums)
            sum = V(0);
        for (Index lane = 0; lane < lanes; lane += S::floats) {
            const Pair<V> amplitude = load_pair<S>(spectrum + lane, lanes);
#pragma GCC unroll 16
            for (Index k = 0; k < at_once; ++k) {
                const Pair<V> power = power_at<S>(table, lane, n % quarter + k);
                sums[k] = sums[k] + amplitude.re * power.re - amplitude.im * power.im;
            }
            if ((n + at_once) % quarter == 0)
                store_pair<S>(spectrum + lane, lanes, amplitude * power_at<S>(table, lane, quarter));
        }
#pragma GCC unroll 8
        for (Index k = 0; k < at_once; k += S::floats)
            S::store(signal + n + k, S::sums(sums.data() + k));
    }
}

/// What a chunk of input leaves in one vector of lanes.
template <class S>
[[gnu::always_inline]] inline Pair<typename S::Floats> rung_at(const float* table, Index lane,
                                                               const float* signal) noexcept {
    using V = typename S::Floats;
    constexpr Index quarters = chunk_samples / quarter;
    std::array<Pair<V>, quarters> sums;
    for (Pair<V>& sum : sums)
        sum = {V(0), V(0)};
    for (Index k = 0; k < quarter; ++k) {
        const Pair<V> power = power_at<S>(table, lane, k);
        for (Index q = 0; q < quarters; ++q) { // The latest sample has rung for the shortest time
            const V sample(signal[(q + 1) * quarter - 1 - k]);
            sums[q] = {sums[q].re + power.re * sample, sums[q].im + power.im * sample};
        }
    }
    for (Index q = 1; q < quarters; ++q)
        sums[q].add(sums[q - 1], power_at<S>(table, lane, quarter));
    return sums.back();
}

template <class S>
void table_spectrum(const float* table, Index lanes, const float* signal, float* spectrum) noexcept {
    for (Index lane = 0; lane < lanes; lane += S::floats) {
        const auto sum = rung_at<S>(table, lane, signal);
        store_pair<S>(spectrum + lane, lanes, Pair<typename S::Floats>{sum.re, -sum.im});
    }
}

template <class S>
void table_feed(const float* table, Index lanes, const float* signal, const double* gains, const double* step,
                double* x, Index stride) noexcept {
    for (Index lane = 0; lane < lanes; lane += S::floats) {
        Wide<S> state = Wide<S>::load(x + lane, stride);
        if (step != nullptr)
            state = state * Wide<S>::load(step + lane, stride);
        state.add(Wide<S>::load(gains + lane, stride), Wide<S>::widen(rung_at<S>(table, lane, signal)));
        state.store(x + lane, stride);
    }
}

template <class S>
void table_amplitudes(const double* gains, const double* x, Index stride, Index lanes, float* spectrum) noexcept {
    for (Index k = 0; k < lanes; k += S::floats)
        store_pair<S>(spectrum + k, lanes, (Wide<S>::load(gains + k, stride) * Wide<S>::load(x + k, stride)).narrow());
}

template <class S>
void table_step(const LaneState& state, const double* poles, const double* full_step, Index lanes,
                const float* spectra) noexcept {
    for (Index k = 0; k < lanes; k += S::floats) {
        const auto at = [&](const double* column) { return Wide<S>::load(column + k, state.stride); };
        Wide<S> x = at(state.x) * at(full_step);
        for (Index i = 0; i < state.inputs; ++i) {
            const auto sum = load_pair<S>(spectra + 2 * i * lanes + k, lanes);
            x.add(at(poles) * at(state.input_gains[i]), Wide<S>::widen({sum.re, -sum.im}));
        }
        x.store(state.x + k, state.stride);
    }
}

} // namespace modal::kernels
