// Within one chunk, a mode is a weighted sum of the dozen nearest rows of a fixed frequency grid, as in a non-uniform
// FFT. A mode then costs the same few operations however long the chunk is.
#pragma once

#include "pair.hpp"

#include <array>

namespace modal::kernels {

template <class S>
void grid_basis(const float* times, Index first_row, Index rows, float* basis) noexcept {
    using V = typename S::Floats;
    constexpr Index vectors = 4;
    for (Index start = 0; start < chunk_samples; start += vectors * S::floats) {
        std::array<Pair<V>, vectors> turn;
        std::array<Pair<V>, vectors> wave;
        for (Index v = 0; v < vectors; ++v) {
            const V t = S::load(times + start + v * S::floats);
            const V angle = t * static_cast<float>(grid::row_angle);
            const V window = S::exp(t * t * static_cast<float>(0.5 / grid::variance));
            const auto [turn_sine, turn_cosine] = S::sincos(angle);
            const auto [sine, cosine] = S::sincos(angle * static_cast<float>(first_row - grid::row_of_dc));
            turn[v] = {turn_cosine, -turn_sine};
            wave[v] = {cosine * window, -sine * window};
        }
        for (Index row = first_row; row < first_row + rows; ++row)
            for (Index v = 0; v < vectors; ++v) {
                store_pair<S>(basis + row * basis_row + start + v * S::floats, chunk_samples, wave[v]);
                wave[v] = wave[v] * turn[v];
            }
    }
}

inline constexpr auto sharpness = static_cast<float>(grid::variance * grid::row_angle * grid::row_angle / 2);

/// The Fourier series of the mode times the window.
template <class S>
void grid_weights(const PolePower& poles, const GridGroup& group, float* weights) noexcept {
    using V = typename S::Floats;
    constexpr double height = 70.898154036220635 / grid::period; // sqrt(2 pi variance) / period
    static_assert(grid::variance == 800);
    std::array<float, S::floats> nearest{};
    std::array<float, S::floats> offset{};
    std::array<float, S::floats> damping{};
    for (Index l = 0; l < S::floats; ++l) {
        const double angle = poles.angle[group.lane + l] * poles.angle_scale;
        const double place = (angle < half_turn ? angle : half_turn) * poles.samples / grid::row_angle - group.shift;
        const auto row = static_cast<int>(place + 0.25);
        nearest[l] = static_cast<float>(row + grid::row_of_dc - group.first_row);
        offset[l] = static_cast<float>(place - row);
        damping[l] = static_cast<float>((poles.decay[group.lane + l] * poles.decay_scale + poles.damper) *
                                        poles.samples / grid::row_angle);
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

template <class S>
void widen_weights(const LanePlaces& from, const LanePlaces& to, const GridGroup& group, float* weights) noexcept {
    using V = typename S::Floats;
    const V before = S::load(from.width + group.lane) * from.width_scale + from.width_floor;
    const V after = S::load(to.width + group.lane) * to.width_scale + to.width_floor;
    const V size = (after * after - before * before) * sharpness + 1.0F;
    const V turn = (after - before) * (2 * sharpness);
    V phase = -turn * S::load(to.offset + group.lane);
    for (Index row = 0; row < group.rows; ++row, phase += turn) {
        float* const weight = weights + group.weights + 2 * row * S::floats;
        store_pair<S>(weight, S::floats, load_pair<S>(weight, S::floats) * Pair<V>{size - phase * phase * 0.5F, phase});
    }
}

/// One pass over a group's rows, for so many inputs and outputs from the port `first` on. It gathers from the inputs'
/// spectra into `driven`, and spreads the state at the chunk's `middle` onto the outputs' sums.
template <class S, int Inputs, int Outputs>
[[gnu::always_inline]] inline void sweep_rows(const LaneState& state, const GridStep& step, const GridGroup& group,
                                              Index first, const Wide<S>& middle, Wide<S>& driven) {
    using V = typename S::Floats;
    const auto at = [&](const double* column) { return Wide<S>::load(column + group.lane, state.stride); };
    const Index start = 2 * (first * step.rows + group.first_row);
    const Index rows = group.rows;
    const float* const weights = step.weights + group.weights;
    std::array<Pair<V>, Outputs> amplitudes;
    std::array<Pair<V>, Inputs> straight;
    std::array<Pair<V>, Inputs> crossed;
    for (int o = 0; o < Outputs; ++o)
        amplitudes[o] = (middle * at(state.output_gains[first + o])).narrow();
    for (int i = 0; i < Inputs; ++i)
        straight[i] = crossed[i] = {V(0), V(0)};
    for (Index row = 0; row < rows; ++row) {
        const Pair<V> weight = load_pair<S>(weights + 2 * row * S::floats, S::floats);
        for (int i = 0; i < Inputs; ++i) {
            const V re(step.spectra[start + 2 * (i * step.rows + row)]);
            const V im(step.spectra[start + 2 * (i * step.rows + row) + 1]);
            straight[i] = {straight[i].re + weight.re * re, straight[i].im + weight.im * re};
            crossed[i] = {crossed[i].re + weight.im * im, crossed[i].im + weight.re * im};
        }
        for (int o = 0; o < Outputs; ++o) {
            float* const sums = step.sums + (start + 2 * (o * step.rows + row)) * S::floats;
            Pair<V> sum = load_pair<S>(sums, S::floats);
            sum.add(weight, amplitudes[o]);
            store_pair<S>(sums, S::floats, sum);
        }
    }
    for (int i = 0; i < Inputs; ++i) {
        const auto gathered = Wide<S>::widen({straight[i].re - crossed[i].re, straight[i].im + crossed[i].im});
        if (first + i == 0 && group.lane + S::floats <= state.unit_lanes)
            driven.add(gathered);
        else
            driven.add(at(state.input_gains[first + i]), gathered);
    }
}

/// Ports below 0 are the state's, however many.
template <class S, int Inputs, int Outputs>
void grid_step_for(const LaneState state, const GridStep step) {
    for (const GridGroup* group = step.groups; group != step.groups + step.group_count; ++group) {
        const Wide<S> half_step = Wide<S>::load(step.half_step + group->lane, state.stride);
        const Wide<S> middle = Wide<S>::load(state.x + group->lane, state.stride) * half_step;
        Wide<S> driven = middle;
        if constexpr (Inputs >= 0) {
            sweep_rows<S, Inputs, Outputs>(state, step, *group, 0, middle, driven);
        } else {
            Index port = 0;
            for (; port + 2 <= state.inputs && port + 2 <= state.outputs; port += 2)
                sweep_rows<S, 2, 2>(state, step, *group, port, middle, driven);
            for (Index i = port; i < state.inputs; ++i)
                sweep_rows<S, 1, 0>(state, step, *group, i, middle, driven);
            for (Index o = port; o < state.outputs; ++o)
                sweep_rows<S, 0, 1>(state, step, *group, o, middle, driven);
        }
        if (step.advance)
            (driven * half_step).store(state.x + group->lane, state.stride);
    }
}

/// Two ports are stereo, or one whose gains are fading.
template <class S>
void grid_step(const LaneState& state, const GridStep& step) noexcept {
    const auto has = [&](Index inputs, Index outputs) { return state.inputs == inputs && state.outputs == outputs; };
    if (has(1, 1))
        grid_step_for<S, 1, 1>(state, step);
    else if (has(0, 1))
        grid_step_for<S, 0, 1>(state, step);
    else if (has(1, 0))
        grid_step_for<S, 1, 0>(state, step);
    else if (has(1, 2))
        grid_step_for<S, 1, 2>(state, step);
    else if (has(2, 1))
        grid_step_for<S, 2, 1>(state, step);
    else if (has(0, 2))
        grid_step_for<S, 0, 2>(state, step);
    else
        grid_step_for<S, -1, -1>(state, step);
}

} // namespace modal::kernels
