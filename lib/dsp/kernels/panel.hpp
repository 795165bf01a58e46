#pragma once

#include "pair.hpp"

namespace modal::kernels {

template <class S>
void multiply(const float* left, const float* right, const Index* steps, Index inner, Index columns,
              float* result) noexcept {
    using V = typename S::Floats;
    constexpr Index across = 4;
    for (Index column = 0; column < columns; column += across)
        for (Index row = 0; row < panel_rows; row += 2 * S::floats) {
            std::array<V, 2 * across> sums;
            sums.fill(V(0));
            for (Index k = 0; k < inner; ++k) {
                const Pair<V> values = load_pair<S>(left + k * panel_rows + row, S::floats);
                for (Index c = 0; c < across; ++c) {
                    const V factor(right[k * steps[0] + (column + c) * steps[1]]);
                    sums[2 * c] += values.re * factor;
                    sums[2 * c + 1] += values.im * factor;
                }
            }
            for (Index c = 0; c < across; ++c)
                store_pair<S>(result + (column + c) * panel_rows + row, S::floats,
                              Pair<V>{sums[2 * c], sums[2 * c + 1]});
        }
}

/// Two vectors of rows, which `packed` holds for `depth` columns of the left matrix, and `Columns` columns.
template <class S, Index Columns>
void add_tile(const MatrixProduct& product, const double* packed, Index depth, const double* right, double* sum,
              Index rows) noexcept {
    using V = typename S::Doubles;
    std::array<Pair<V>, Columns> sums;
    sums.fill({V(0), V(0)});
    for (Index k = 0; k < depth; ++k, right += product.right_row_step) {
        const Pair<V> values = load_pair<S>(packed + 2 * k * S::doubles, S::doubles);
        for (Index c = 0; c < Columns; ++c) {
            const V factor(right[c * product.right_column_step]);
            sums[c].re += values.re * factor;
            sums[c].im += values.im * factor;
        }
    }
    const V factor(product.factor);
    for (Index c = 0; c < Columns; ++c, sum += product.sum_step) {
        if (rows == 2 * S::doubles) {
            const Pair<V> old = load_pair<S>(sum, S::doubles);
            store_pair<S>(sum, S::doubles, Pair<V>{old.re + factor * sums[c].re, old.im + factor * sums[c].im});
            continue;
        }
        std::array<double, 2 * S::doubles> part;
        store_pair<S>(part.data(), S::doubles, sums[c]);
        for (Index row = 0; row < rows; ++row)
            sum[row] += product.factor * part[row];
    }
}

template <class S>
void add_product(const MatrixProduct& product) noexcept {
    constexpr Index height = 2 * S::doubles;
    constexpr Index across = S::doubles == 8 ? 8 : 4;
    constexpr Index deepest = 128;
    alignas(64) std::array<double, height * deepest> packed;
    for (Index first = 0; first < product.inner; first += deepest)
        for (Index row = 0; row < product.rows; row += height) {
            const Index depth = product.inner - first < deepest ? product.inner - first : deepest;
            const Index rows = product.rows - row < height ? product.rows - row : height;
            for (Index k = 0; k < depth; ++k) {
                const double* const left = product.left + (first + k) * product.left_step + row;
                if (rows == height)
                    store_pair<S>(packed.data() + k * height, S::doubles, load_pair<S>(left, S::doubles));
                for (Index l = 0; rows < height && l < height; ++l)
                    packed[k * height + l] = l < rows ? left[l] : 0;
            }
            for (Index column = 0; column < product.columns;) {
                const double* const right =
                    product.right + first * product.right_row_step + column * product.right_column_step;
                double* const sum = product.sum + column * product.sum_step + row;
                const bool whole = column + across <= product.columns;
                (whole ? add_tile<S, across> : add_tile<S, 1>)(product, packed.data(), depth, right, sum, rows);
                column += whole ? across : 1;
            }
        }
}

} // namespace modal::kernels
