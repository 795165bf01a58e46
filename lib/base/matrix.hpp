#pragma once

#include "numbers.hpp"

#include <Eigen/Core>

static_assert(EIGEN_MAX_ALIGN_BYTES == 64, "compile with -DEIGEN_MAX_ALIGN_BYTES=64, as the library is");

namespace modal {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using ComplexMatrix = Eigen::MatrixXcd;
using ComplexVector = Eigen::VectorXcd;

/// The largest magnitude in `values`; 0 if there are none.
template <class Derived>
double largest(const Eigen::MatrixBase<Derived>& values) {
    return values.size() == 0 ? 0.0 : values.cwiseAbs().maxCoeff();
}

/// The matrix that has `values` row after row.
template <class Value>
auto from_rows(const std::vector<Value>& values, Index rows, Index cols) {
    using Result = Eigen::Matrix<Value, Eigen::Dynamic, Eigen::Dynamic>;
    return Result(Eigen::Map<const Result>(values.data(), cols, rows).transpose());
}

// Functions of small upper triangular matrices. All stay exact where eigenvalues repeat.

/// (shift I - t)^-1 right
ComplexMatrix resolvent(Complex shift, const ComplexMatrix& t, const ComplexMatrix& right);

/// e^t, with the two integrals that sampling needs.
struct Exponentials {
    ComplexMatrix exp;
    ComplexMatrix phi1; ///< (e^t - I) / t
    ComplexMatrix phi2; ///< (e^t - I - t) / t^2
};
Exponentials exponentials(const ComplexMatrix& t);

/// The logarithm, on the branch whose cut lies opposite `angle_rad`. No eigenvalue may be 0.
ComplexMatrix logarithm(const ComplexMatrix& t, double angle_rad);

} // namespace modal
