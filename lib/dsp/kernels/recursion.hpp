// One complex one-pole filter in each lane, a sample at a time. It keeps its amplitude when its pole moves.
#pragma once

#include "pair.hpp"

#include <array>

namespace modal::kernels {

template <class S>
void exponentiate(double* values) noexcept {
    for (Index n = 0; n < chunk_samples; n += S::doubles)
        S::store(values + n, S::exp(S::load(values + n)));
}

template <class S>
void raise(const PolePower& power, LaneRange lanes, double* result, Index stride) noexcept {
    using V = typename S::Doubles;
    for (Index k = lanes.begin; k < lanes.end; k += S::doubles) {
        const V angle = S::min(S::load(power.angle + k) * power.angle_scale, V(half_turn)) * power.samples;
        const V fall = S::min(
            S::load(power.decay + k) * (power.decay_scale * power.samples) + power.damper * power.samples, V(200));
        // Whole turns are taken off in two parts, which is exact, and far faster than the general reduction.
        constexpr double rounder = 6755399441055744;
        const V turns = (angle * (0.5 / half_turn) + rounder) - rounder;
        const auto [sine, cosine] = S::sincos(angle - turns * 6.28318530693650246 - turns * 2.43084020260247689e-10);
        const V radius = S::exp(-fall);
        store_pair<S>(result + k, stride, Pair<V>{radius * cosine, radius * sine});
    }
}

/// `Vectors` vectors side by side, to hide the latency of each. A port count of -1 is read at run time.
template <class S, int Vectors, int Inputs, int Outputs>
void recurse_tile(const LaneState state, const double* poles, Index lane, const double* in, double* __restrict sums,
                  Index samples) {
    using V = typename S::Doubles;
    const Index inputs = Inputs < 0 ? state.inputs : Inputs;
    const Index outputs = Outputs < 0 ? state.outputs : Outputs;
    const auto at = [&](const double* column, int v) {
        return load_pair<S>(column + lane + v * S::doubles, state.stride);
    };
    std::array<Pair<V>, Vectors> x;
    for (int v = 0; v < Vectors; ++v)
        x[v] = at(state.x, v);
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
        for (int v = 0; v < Vectors; ++v)
            x[v] = x[v] * at(poles, v);
    }
    for (int v = 0; v < Vectors; ++v)
        store_pair<S>(state.x + lane + v * S::doubles, state.stride, x[v]);
}

template <class S, int Inputs, int Outputs>
void recurse_range(const LaneState& state, const double* poles, LaneRange lanes, const double* in, double* sums,
                   Index samples) {
    constexpr int narrow = S::floats / S::doubles;
    Index lane = lanes.begin;
    for (; lane + 4 * S::doubles <= lanes.end; lane += 4 * S::doubles)
        recurse_tile<S, 4, Inputs, Outputs>(state, poles, lane, in, sums, samples);
    for (; lane < lanes.end; lane += S::floats)
        recurse_tile<S, narrow, Inputs, Outputs>(state, poles, lane, in, sums, samples);
}

template <class S>
void recurse(const LaneState& state, const double* poles, const LaneRange* ranges, Index range_count, const double* in,
             double* out, Index samples, double* scratch) noexcept {
    using V = typename S::Doubles;
    for (Index n = 0; n < state.outputs * samples; ++n)
        S::store(scratch + n * S::doubles, V(0));
    auto* run = recurse_range<S, -1, -1>;
    if (state.outputs == 1 && state.inputs <= 1)
        run = state.inputs == 0 ? recurse_range<S, 0, 1> : recurse_range<S, 1, 1>;
    for (Index r = 0; r < range_count; ++r)
        run(state, poles, ranges[r], in, scratch, samples);
    for (Index o = 0; o < state.outputs; ++o)
        for (Index n = 0; n < samples; ++n)
            out[o * chunk_samples + n] += S::sum(S::load(scratch + (o * samples + n) * S::doubles));
}

} // namespace modal::kernels
