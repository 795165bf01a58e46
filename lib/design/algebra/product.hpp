#pragma once

#include "../../base/matrix.hpp"
#include "../../dsp/kernel.hpp"

namespace modal {

/// sum += factor * left * right, in the widest vectors that this CPU has; Eigen only has those that every CPU has.
/// `right` may be transposed.
template <class Right>
void add_product(Eigen::Ref<Matrix> sum, double factor, const Eigen::Ref<const Matrix>& left, const Right& right) {
    static const Kernel& kernel = best_kernel();
    kernel.add_product({sum.data(), sum.outerStride(), factor, left.data(), left.outerStride(), right.data(),
                        right.rowStride(), right.colStride(), sum.rows(), left.cols(), sum.cols()});
}

} // namespace modal
