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
        const double place = (angle < half_turn ? angle : half_turn) / grid::row_angle;
        const auto row = static_cast<int>(place + 0.25);
        nearest[l] = static_cast<float>(row + grid::row_of_dc - group.first_row);
        offset[l] = static_cast<float>(place - row);
        damping[l] =
            static_cast<float>((poles.decay[group.lane + l] * poles.decay_scale + poles.damper) / grid::row_angle);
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

/// One pass over a group's rows: gathers from an input's spectrum, spreads `amplitude` onto an output's, or both.
template <class S, bool Gather, bool Spread>
[[gnu::always_inline]] inline auto sweep_rows(const float* weights, Index rows, const float* spectrum,
                                              const Pair<typename S::Floats>& amplitude, float* __restrict sums) {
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
    return Pair<V>{straight.re - crossed.re, straight.im + crossed.im};
}

template <class S, int Inputs, int Outputs>
void grid_step_for(const LaneState state, const GridStep step) {
    const Index inputs = Inputs < 0 ? state.inputs : Inputs;
    const Index outputs = Outputs < 0 ? state.outputs : Outputs;
    const Index ports = inputs > outputs ? inputs : outputs;
    for (const GridGroup* group = step.groups; group != step.groups + step.group_count; ++group) {
        const auto at = [&](const double* column) { return Wide<S>::load(column + group->lane, state.stride); };
        const float* const weights = step.weights + group->weights;
        const Wide<S> half_step = at(step.half_step);
        const Wide<S> middle = at(state.x) * half_step;
        Wide<S> driven = middle;
        const auto drive = [&](Index port, const Pair<typename S::Floats>& gathered) __attribute__((always_inline)) {
            if (port == 0 && group->lane + S::floats <= state.unit_lanes)
                driven.add(Wide<S>::widen(gathered));
            else
                driven.add(at(state.input_gains[port]), Wide<S>::widen(gathered));
        };
        for (Index port = 0; port < ports; ++port) {
            const Index first = 2 * (port * grid::rows + group->first_row);
            if (port >= outputs) {
                drive(port, sweep_rows<S, true, false>(weights, group->rows, step.spectra + first, {}, nullptr));
                continue;
            }
            const auto amplitude = (middle * at(state.output_gains[port])).narrow();
            float* const sums = step.sums + first * S::floats;
            if (port >= inputs)
                sweep_rows<S, false, true>(weights, group->rows, nullptr, amplitude, sums);
            else
                drive(port, sweep_rows<S, true, true>(weights, group->rows, step.spectra + first, amplitude, sums));
        }
        if (step.advance)
            (driven * half_step).store(state.x + group->lane, state.stride);
    }
}

template <class S>
void grid_step(const LaneState& state, const GridStep& step) noexcept {
    if (state.outputs == 1 && state.inputs == 0)
        grid_step_for<S, 0, 1>(state, step);
    else if (state.outputs == 1 && state.inputs == 1)
        grid_step_for<S, 1, 1>(state, step);
    else if (state.outputs == 0 && state.inputs == 1)
        grid_step_for<S, 1, 0>(state, step);
    else
        grid_step_for<S, -1, -1>(state, step);
}

} // namespace modal::kernels
