#include "ordering.hpp"

#include "../../model/limits.hpp"

#include <Eigen/OrderingMethods>

#include <numeric>

namespace modal {
namespace {

struct FactorShape {
    std::vector<int> parent; ///< The first row under each column's diagonal; -1 for none
    std::vector<int> below;  ///< How many there are
    double entries = 0;
};

/// It gives up once there are more than `most` entries.
FactorShape factor_shape(const Compressed& pattern, const Eigen::VectorXi& place, double most, Progress progress) {
    const auto size = static_cast<int>(place.size());
    std::vector<int> at_place(size);
    for (int k = 0; k < size; ++k)
        at_place[place(k)] = k;
    FactorShape shape{std::vector(size, -1), std::vector(size, 0)};
    std::vector<int> seen_in(size, -1);
    for (int row = 0; row < size && shape.entries <= most; ++row) {
        progress.check();
        for (Compressed::InnerIterator entry(pattern, at_place[row]); entry; ++entry)
            for (int col = place(entry.index()); col < row && std::exchange(seen_in[col], row) != row;
                 col = shape.parent[col]) {
                shape.parent[col] = shape.parent[col] < 0 ? row : shape.parent[col];
                ++shape.below[col];
                ++shape.entries;
            }
    }
    return shape;
}

/// Parts the graph again and again at a level of a breadth-first search, and puts that level after both sides.
class GraphDissection {
public:
    explicit GraphDissection(const Compressed& pattern)
        : pattern_(&pattern), level_(pattern.cols(), outside), place_(pattern.cols()) {}

    Eigen::VectorXi order(Progress progress) {
        std::vector<int> all(place_.size());
        std::iota(all.begin(), all.end(), 0);
        auto next = static_cast<int>(all.size());
        for (std::vector<std::vector<int>> waiting{all}; !waiting.empty();) {
            progress.check();
            const std::vector<int> part = std::move(waiting.back());
            waiting.pop_back();
            const std::vector<int> last = part.size() > 32 ? separator(part) : part;
            mark(part, unseen);
            mark(last, outside);
            for (const int vertex : last)
                place_(vertex) = --next;
            for (const int vertex : part)
                if (level_[vertex] == unseen)
                    waiting.push_back(search({vertex}));
            mark(part, outside);
        }
        return place_;
    }

private:
    static constexpr int outside = -2;
    static constexpr int unseen = -1;

    void mark(const std::vector<int>& vertices, int level) {
        for (const int vertex : vertices)
            level_[vertex] = level;
    }

    /// The vertices that these reach, by rising level.
    std::vector<int> search(std::vector<int> found) {
        mark(found, 0);
        for (Index k = 0; k < count(found); ++k)
            for (Compressed::InnerIterator entry(*pattern_, found[k]); entry; ++entry)
                if (level_[entry.index()] == unseen) {
                    level_[entry.index()] = level_[found[k]] + 1;
                    found.push_back(entry.index());
                }
        return found;
    }

    /// Empty if the part is in pieces already, and all of it if no level parts it well.
    std::vector<int> separator(const std::vector<int>& part) {
        constexpr Index tries = 6;
        std::vector<int> best = part;
        double least = infinity;
        for (Index attempt = 0; attempt < 2 * tries; ++attempt) {
            // From all that is farthest from some vertex, the levels of a grid are flat.
            std::vector<int> start;
            if (attempt % 2 == 0)
                start.push_back(part[(attempt + 1) * count(part) / (2 * tries)]);
            else
                std::copy_if(part.begin(), part.end(), std::back_inserter(start),
                             [&](int vertex) { return level_[vertex] == depth_; });
            mark(part, unseen);
            const std::vector<int> found = search(start);
            if (found.size() < part.size())
                return {};
            depth_ = level_[found.back()];
            for (auto first = found.begin(), last = first; first != found.end(); first = last) {
                last = std::find_if(first, found.end(), [&](int vertex) { return level_[vertex] != level_[*first]; });
                const auto before = static_cast<double>(first - found.begin());
                const auto after = static_cast<double>(found.end() - last);
                if (const double cost = static_cast<double>(last - first) / (before * after);
                    cost < least && 8 * std::min(before, after) > before + after) {
                    least = cost;
                    best.assign(first, last);
                }
            }
        }
        return best;
    }

    const Compressed* pattern_;
    std::vector<int> level_;
    int depth_ = 0;
    Eigen::VectorXi place_;
};

} // namespace

Eigen::VectorXi elimination_order(const Compressed& pattern, Progress progress) {
    Eigen::VectorXi dissected = GraphDissection(pattern).order(progress);
    const double entries = factor_shape(pattern, dissected, limits::factor_entries, progress).entries;
    Compressed identity(pattern.rows(), pattern.cols());
    identity.setIdentity();
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
    Eigen::AMDOrdering<int>()(Compressed(identity + pattern), order);
    Eigen::VectorXi by_degree = order.inverse().eval().indices();
    const double most = std::min(entries, limits::factor_entries);
    if (factor_shape(pattern, by_degree, most, progress).entries <= most)
        return by_degree;
    if (entries > limits::factor_entries)
        fail("the matrices are too densely coupled: their factor passes the limit of ", limits::factor_entries,
             " entries");
    return dissected;
}

std::vector<Front> plan_fronts(const Compressed& pattern, Progress progress) {
    const auto size = static_cast<int>(pattern.cols());
    const auto [parent, below, entries] =
        factor_shape(pattern, Eigen::VectorXi::LinSpaced(size, 0, size - 1), infinity, progress);
    std::vector<Front> fronts(1);
    double zeros = 0;
    for (int col = 0, begin = 0; col < size; ++col) {
        for (Compressed::InnerIterator entry(pattern, col); entry; ++entry)
            if (entry.index() > col)
                fronts.back().touched.push_back(entry.index());
        fronts.back().end = col + 1;
        if (col + 1 == size)
            break;
        const double width = col + 1 - begin;
        zeros += width * (below[col + 1] + 1 - below[col]);
        if (parent[col] != col + 1 || zeros > 64 + 0.1 * width * below[col]) {
            fronts.emplace_back();
            begin = col + 1;
            zeros = 0;
        }
    }
    return fronts;
}

} // namespace modal
