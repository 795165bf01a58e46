// The shapes of a joined model's modes, as weighted sums of the shapes of its parts.
#pragma once

#include "shape.hpp"

namespace modal {

/// Any thread may use it, and only making it allocates.
class JoinedShapes {
public:
    /// A new position costs a product for each weight, on the audio thread.
    static constexpr Index most_weights = Index{1} << 20;
    /// A joined model may be a part of another, so many times over.
    static constexpr int most_depth = 8;

    /// The gains on one side. With no parts, that side follows no position.
    struct Sums {
        std::vector<Shape> parts{};
        Eigen::MatrixXcf weights{}; ///< A column for each mode, for a run of neighbouring parts
        std::vector<Index> first{}; ///< Where each run starts
        Eigen::VectorXcf constants{};
    };

    /// Throws if the sizes do not fit together, or pass the limits.
    JoinedShapes(Sums struck, Sums heard);

    const Sums& sums(Side side) const noexcept { return sums_[side == Side::input ? 0 : 1]; }
    Index modes() const noexcept { return std::max(sums_[0].weights.cols(), sums_[1].weights.cols()); }
    Complex value(Index mode, Side side, Position position) const noexcept;

private:
    static constexpr Index most_places = 24;
    struct Place {
        Side side = Side::input;
        Position position{-1};
    };
    Complex part_value(Side side, Index part, Position position) const noexcept;
    Index find(Side side, Position position) const noexcept;

    std::array<Sums, 2> sums_;
    std::array<ShapeReader, 2> readers_;
    int depth_ = 1;
    // All modes ask for the same few places. A thread that finds these in use sums for itself, and never waits.
    mutable std::atomic<bool> busy_{false};
    mutable std::array<Place, most_places> places_{};
    mutable Index newest_ = 0;
    mutable Eigen::MatrixXcf values_; ///< Modes x places
    mutable Eigen::VectorXcf part_values_;
};

} // namespace modal
