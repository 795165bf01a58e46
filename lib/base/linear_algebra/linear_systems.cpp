#include "../linear_algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/QR>
#include <Eigen/SparseLU>

namespace modal {

Matrix solve(const Matrix& a, const Matrix& right) {
    return a.partialPivLu().solve(right);
}

ComplexMatrix solve(const ComplexMatrix& a, const ComplexMatrix& right) {
    return a.partialPivLu().solve(right);
}

ComplexMatrix solve_sparse(const ComplexMatrix& a, const ComplexMatrix& right) {
    if (a.rows() < 100 || (a.array() != Complex(0)).count() > 30 * a.rows())
        return solve(a, right);
    const Eigen::SparseMatrix<Complex> sparse = a.sparseView();
    const Eigen::SparseLU<Eigen::SparseMatrix<Complex>> lu(sparse);
    return lu.info() == Eigen::Success ? ComplexMatrix(lu.solve(right)) : solve(a, right);
}

std::optional<Matrix> solve_positive(const Matrix& a, const Matrix& right) {
    const Eigen::LLT<Matrix> cholesky(a);
    if (cholesky.info() != Eigen::Success)
        return std::nullopt;
    return right.size() == 0 ? right : Matrix(cholesky.solve(right)); // Eigen would take a reference to nothing
}

Matrix least_squares(const Matrix& a, const Matrix& right) {
    return a.colPivHouseholderQr().solve(right);
}

} // namespace modal
