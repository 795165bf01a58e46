// A small bank's own powers as its basis. The table has only those of the first quarter of a chunk, so that many voices
// fit in the cache; the later quarters are the first, times the last power. It has them twice, so that no sum has to
// run across a vector: first with a lane in each element, for the input, and then with a sample in each, for the
// output.
#pragma once

#include "pair.hpp"

namespace modal::kernels {

inline constexpr Index quarters = 4;
inline constexpr Index quarter = chunk_samples / quarters;
static_assert(table_powers == 2 * quarter + 1);

template <class S>
Pair<typename S::Floats> power_at(const float* table, Index lane, Index power) noexcept {
    return load_pair<S>(table + 2 * (lane * (quarter + 1) + power * S::floats), S::floats);
}

template <class S>
void fill_table(const double* poles, Index stride, Index lanes, float* table) noexcept {
    using V = typename S::Floats;
    float* by_sample = table + 2 * lanes * (quarter + 1);
    for (Index lane = 0; lane < lanes; lane += S::floats, table += 2 * S::floats * (quarter + 1)) {
        const Wide<S> pole = Wide<S>::load(poles + lane, stride);
        Wide<S> power = Wide<S>::widen({V(1), V(0)});
        for (Index k = 0; k <= quarter; ++k, power = power * pole)
            store_pair<S>(table + 2 * k * S::floats, S::floats, power.narrow());
        for (Index l = 0; l < S::floats; ++l, by_sample += 2 * quarter)
#pragma GCC unroll 16
            for (Index k = 0; k < quarter; ++k) {
                by_sample[k] = table[2 * k * S::floats + l];
                by_sample[quarter + k] = table[(2 * k + 1) * S::floats + l];
            }
    }
}

/// So many lanes are summed by themselves, which keeps the rounding low.
inline constexpr Index batch_lanes = 32;

/// `amplitudes` has batch_lanes real and as many imaginary parts for the start of each quarter.
template <class S>
[[gnu::always_inline]] inline void add_batch(const float* by_sample, const float* amplitudes, Index lanes, bool adds,
                                             float* signal) noexcept {
    using V = typename S::Floats;
    // Eight sums keep the CPU busy. Where one vector is a whole quarter, the imaginary parts get four of their own.
    constexpr Index across = S::floats < quarter ? 2 : 1;
    for (Index start = 0; start < quarter; start += across * S::floats) {
        std::array<V, 2 * quarters> sums;
#pragma GCC unroll 8
        for (V& sum : sums)
            sum = V(0);
        for (Index lane = 0; lane < lanes; ++lane) {
#pragma GCC unroll 2
            for (Index part = 0; part < 2; ++part) {
                const float* const powers = by_sample + (2 * lane + part) * quarter + start;
                const std::array<V, 2> power{S::load(powers), S::load(powers + (across - 1) * S::floats)};
#pragma GCC unroll 4
                for (Index q = 0; q < quarters; ++q) {
                    const V amplitude(amplitudes[(2 * q + part) * batch_lanes + lane]);
                    for (Index v = 0; v < across; ++v)
                        sums[2 * q + (across == 1 ? part : v)] += amplitude * power[v];
                }
            }
        }
#pragma GCC unroll 4
        for (Index q = 0; q < quarters; ++q)
            for (Index v = 0; v < across; ++v) {
                float* const place = signal + q * quarter + start + v * S::floats;
                const V sum = across == 1 ? sums[2 * q] + sums[2 * q + 1] : sums[2 * q + v];
                S::store(place, adds ? S::load(place) + sum : sum);
            }
    }
}

template <class S>
void table_signal(const float* table, Index lanes, float* spectrum, float* signal) noexcept {
    using V = typename S::Floats;
    for (Index first = 0; first < lanes || first == 0; first += batch_lanes) {
        const Index size = lanes - first < batch_lanes ? lanes - first : batch_lanes;
        alignas(64) std::array<float, 2 * quarters * batch_lanes> amplitudes;
#pragma GCC unroll 1
        for (Index lane = 0; lane < size; lane += S::floats) {
            const Pair<V> step = power_at<S>(table, first + lane, quarter);
            Pair<V> amplitude = load_pair<S>(spectrum + first + lane, lanes);
#pragma GCC unroll 4
            for (Index q = 0; q < quarters; ++q, amplitude = amplitude * step)
                store_pair<S>(amplitudes.data() + 2 * q * batch_lanes + lane, batch_lanes,
                              Pair<V>{amplitude.re, -amplitude.im});
        }
        add_batch<S>(table + 2 * (lanes * (quarter + 1) + first * quarter), amplitudes.data(), size, first > 0, signal);
    }
}

/// What a chunk of input leaves in one vector of lanes.
template <class S>
[[gnu::always_inline]] inline Pair<typename S::Floats> rung_at(const float* table, Index lane,
                                                               const float* signal) noexcept {
    using V = typename S::Floats;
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
