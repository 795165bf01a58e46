// The multifrontal Cholesky factor of a large sparse matrix (Duff and Reid, 1983).
#pragma once

#include "../../base/error.hpp"
#include "../../base/matrix.hpp"
#include "../../base/progress.hpp"

#include <functional>

namespace modal {

/// How many vectors are solved for at once. They are the rows of a matrix.
inline constexpr Index block_vectors = 16;

/// Unknowns that are eliminated together: those from the `end` of the front before, up to its own.
struct Front {
    int end = 0;
    std::vector<int> touched; ///< The unknowns that its part of the matrix has, in any order
};

using DenseFront = Eigen::Map<Matrix>;

class SparseCholesky {
public:
    /// Adds a front's part of the matrix to the lower triangle of `dense`, where an unknown has the row
    /// `place[unknown]`.
    using Assemble = std::function<void(Index front, const std::vector<int>& place, DenseFront& dense)>;

    /// Finds where the factor has entries.
    explicit SparseCholesky(std::vector<Front> fronts);

    Index size() const noexcept { return nodes_.empty() ? 0 : nodes_.back().end; }
    /// How many numbers the factor will hold.
    double entries() const noexcept;

    /// False if the matrix is not positive definite.
    bool factor(const Assemble& assemble, Progress progress);

    /// With the matrix as L L', each row x becomes L^-1 x, or L'^-1 x.
    void forward(Matrix& rows) const;
    void backward(Matrix& rows) const;

private:
    struct Node {
        int begin;
        int end;
        std::vector<int> unknowns; ///< Its own and then the later ones that they are coupled to, rising
        std::vector<Index> children;
        std::vector<Matrix> panels; ///< A few columns of L each, transposed, from the diagonal down
    };
    std::vector<Node> nodes_;
};

} // namespace modal
