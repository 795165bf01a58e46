#pragma once

#include "matrix.hpp"

namespace modal {

/// A square matrix as a list of its entries. Those in the same place add up.
struct SparseMatrix {
    struct Entry {
        int row;
        int col;
        double value;
    };
    Index size = 0;
    std::vector<Entry> entries;

    void add(Index row, Index col, double value) {
        if (value != 0)
            entries.push_back({static_cast<int>(row), static_cast<int>(col), value});
    }
};

inline SparseMatrix to_sparse(const Matrix& dense) {
    SparseMatrix sparse{dense.rows(), {}};
    for (Index col = 0; col < dense.cols(); ++col)
        for (Index row = 0; row < dense.rows(); ++row)
            sparse.add(row, col, dense(row, col));
    return sparse;
}

} // namespace modal
