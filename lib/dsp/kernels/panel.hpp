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

} // namespace modal::kernels
