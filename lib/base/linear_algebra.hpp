// Eigen's decompositions behind plain functions, so that each is compiled once.
#pragma once

#include "matrix.hpp"

#include <optional>
#include <vector>

namespace modal {

/// a = u t u', with t upper triangular but for a 2 x 2 block for each complex pair.
struct RealSchur {
    Matrix t;
    Matrix u;
};
RealSchur real_schur(const Matrix& a);

ComplexVector eigenvalues(const Matrix& a);
ComplexVector eigenvalues(const ComplexMatrix& a);

/// Values rise.
template <class Vectors>
struct Eigenpairs {
    Vector values;
    Vectors vectors;
};
Eigenpairs<ComplexMatrix> hermitian_eigenpairs(const ComplexMatrix& a);

/// Only the lower triangle is read.
Eigenpairs<Matrix> symmetric_eigenpairs(const Matrix& a);

/// k v = value m v, with v' m v = 1. None unless m is positive definite.
std::optional<Eigenpairs<Matrix>> symmetric_eigenpairs(const Matrix& k, const Matrix& m);

/// a^-1 right. Where a is singular, the result is not finite.
Matrix solve(const Matrix& a, const Matrix& right);
ComplexMatrix solve(const ComplexMatrix& a, const ComplexMatrix& right);
/// The same, but much faster where most of a is zero.
ComplexMatrix solve_sparse(const ComplexMatrix& a, const ComplexMatrix& right);

/// None unless a is positive definite. Only its lower triangle is read.
std::optional<Matrix> solve_positive(const Matrix& a, const Matrix& right);

/// The x for which a x is nearest to right.
Matrix least_squares(const Matrix& a, const Matrix& right);

} // namespace modal
