#include "lanczos.hpp"

#include "product.hpp"

#include <random>

namespace modal {
namespace {

/// An orthonormal basis that grows by blocks of rows.
class KrylovBasis {
public:
    explicit KrylovBasis(Index dimension) : dimension_(dimension) {}

    Index size() const noexcept { return block_vectors * count(blocks_); }
    const std::vector<Matrix>& blocks() const noexcept { return blocks_; }

    /// Takes the basis out of `rows`, and returns how much of each of its vectors they had.
    Matrix project_out(Matrix& rows) const {
        Matrix parts = Matrix::Zero(block_vectors, size());
        for (Index k = count(blocks_) - 1; k >= 0; --k) {
            const auto part = parts.middleCols(k * block_vectors, block_vectors);
            add_product(part, 1, rows, blocks_[k].transpose());
            add_product(rows, -1, part, blocks_[k]);
        }
        return parts;
    }

    /// `rows` have been projected once. Those that are lost in rounding give way to new directions.
    void append(Matrix rows) {
        for (int round = 0; normalise(rows, round == 0 ? 1e-100 : 1e-8) < 0.5 || round == 0; ++round) {
            if (round == 8)
                fail("the modes could not be told apart");
            project_out(rows);
        }
        blocks_.push_back(std::move(rows));
    }

private:
    /// Gram-Schmidt. Returns the least length that was left of a row.
    double normalise(Matrix& rows, double lost) {
        Matrix columns = rows.transpose();
        double least = infinity;
        for (Index k = 0; k < block_vectors; ++k) {
            for (Index before = 0; before < k; ++before)
                columns.col(k) -= columns.col(before).dot(columns.col(k)) * columns.col(before);
            least = std::min(least, columns.col(k).norm());
            if (!(columns.col(k).norm() > lost))
                for (Index i = 0; i < dimension_; ++i)
                    columns(i, k) = static_cast<double>(random_()) / 0x1p31 - 1;
            columns.col(k).normalize();
        }
        rows = columns.transpose();
        return least;
    }

    Index dimension_;
    std::vector<Matrix> blocks_;
    std::mt19937 random_{1};
};

Matrix apply_operator(const LowestModesRequest& request, Matrix rows) {
    request.factor->backward(rows);
    Matrix product = Matrix::Zero(rows.rows(), rows.cols());
    request.add_mass_times(rows, product);
    request.factor->forward(product);
    return product;
}

/// `mixes` has a column for each mode.
Matrix mode_vectors(const SparseCholesky& factor, const KrylovBasis& basis, const Matrix& mixes, Progress progress) {
    Matrix vectors(mixes.cols(), factor.size());
    for (Index first = 0; first < mixes.cols(); first += block_vectors) {
        progress.check();
        const Index modes = std::min(block_vectors, mixes.cols() - first);
        Matrix rows = Matrix::Zero(block_vectors, basis.blocks()[0].cols());
        for (Index k = 0; k < count(basis.blocks()); ++k)
            add_product(rows.topRows(modes), 1,
                        Matrix(mixes.block(k * block_vectors, first, block_vectors, modes).transpose()),
                        basis.blocks()[k]);
        factor.backward(rows);
        vectors.middleRows(first, modes) = rows.topLeftCorner(modes, factor.size());
    }
    return vectors;
}

} // namespace

Eigenpairs<Matrix> lowest_modes(const LowestModesRequest& request, Progress progress) {
    // The operator is 0 on the unknowns that fill up the last block.
    const Index dimension = (request.factor->size() + block_vectors - 1) / block_vectors * block_vectors;
    const Index most_vectors = 6 * request.modes + 64 * block_vectors;
    KrylovBasis basis(dimension);
    basis.append(Matrix::Zero(block_vectors, dimension));
    Matrix projected;
    for (Index next_check = 2 * request.modes + 3 * block_vectors;;) {
        const Index size = basis.size();
        progress.report(1 - std::exp(-static_cast<double>(size) / static_cast<double>(2 * request.modes + 60)));
        Matrix rest = apply_operator(request, basis.blocks().back());
        projected.conservativeResize(size, size);
        projected.bottomRows(block_vectors) = basis.project_out(rest);
        if (size >= next_check || size == dimension) {
            const Eigenpairs<Matrix> ritz = symmetric_eigenpairs(projected);
            const Index modes = std::min(request.modes, (ritz.values.array() > 1e-15 * ritz.values(size - 1)).count());
            const Vector values = ritz.values.tail(modes).reverse();
            const Matrix mixes = ritz.vectors.rightCols(modes).rowwise().reverse();
            Matrix gram = Matrix::Zero(block_vectors, block_vectors);
            add_product(gram, 1, rest, rest.transpose());
            bool converged = true;
            for (Index k = 0; k < modes && size < dimension; ++k) {
                const Vector last = mixes.col(k).tail(block_vectors);
                const double allowed = request.tolerance * values(k) + 100 * epsilon * values(0);
                converged = converged && last.dot(gram * last) <= allowed * allowed;
            }
            if (converged)
                return {values.cwiseInverse().array() - request.shift,
                        request.with_vectors
                            ? mode_vectors(*request.factor, basis,
                                           mixes * values.cwiseSqrt().cwiseInverse().asDiagonal(), progress)
                            : Matrix()};
            if (size > most_vectors)
                fail("the lowest ", request.modes, " modes lie too close to the next to be found; try another count");
            next_check = size + size / 12;
        }
        basis.append(std::move(rest));
    }
}

} // namespace modal
