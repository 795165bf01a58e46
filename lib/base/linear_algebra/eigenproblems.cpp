#include "../linear_algebra.hpp"

#include "../error.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace modal {
namespace {

template <class Solver>
const Solver& converged(const Solver& solver) {
    if (solver.info() != Eigen::Success)
        fail("the eigenvalues did not converge; try scaling the states to similar sizes");
    return solver;
}

} // namespace

RealSchur real_schur(const Matrix& a) {
    const Eigen::RealSchur<Matrix> schur(a);
    return {converged(schur).matrixT(), schur.matrixU()};
}

ComplexVector eigenvalues(const Matrix& a) {
    return converged(Eigen::EigenSolver<Matrix>(a, false)).eigenvalues();
}

ComplexVector eigenvalues(const ComplexMatrix& a) {
    if (a.rows() == 1)
        return a;
    // In two steps, or the code that forms the vectors would be compiled too, which takes longer than all the rest.
    const ComplexMatrix hessenberg = Eigen::HessenbergDecomposition<ComplexMatrix>(a).matrixH();
    return converged(Eigen::ComplexSchur<ComplexMatrix>().computeFromHessenberg(hessenberg, ComplexMatrix(), false))
        .matrixT()
        .diagonal();
}

Eigenpairs<ComplexMatrix> hermitian_eigenpairs(const ComplexMatrix& a) {
    const Eigen::SelfAdjointEigenSolver<ComplexMatrix> solver(a);
    return {converged(solver).eigenvalues(), solver.eigenvectors()};
}

Eigenpairs<Matrix> symmetric_eigenpairs(const Matrix& a) {
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
    return {converged(solver).eigenvalues(), solver.eigenvectors()};
}

std::optional<Eigenpairs<Matrix>> symmetric_eigenpairs(const Matrix& k, const Matrix& m) {
    const Eigen::LLT<Matrix> cholesky(m);
    if (cholesky.info() != Eigen::Success ||
        (cholesky.matrixLLT().diagonal().array().square() <= 1e-13 * m.diagonal().array()).any())
        return std::nullopt;
    const Matrix half = cholesky.matrixL().solve(k).transpose();
    const Eigenpairs<Matrix> pairs = symmetric_eigenpairs(cholesky.matrixL().solve(half));
    return Eigenpairs<Matrix>{pairs.values, cholesky.matrixU().solve(pairs.vectors)};
}

} // namespace modal
