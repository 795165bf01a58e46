#include "dissection.hpp"

namespace modal {
namespace {

/// Pieces that lie together, by their places in the order of the leaves.
struct Part {
    int begin;
    int end;
    int parent = -1;
};

class Dissection {
public:
    explicit Dissection(const CutSolid& solid)
        : solid_(&solid), order_(solid.pieces.size()), onward_(solid.pieces.size()) {
        std::iota(order_.begin(), order_.end(), 0);
        for (const Joint& joint : solid.joints)
            ++onward_[joint.from][joint.axis];
        split(0, static_cast<int>(order_.size()));
    }

    /// Each comes after those that it holds.
    const std::vector<Part>& parts() const { return parts_; }
    const std::vector<int>& order() const { return order_; }

private:
    /// The plane that cuts the fewest joints for the sizes of its two sides. Its axis is -1 if there is none.
    std::pair<int, int> best_cut(int begin, int end) const {
        std::pair<int, int> best{-1, 0};
        double least = infinity;
        for (int axis = 0; axis < 3; ++axis) {
            std::vector<std::pair<int, int>> layers(solid_->grid.cells(axis)); // Pieces, and joints to the next
            for (int k = begin; k < end; ++k) {
                auto& [pieces, joints] = layers[solid_->pieces[order_[k]].cell[axis]];
                ++pieces;
                joints += onward_[order_[k]][axis];
            }
            for (int layer = 0, below = 0; (below += layers[layer].first) < end - begin; ++layer)
                if (const double cost = (layers[layer].second + 0.5) / below / (end - begin - below); cost < least) {
                    least = cost;
                    best = {axis, layer};
                }
        }
        return best;
    }

    int split(int begin, int end) {
        const std::pair<int, int> cut = end - begin > 3 ? best_cut(begin, end) : std::pair(-1, 0);
        std::vector<int> halves;
        if (cut.first >= 0) {
            const auto is_below = [&](int piece) { return solid_->pieces[piece].cell[cut.first] <= cut.second; };
            const auto middle = static_cast<int>(
                std::stable_partition(order_.begin() + begin, order_.begin() + end, is_below) - order_.begin());
            halves = {split(begin, middle), split(middle, end)};
        }
        const int own = static_cast<int>(parts_.size());
        parts_.push_back({begin, end});
        for (const int half : halves)
            parts_[half].parent = own;
        return own;
    }

    const CutSolid* solid_;
    std::vector<int> order_;
    std::vector<std::array<int, 3>> onward_; ///< Joints from each piece
    std::vector<Part> parts_;
};

bool is_clamped(const Grid& grid, const Cell& cell, const std::array<int, 3>& function) {
    for (int axis = 0; axis < 3; ++axis)
        if (!grid.is_held(axis, cell[axis] + (function[axis] == 1 ? 1 : 0), cell[axis] + (function[axis] == 0 ? 0 : 1)))
            return false;
    return true;
}

} // namespace

Numbering number_functions(const CutSolid& solid, const Basis& basis) {
    const int each = basis.size();
    Sets shared(each * count(solid.pieces));
    for (const Joint& joint : solid.joints)
        for (int k = 0; k < each; ++k)
            if (const int next = basis.continuation(k, joint.axis); next >= 0)
                shared.join(joint.from * each + k, joint.to * each + next);
    const Dissection dissection(solid);
    const std::vector<Part>& parts = dissection.parts();
    std::vector<int> leaf_of(solid.pieces.size(), -1);
    std::vector<int> place_of(solid.pieces.size());
    for (int part = static_cast<int>(parts.size()) - 1; part >= 0; --part)
        for (int place = parts[part].begin; place < parts[part].end; ++place) {
            leaf_of[dissection.order()[place]] = part;
            place_of[dissection.order()[place]] = place;
        }

    Numbering numbering{std::vector(solid.pieces.size(), std::vector(each, -1)), std::vector<Front>(parts.size()),
                        std::vector<std::vector<int>>(parts.size())};
    const std::vector<std::vector<int>> functions = shared.lists();
    std::vector<std::vector<const std::vector<int>*>> owned(parts.size());
    for (const std::vector<int>& uses : functions) {
        if (is_clamped(solid.grid, solid.pieces[uses[0] / each].cell, basis.function(uses[0] % each))) {
            numbering.clamped = true;
            continue;
        }
        int part = leaf_of[uses[0] / each];
        for (const int use : uses)
            while (place_of[use / each] < parts[part].begin || place_of[use / each] >= parts[part].end)
                part = parts[part].parent;
        owned[part].push_back(&uses);
    }
    std::vector<bool> assembled(solid.pieces.size(), false);
    for (int part = 0, next = 0; part < count(parts); numbering.fronts[part++].end = 3 * next)
        for (const std::vector<int>* uses : owned[part]) {
            for (const int use : *uses) {
                numbering.functions[use / each][use % each] = next;
                if (!assembled[use / each])
                    numbering.pieces[part].push_back(use / each);
                assembled[use / each] = true;
            }
            ++next;
        }
    for (Index part = 0; part < count(parts); ++part)
        for (const int piece : numbering.pieces[part])
            for (const int function : numbering.functions[piece])
                for (int axis = 0; axis < 3 && function >= 0; ++axis)
                    numbering.fronts[part].touched.push_back(3 * function + axis);
    return numbering;
}

} // namespace modal
