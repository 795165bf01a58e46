#pragma once

#include "../../base/linear_algebra.hpp"
#include "cholesky.hpp"

namespace modal {

struct LowestModesRequest {
    const SparseCholesky* factor; ///< Of K + shift M
    double shift;
    /// Adds M times each of the block_vectors `rows` to `sums`. M may be singular.
    std::function<void(const Matrix& rows, Matrix& sums)> add_mass_times;
    Index modes;
    double tolerance; ///< Of the vectors; that of the values is about its square
    bool with_vectors = true;
};

/// The lowest solutions of K v = value M v, with v' M v = 1; fewer than were asked for if there are no more. The
/// vectors are rows. It is block Lanczos on L^-1 M L'^-1, which finds a value as often as it is repeated, up to
/// block_vectors times. Throws if it does not converge.
Eigenpairs<Matrix> lowest_modes(const LowestModesRequest& request, Progress progress);

} // namespace modal
