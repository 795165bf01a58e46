// Within one chunk, a mode is a weighted sum of the dozen nearest rows of a fixed frequency grid, as in a non-uniform
// FFT. A mode then costs the same few operations however long the chunk is.
#pragma once

#include "pair.hpp"

#include <array>

namespace modal::kernels {

inline constexpr double row_angle = 2 * half_turn / grid::period;

template <class S>
void grid_basis(const float* times, Index first_row, Index rows, float* basis) noexcept {
    using V = typename S::Floats;
    constexpr Index vectors = 4;
    for (Index start = 0; start < chunk_samples; start += vectors * S::floats) {
        std::array<Pair<V>, vectors> turn;
        std::array<Pair<V>, vectors> wave;
        for (Index v = 0; v < vectors; ++v) {
            const V t = S::load(times + start + v * S::floats);
            const V angle = t * static_cast<float>(row_angle);
            const V window = S::exp(t * t * static_cast<float>(0.5 / grid::variance));
            const auto [turn_sine, turn_cosine] = S::sincos(angle);
            const auto [sine, cosine] = S::sincos(angle * static_cast<float>(first_row - grid::row_of_dc));
            turn[v] = {turn_cosine, turn_sine};
            wave[v] = {cosine * window, sine * window};
        }
        for (Index row = first_row; row < first_row + rows; ++row)
            for (Index v = 0; v < vectors; ++v) {
                store_pair<S>(basis + row * basis_row + start + v * S::floats, chunk_samples, wave[v]);
                wave[v] = wave[v] * turn[v];
            }
    }
}

/// The Fourier series of the mode times the window.
template <class S>
void grid_weights(const PolePower& poles, const GridGroup& group, float* weights) noexcept {
    using V = typename S::Floats;
    constexpr auto sharpness = static_cast<float>(grid::variance * row_angle * row_angle / 2);
    constexpr double height = 70.898154036220635 / grid::period; // sqrt(2 pi variance) / period
    static_assert(grid::variance == 800);
    std::array<float, S::floats> nearest{};
    std::array<float, S::floats> offset{};
    std::array<float, S::floats> damping{};
    for (Index l = 0; l < S::floats; ++l) {
        const double angle = poles.angle[group.lane + l] * poles.angle_scale;
        const double place = (angle < half_turn ? angle : half_turn) / row_angle;
        const auto row = static_cast<int>(place + 0.25);
        nearest[l] = static_cast<float>(row + grid::row_of_dc - group.first_row);
        offset[l] = static_cast<float>(place - row);
        damping[l] = static_cast<float>(poles.decay[group.lane + l] * poles.decay_scale / row_angle);
    }
    const V width = S::load(damping.data());
    for (Index row = 0; row < group.rows; ++row) {
        const V distance = (S::load(nearest.data()) - static_cast<float>(row)) + S::load(offset.data());
        const V size =
            S::exp((width * width - S::min(distance * distance, V(100))) * sharpness) * static_cast<float>(height);
        const auto [sine, cosine] = S::sincos(width * distance * (-2 * sharpness));
        store_pair<S>(weights + group.weights + 2 * row * S::floats, S::floats, Pair<V>{size * cosine, size * sine});
    }
}

/// One pass over a group's rows: gathers from an input's spectrum, spreads `amplitude` onto an output's, or both.
template <class S, bool Gather, bool Spread>
auto sweep_rows(const float* weights, Index rows, const float* spectrum, const Pair<typename S::Floats>& amplitude,
                float* __restrict sums) {
    using V = typename S::Floats;
    Pair<V> straight{V(0), V(0)};
    Pair<V> crossed{V(0), V(0)};
    for (Index row = 0; row < rows; ++row) {
        const Pair<V> weight = load_pair<S>(weights + 2 * row * S::floats, S::floats);
        if constexpr (Gather) {
            const V re(spectrum[2 * row]);
            const V im(spectrum[2 * row + 1]);
            straight = {straight.re + weight.re * re, straight.im + weight.im * re};
            crossed = {crossed.re + weight.im * im, crossed.im + weight.re * im};
        }
        if constexpr (Spread) {
            Pair<V> sum = load_pair<S>(sums + 2 * row * S::floats, S::floats);
            sum.add(weight, amplitude);
            store_pair<S>(sums + 2 * row * S::floats, S::floats, sum);
        }
    }
    return Pair<V>{straight.re + crossed.re, straight.im - crossed.im}; // weights * conj(spectrum)
}

template <class S, class To, class From>
void convert(const std::array<From, 2 * S::floats>& from, std::array<To, 2 * S::floats>& to) {
#pragma GCC unroll 1
    for (Index l = 0; l < 2 * S::floats; ++l)
        to[l] = static_cast<To>(from[l]);
}

template <class S, int Inputs, int Outputs>
void grid_step_for(const LaneState state, const GridStep step) {
    using V = typename S::Doubles;
    constexpr Index parts = S::floats / S::doubles;
    const Index inputs = Inputs < 0 ? state.inputs : Inputs;
    const Index outputs = Outputs < 0 ? state.outputs : Outputs;
    for (const GridGroup* group = step.groups; group != step.groups + step.group_count; ++group) {
        const Index lane = group->lane;
        const auto at = [&](const double* column, Index v) {
            return load_pair<S>(column + lane + v * S::doubles, state.stride);
        };
        std::array<Pair<V>, parts> middle; // The state half a chunk on
        for (Index v = 0; v < parts; ++v)
            middle[v] = at(state.x, v) * at(step.half_step, v);
        std::array<Pair<V>, parts> driven = middle;
        for (Index port = 0; port < inputs || port < outputs; ++port) {
            alignas(64) std::array<double, 2 * S::floats> wide;
            alignas(64) std::array<float, 2 * S::floats> narrow;
            const float* const weights = step.weights + group->weights;
            const float* const spectrum = step.spectra + 2 * (port * grid::rows + group->first_row);
            Pair<typename S::Floats> gathered{};
            if (port < outputs) {
                for (Index v = 0; v < parts; ++v)
                    store_pair<S>(wide.data() + v * S::doubles, S::floats, middle[v] * at(state.output_gains[port], v));
                convert<S>(wide, narrow);
                const auto amplitude = load_pair<S>(narrow.data(), S::floats);
                float* const sums = step.sums + 2 * (port * grid::rows + group->first_row) * S::floats;
                if (port >= inputs) {
                    sweep_rows<S, false, true>(weights, group->rows, nullptr, amplitude, sums);
                    continue;
                }
                gathered = sweep_rows<S, true, true>(weights, group->rows, spectrum, amplitude, sums);
            } else {
                gathered = sweep_rows<S, true, false>(weights, group->rows, spectrum, gathered, nullptr);
            }
            store_pair<S>(narrow.data(), S::floats, gathered);
            convert<S>(narrow, wide);
            for (Index v = 0; v < parts; ++v)
                driven[v].add(at(state.input_gains[port], v), load_pair<S>(wide.data() + v * S::doubles, S::floats));
        }
        for (Index v = 0; v < parts && step.advance; ++v)
            store_pair<S>(state.x + lane + v * S::doubles, state.stride, driven[v] * at(step.half_step, v));
    }
}

template <class S>
void grid_step(const LaneState& state, const GridStep& step) noexcept {
    if (state.outputs == 1 && state.inputs == 0)
        grid_step_for<S, 0, 1>(state, step);
    else if (state.outputs == 1 && state.inputs == 1)
        grid_step_for<S, 1, 1>(state, step);
    else
        grid_step_for<S, -1, -1>(state, step);
}

} // namespace modal::kernels
