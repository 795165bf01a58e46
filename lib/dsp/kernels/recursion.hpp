// One complex one-pole filter in each lane, a sample at a time. It keeps its amplitude when its pole moves.
#pragma once

#include "pair.hpp"

#include <array>

namespace modal::kernels {

/// Added and taken away, it rounds to a whole number.
inline constexpr double rounder = 6755399441055744;

template <class S>
void exponentiate(double* values) noexcept {
    for (Index n = 0; n < chunk_samples; n += S::doubles)
        S::store(values + n, S::exp(S::load(values + n)));
}

template <class S>
void half_turn_sines(double* values) noexcept {
    for (Index n = 0; n < chunk_samples; n += S::doubles) {
        const auto half_turns = S::load(values + n);
        const auto whole = (half_turns * 0.5 + rounder) - rounder;
        S::store(values + n, S::sincos((half_turns - whole * 2.0) * half_turn).first);
    }
}

/// 1 - x / first_divisor * (1 - x / second_divisor * (...)), as Taylor's series of e^-x, cos x and sin x / x are
template <class V, class... Divisors>
V nested_series(const V& x, double divisor, Divisors... later) noexcept {
    if constexpr (sizeof...(later) == 0)
        return 1.0 - x * (1 / divisor);
    else
        return 1.0 - x * (1 / divisor) * nested_series(x, later...);
}

template <class S>
void nudge(const PolePower& power, LaneRange lanes, double* values, Index stride) noexcept {
    using V = typename S::Doubles;
    const double turn = power.angle_scale * power.samples;
    const double scale = power.decay_scale * power.samples;
    const double damper = power.damper * power.samples;
    for (Index k = lanes.begin; k < lanes.end; k += S::doubles) {
        const V radius = nested_series<V>(S::load(power.decay + k) * scale + damper, 1, 2, 3, 4, 5);
        Pair<V> value = load_pair<S>(values + k, stride);
        if (turn != 0) {
            const V angle = S::load(power.angle + k) * turn;
            const V square = angle * angle;
            value =
                value * Pair<V>{nested_series(square, 2, 12, 30, 56, 90), angle * nested_series(square, 6, 20, 42, 72)};
        }
        store_pair<S>(values + k, stride, Pair<V>{value.re * radius, value.im * radius});
    }
}

template <class S>
void raise(const PolePower& power, LaneRange lanes, double* result, Index stride) noexcept {
    using V = typename S::Doubles;
    for (Index k = lanes.begin; k < lanes.end; k += S::doubles) {
        const V angle = S::min(S::load(power.angle + k) * power.angle_scale, V(half_turn)) * power.samples;
        const V fall = S::min(
            S::load(power.decay + k) * (power.decay_scale * power.samples) + power.damper * power.samples, V(200));
        // Whole turns are taken off in two parts, which is exact, and far faster than the general reduction.
        const V turns = (angle * (0.5 / half_turn) + rounder) - rounder;
        const auto [sine, cosine] = S::sincos(angle - turns * 6.28318530693650246 - turns * 2.43084020260247689e-10);
        const V radius = S::exp(-fall);
        store_pair<S>(result + k, stride, Pair<V>{radius * cosine, radius * sine});
    }
}

/// `Vectors` vectors side by side, to hide the latency of each. A port count of -1 is read at run time.
template <class S, int Vectors, int Inputs, int Outputs, bool Chirps>
void recurse_tile(const LaneState state, const double* poles, const PoleChirp& chirp, Index lane, const double* in,
                  double* __restrict sums, Index samples) {
    using V = typename S::Doubles;
    const Index inputs = Inputs < 0 ? state.inputs : Inputs;
    const Index outputs = Outputs < 0 ? state.outputs : Outputs;
    const auto at = [&](const double* column, int v) {
        return load_pair<S>(column + lane + v * S::doubles, state.stride);
    };
    std::array<Pair<V>, Vectors> x;
    std::array<Pair<V>, Vectors> pole;
    [[maybe_unused]] std::array<Pair<V>, Vectors> drift;
    for (int v = 0; v < Vectors; ++v) {
        x[v] = at(state.x, v);
        pole[v] = at(poles, v);
        if constexpr (Chirps) {
            // The pole runs along a straight line, drawn in by as much as that lies outside the circle on average.
            const auto length = static_cast<double>(samples);
            const V turn =
                S::min(S::load(chirp.angle + lane + v * S::doubles) * chirp.angle_scale, V(half_turn)) * chirp.slope;
            drift[v] = {-pole[v].im * turn, pole[v].re * turn};
            pole[v] = pole[v] * Pair<V>{1.0 - turn * turn * ((length * length - 1) / 24), turn * ((1 - length) / 2)};
        }
    }
    for (Index n = 0; n < samples; ++n) {
        for (Index i = 0; i < inputs; ++i) {
            const V u(in[i * chunk_samples + n]);
            for (int v = 0; v < Vectors; ++v) {
                const Pair<V> b = at(state.input_gains[i], v);
                x[v] = {x[v].re + b.re * u, x[v].im + b.im * u};
            }
        }
        for (Index o = 0; o < outputs; ++o) {
            double* const place = sums + (o * samples + n) * S::doubles;
            V sum = S::load(place);
            for (int v = 0; v < Vectors; ++v) {
                const Pair<V> c = at(state.output_gains[o], v);
                sum = sum + c.re * x[v].re - c.im * x[v].im;
            }
            S::store(place, sum);
        }
        for (int v = 0; v < Vectors; ++v) {
            x[v] = x[v] * pole[v];
            if constexpr (Chirps)
                pole[v] = {pole[v].re + drift[v].re, pole[v].im + drift[v].im};
        }
    }
    for (int v = 0; v < Vectors; ++v)
        store_pair<S>(state.x + lane + v * S::doubles, state.stride, x[v]);
}

template <class S, int Inputs, int Outputs, bool Chirps>
void recurse_range(const LaneState& state, const double* poles, const PoleChirp& chirp, LaneRange lanes,
                   const double* in, double* sums, Index samples) {
    constexpr int narrow = S::floats / S::doubles;
    Index lane = lanes.begin;
    for (; lane + 4 * S::doubles <= lanes.end; lane += 4 * S::doubles)
        recurse_tile<S, 4, Inputs, Outputs, Chirps>(state, poles, chirp, lane, in, sums, samples);
    for (; lane < lanes.end; lane += S::floats)
        recurse_tile<S, narrow, Inputs, Outputs, Chirps>(state, poles, chirp, lane, in, sums, samples);
}

template <class S, bool Chirps = true>
void chirp(const LaneState& state, const double* poles, const PoleChirp& motion, const LaneRange* ranges,
           Index range_count, const double* in, double* out, Index samples, double* scratch) noexcept {
    using V = typename S::Doubles;
    for (Index n = 0; n < state.outputs * samples; ++n)
        S::store(scratch + n * S::doubles, V(0));
    auto* run = recurse_range<S, -1, -1, Chirps>;
    if (state.outputs == 1 && state.inputs <= 1)
        run = state.inputs == 0 ? recurse_range<S, 0, 1, Chirps> : recurse_range<S, 1, 1, Chirps>;
    if (state.outputs == 2 && state.inputs <= 1)
        run = state.inputs == 0 ? recurse_range<S, 0, 2, Chirps> : recurse_range<S, 1, 2, Chirps>;
    for (Index r = 0; r < range_count; ++r)
        run(state, poles, motion, ranges[r], in, scratch, samples);
    for (Index o = 0; o < state.outputs; ++o)
        for (Index n = 0; n < samples; ++n)
            out[o * chunk_samples + n] += S::sum(S::load(scratch + (o * samples + n) * S::doubles));
}

template <class S>
void recurse(const LaneState& state, const double* poles, const LaneRange* ranges, Index range_count, const double* in,
             double* out, Index samples, double* scratch) noexcept {
    chirp<S, false>(state, poles, {}, ranges, range_count, in, out, samples, scratch);
}

} // namespace modal::kernels
