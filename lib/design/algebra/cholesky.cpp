#include "cholesky.hpp"

#include "product.hpp"

#include <numeric>

namespace modal {
namespace {

constexpr Index panel_columns = 32;
using BlockColumn = Eigen::Matrix<double, block_vectors, 1>;

/// Takes the factor's columns `from` to `to` out of the lower triangle's columns `to` to `end`.
void take_out(DenseFront& dense, Index from, Index to, Index end, Progress progress) {
    constexpr Index stripe = 96;
    for (Index column = to; column < end; column += stripe) {
        progress.check();
        const Index width = std::min(stripe, end - column);
        const Index rows = dense.rows() - column;
        const Matrix right = dense.block(column, from, width, to - from).transpose();
        add_product(dense.block(column, column, rows, width), -1, dense.block(column, from, rows, to - from), right);
    }
}

bool factor_columns(DenseFront& dense, Index from, Index to, Progress progress) {
    if (to - from == 1) {
        const double pivot = dense(from, from);
        dense.col(from).tail(dense.rows() - from) *= 1 / std::sqrt(pivot);
        return pivot > 0;
    }
    const Index middle = from + (to - from > 16 ? (to - from) / 16 * 8 : (to - from) / 2);
    if (!factor_columns(dense, from, middle, progress))
        return false;
    take_out(dense, from, middle, to, progress);
    return factor_columns(dense, middle, to, progress);
}

Eigen::Map<BlockColumn> column_of(Matrix& rows, Index column) {
    return Eigen::Map<BlockColumn>(rows.data() + column * block_vectors);
}

} // namespace

SparseCholesky::SparseCholesky(std::vector<Front> fronts) : nodes_(fronts.size()) {
    std::vector<Index> seen_by(fronts.empty() ? 0 : fronts.back().end, -1);
    for (Index k = 0; k < count(fronts); ++k) {
        Node& node = nodes_[k];
        node.begin = k == 0 ? 0 : fronts[k - 1].end;
        node.end = fronts[k].end;
        const Index own = node.end - node.begin;
        node.unknowns.resize(own);
        std::iota(node.unknowns.begin(), node.unknowns.end(), node.begin);
        const auto add = [&](const std::vector<int>& unknowns) {
            for (const int unknown : unknowns)
                if (unknown >= node.end && std::exchange(seen_by[unknown], k) != k)
                    node.unknowns.push_back(unknown);
        };
        add(std::exchange(fronts[k].touched, {}));
        for (const Index child : node.children)
            add(nodes_[child].unknowns);
        std::sort(node.unknowns.begin() + own, node.unknowns.end());
        if (count(node.unknowns) > own) {
            const auto parent = std::partition_point(
                fronts.begin(), fronts.end(), [&](const Front& front) { return front.end <= node.unknowns[own]; });
            nodes_[parent - fronts.begin()].children.push_back(k);
        }
    }
}

double SparseCholesky::entries() const noexcept {
    double sum = 0;
    for (const Node& node : nodes_)
        sum += (node.end - node.begin) * (static_cast<double>(node.unknowns.size()) - (node.end - node.begin) / 2.0);
    return sum;
}

bool SparseCholesky::factor(const Assemble& assemble, Progress progress) {
    std::vector<int> place(size());
    Vector room;
    std::vector<Vector> remainders(nodes_.size()); // Their lower triangles, column after column
    for (Index k = 0; k < count(nodes_); ++k) {
        progress.report(k, count(nodes_));
        Node& node = nodes_[k];
        const Index own = node.end - node.begin;
        const Index all = count(node.unknowns);
        for (int row = 0; row < all; ++row)
            place[node.unknowns[row]] = row;
        if (room.size() < all * all)
            room.resize(all * all);
        DenseFront dense(room.data(), all, all);
        dense.setZero();
        assemble(k, place, dense);
        for (const Index child : node.children) {
            const Node& below = nodes_[child];
            std::vector<int> rows(below.unknowns.begin() + (below.end - below.begin), below.unknowns.end());
            for (int& row : rows)
                row = place[row];
            const double* value = remainders[child].data();
            for (auto column = rows.begin(); column != rows.end(); ++column)
                for (auto row = column; row != rows.end(); ++row)
                    dense(*row, *column) += *value++;
            remainders[child] = {};
        }
        if (own > 0 && !factor_columns(dense, 0, own, progress))
            return false;
        take_out(dense, 0, own, all, progress);
        node.panels.clear();
        for (Index first = 0; first < own; first += panel_columns)
            node.panels.emplace_back(
                dense.block(first, first, all - first, std::min(panel_columns, own - first)).transpose());
        remainders[k].resize((all - own) * (all - own + 1) / 2);
        for (Index column = own, filled = 0; column < all; filled += all - column++)
            remainders[k].segment(filled, all - column) = dense.col(column).tail(all - column);
    }
    return true;
}

void SparseCholesky::forward(Matrix& rows) const {
    Matrix near(block_vectors, size());
    for (const Node& node : nodes_) {
        for (Index k = 0; k < count(node.unknowns); ++k)
            column_of(near, k) = column_of(rows, node.unknowns[k]);
        Index first = 0;
        for (const Matrix& panel : node.panels) {
            const Index width = panel.rows();
            for (Index k = 0; k < width; ++k) {
                BlockColumn value = column_of(near, first + k);
                for (Index before = 0; before < k; ++before)
                    value -= panel(before, k) * column_of(near, first + before);
                column_of(near, first + k) = value * (1 / panel(k, k));
            }
            const Index rest = panel.cols() - width;
            add_product(near.middleCols(first + width, rest), -1, near.middleCols(first, width), panel.rightCols(rest));
            first += width;
        }
        for (Index k = 0; k < count(node.unknowns); ++k)
            column_of(rows, node.unknowns[k]) = column_of(near, k);
    }
}

void SparseCholesky::backward(Matrix& rows) const {
    Matrix near(block_vectors, size());
    for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
        for (Index k = 0; k < count(node->unknowns); ++k)
            column_of(near, k) = column_of(rows, node->unknowns[k]);
        Index first = node->end - node->begin;
        for (auto panel = node->panels.rbegin(); panel != node->panels.rend(); ++panel) {
            const Index width = panel->rows();
            const Index rest = panel->cols() - width;
            first -= width;
            add_product(near.middleCols(first, width), -1, near.middleCols(first + width, rest),
                        panel->rightCols(rest).transpose());
            for (Index k = width - 1; k >= 0; --k) {
                BlockColumn value = column_of(near, first + k);
                for (Index after = k + 1; after < width; ++after)
                    value -= (*panel)(k, after) * column_of(near, first + after);
                column_of(near, first + k) = value * (1 / (*panel)(k, k));
            }
        }
        rows.middleCols(node->begin, node->end - node->begin) = near.leftCols(node->end - node->begin);
    }
}

} // namespace modal
