// The order in which to eliminate the coordinates of a sparse symmetric matrix.
#pragma once

#include "../algebra/cholesky.hpp"

#include <Eigen/SparseCore>

namespace modal {

using Compressed = Eigen::SparseMatrix<double>;

/// The place of each coordinate: by minimum degree or by nested dissection, whichever gives the smaller factor. Throws
/// if that is past the limit.
Eigen::VectorXi elimination_order(const Compressed& pattern, Progress progress);

/// For a matrix in that order. Runs of columns whose entries in the factor are much the same become one front.
std::vector<Front> plan_fronts(const Compressed& pattern, Progress progress);

} // namespace modal
