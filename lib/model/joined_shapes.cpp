#include "joined_shapes.hpp"

#include "../base/error.hpp"

namespace modal {

JoinedShapes::JoinedShapes(Sums struck, Sums heard)
    : sums_{std::move(struck), std::move(heard)}, readers_{ShapeReader(sums_[0].parts), ShapeReader(sums_[1].parts)} {
    const auto deepen = [this](const Shape& shape) {
        depth_ = std::max(depth_, shape.joined ? shape.joined->depth_ + 1 : 1);
    };
    for (const Sums& sums : sums_) {
        if (sums.parts.empty())
            continue;
        const Index run = sums.weights.rows();
        const auto fits = [&](Index first) { return first >= 0 && first + run <= count(sums.parts); };
        if (sums.weights.cols() != modes() || count(sums.first) != modes() || sums.constants.size() != modes() ||
            !std::all_of(sums.first.begin(), sums.first.end(), fits))
            fail("the weights of a joined shape do not fit its modes and its parts");
        if (sums.weights.size() > most_weights || !sums.weights.allFinite() || !sums.constants.allFinite())
            fail("a joined shape needs finite weights, and at most the limit of ", most_weights);
        for (const Shape& part : sums.parts) {
            validate(part);
            for_each_part(part, deepen);
        }
    }
    if (depth_ > most_depth)
        fail("a joined model can be joined again only up to the limit of ", most_depth, " times in all");
    values_.resize(modes(), most_places);
    part_values_.resize(std::max(count(sums_[0].parts), count(sums_[1].parts)));
}

Complex JoinedShapes::part_value(Side side, Index part, Position position) const noexcept {
    return readers_[side == Side::input ? 0 : 1].gain(sums(side).parts[part], side, position);
}

Index JoinedShapes::find(Side side, Position position) const noexcept {
    for (Index age = 0; age < most_places; ++age)
        if (const Index slot = (newest_ + most_places - age) % most_places;
            places_[slot].side == side && places_[slot].position == position)
            return slot;
    newest_ = (newest_ + 1) % most_places;
    places_[newest_] = {side, position};
    const Sums& own = sums(side);
    for (Index part = 0; part < count(own.parts); ++part)
        part_values_(part) = std::complex<float>(part_value(side, part, position));
    for (Index mode = 0; mode < modes(); ++mode)
        values_(mode, newest_) =
            own.constants(mode) +
            own.weights.col(mode).cwiseProduct(part_values_.segment(own.first[mode], own.weights.rows())).sum();
    return newest_;
}

Complex JoinedShapes::value(Index mode, Side side, Position position) const noexcept {
    const Sums& own = sums(side);
    if (own.parts.empty())
        return 0;
    if (busy_.exchange(true, std::memory_order_acquire)) {
        Complex sum = own.constants(mode);
        for (Index k = 0; k < own.weights.rows(); ++k)
            sum += times(own.weights(k, mode), part_value(side, own.first[mode] + k, position));
        return sum;
    }
    const Complex known = values_(mode, find(side, position));
    busy_.store(false, std::memory_order_release);
    return known;
}

} // namespace modal
