// Where modes are crowded, their weights on the grid are not stored: they are polynomials, so a band of modes needs
// only the sums of the first few powers of their places. Those stay in registers.
#pragma once

#include "pair.hpp"

namespace modal::kernels {

/// sum += matrix * values, for `Length` sums and a column of the matrix for each value
template <class S, Index Length, Index Values>
[[gnu::always_inline]] inline void add_columns(const float* matrix, const float* values, float* sum) noexcept {
    using V = typename S::Floats;
    for (Index first = 0; first < Length; first += S::floats) {
        std::array<V, 4> parts{S::load(sum + first), V(0), V(0), V(0)};
        for (Index k = 0; k < Values; k += 4)
            for (Index way = 0; way < 4; ++way)
                parts[way] += V(values[k + way]) * S::load(matrix + (k + way) * Length + first);
        S::store(sum + first, (parts[0] + parts[1]) + (parts[2] + parts[3]));
    }
}

/// One pass over a band, for an input, an output or both. `first` and `last` say where it stands among the passes.
template <class S, int Terms, bool Gather, bool Spread>
class BandPass {
public:
    BandPass(const LaneState& state, const BandStep& step, Index port, bool first, bool last) noexcept
        : stride_(state.stride), x_(state.x), half_step_(step.half_step),
          input_gains_(Gather ? state.input_gains[port] : nullptr),
          output_gains_(Spread ? state.output_gains[port] : nullptr), unit_lanes_(port == 0 ? state.unit_lanes : 0),
          places_(step.places), halves_(first || !step.advance), stores_(step.advance && (first || last || Gather)),
          last_(last) {}

    [[gnu::always_inline]] void run(const GridBand& band, const float* spectrum, float* heard) const noexcept {
        constexpr int many = 4;
        alignas(64) std::array<float, 2 * grid::band_terms> terms;
        Sums sums;
#pragma GCC unroll 16
        for (Index k = 0; k < 2 * grid::band_terms; ++k) {
            sums[k] = V(0);
            if (k % S::floats == 0)
                S::store(terms.data() + k, V(0));
        }
        if constexpr (Gather)
            add_columns<S, 2 * grid::band_terms, 2 * grid::band_rows>(band.rows_to_terms, spectrum, terms.data());
        Index lane = band.lane;
        const Index end = lane + band.lanes;
        for (; lane + many * S::floats <= end; lane += many * S::floats)
            tile<many>(lane, terms.data(), sums);
        for (; lane < end; lane += S::floats)
            tile<1>(lane, terms.data(), sums);
        if constexpr (Spread) {
#pragma GCC unroll 16
            for (Index k = 0; k < 2 * Terms; k += S::floats)
                S::store(terms.data() + k, S::sums(sums.data() + k));
            add_columns<S, 2 * grid::band_rows, 2 * Terms>(band.terms_to_rows, terms.data(), heard);
        }
    }

private:
    using V = typename S::Floats;
    using Sums = std::array<V, 2 * grid::band_terms>;

    /// Several vectors side by side, since one chain of products would leave the CPU waiting.
    template <int Vectors>
    [[gnu::always_inline]] void tile(Index lane, const float* terms, Sums& sums) const noexcept {
        std::array<Pair<V>, Vectors> place;
        std::array<Pair<V>, Vectors> value;
        for (int v = 0; v < Vectors; ++v) {
            const Index own = lane + v * S::floats;
            place[v] = {S::load(places_.offset + own),
                        S::load(places_.width + own) * places_.width_scale + places_.width_floor};
            value[v] = {V(terms[2 * Terms - 2]), V(terms[2 * Terms - 1])};
        }
#pragma GCC unroll 8
        for (int k = Gather ? Terms - 2 : -1; k >= 0; --k)
            for (int v = 0; v < Vectors; ++v) {
                Pair<V> next{V(terms[2 * k]), V(terms[2 * k + 1])};
                next.add(value[v], place[v]);
                value[v] = next;
            }
#pragma GCC unroll 4
        for (int v = 0; v < Vectors; ++v)
            exchange(lane + v * S::floats, value[v]);
#pragma GCC unroll 8
        for (int k = Spread ? 0 : Terms; k < Terms; ++k)
            for (int v = 0; v < Vectors; ++v) {
                sums[2 * k] += value[v].re;
                sums[2 * k + 1] += value[v].im;
                value[v] = value[v] * place[v];
            }
    }

    /// The state takes what the input gives, and gives its amplitude at the output in its place.
    [[gnu::always_inline]] void exchange(Index lane, Pair<V>& value) const noexcept {
        const auto at = [&](const double* column) { return Wide<S>::load(column + lane, stride_); };
        const Wide<S> middle = halves_ ? at(x_) * at(half_step_) : at(x_);
        Wide<S> x = middle;
        if (Gather && lane + S::floats <= unit_lanes_)
            x.add(Wide<S>::widen(value));
        else if (Gather)
            x.add(at(input_gains_), Wide<S>::widen(value));
        if constexpr (Spread)
            value = (middle * at(output_gains_)).narrow();
        if (stores_)
            (last_ ? x * at(half_step_) : x).store(x_ + lane, stride_);
    }

    Index stride_;
    double* x_;
    const double* half_step_;
    const double* input_gains_;
    const double* output_gains_;
    Index unit_lanes_;
    LanePlaces places_;
    bool halves_;
    bool stores_;
    bool last_;
};

template <class S, int Terms, bool Gather, bool Spread>
void band_pass(const LaneState& state, const GridBand& band, const BandStep& step, Index port, bool first,
               bool last) noexcept {
    const Index rows = 2 * (port * step.rows + band.first_row);
    BandPass<S, Terms, Gather, Spread>(state, step, port, first, last)
        .run(band, Gather ? step.spectra + rows : nullptr, Spread ? step.heard + rows : nullptr);
}

/// All outputs hear the state before any input is added to it.
template <class S, int Terms>
void band_passes(const LaneState& state, const GridBand& band, const BandStep& step) noexcept {
    if (state.inputs == 1 && state.outputs == 1)
        return band_pass<S, Terms, true, true>(state, band, step, 0, true, true);
    for (Index port = 0; port < state.outputs; ++port)
        band_pass<S, Terms, false, true>(state, band, step, port, port == 0,
                                         state.inputs == 0 && port + 1 == state.outputs);
    for (Index port = 0; port < state.inputs; ++port)
        band_pass<S, Terms, true, false>(state, band, step, port, port + state.outputs == 0, port + 1 == state.inputs);
}

template <class S>
void band_step(const LaneState& state, const GridBand& band, const BandStep& step) noexcept {
    (band.terms == 4 ? band_passes<S, 4> : band.terms == 6 ? band_passes<S, 6> : band_passes<S, 8>)(state, band, step);
}

} // namespace modal::kernels
