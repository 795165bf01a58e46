#pragma once

#include "tuning.hpp"

namespace modal {

/// Which lanes the grid plays as bands, which as groups with weights of their own, and which it leaves. Only the
/// constructor and reserve() allocate.
class GridLayout {
public:
    /// How far from its own speed a tape may run: a little over a semitone, which the window still covers.
    static constexpr double tape_range = 1.065;

    explicit GridLayout(Index width);
    void reserve(const Lanes& lanes);

    /// For the lanes before `end`, with losses of up to those of `most`.
    void arrange(const Lanes& lanes, Index end, Tuning most) noexcept;
    bool allows(Tuning losses) const noexcept;
    /// Whether it would be otherwise, and better, for lower losses.
    bool is_cramped() const noexcept { return cramped_; }
    /// The most by which a lane's decay differs between the two, in nepers a sample.
    double decay_gap(Tuning a, Tuning b) const noexcept {
        return std::max(0.0, fastest_decay_.back()) * std::abs(a.damping - b.damping) + std::abs(a.damper - b.damper);
    }
    LanePlaces places(Tuning losses) const noexcept {
        return {offsets_.data(), widths_.data(), static_cast<float>(std::min(losses.damping, 1e30)),
                static_cast<float>(losses.damper / grid::row_angle)};
    }

    struct Rows {
        Index first = 0;
        Index count = 0;
    };
    Rows rows() const noexcept { return rows_; }
    Rows group_rows() const noexcept { return group_rows_; }
    const std::vector<GridGroup>& groups() const noexcept { return groups_; }
    const std::vector<GridBand>& bands() const noexcept { return bands_; }

    /// How much of it is played. On a tape, that is what stays under Nyquist at the highest speed.
    struct Extent {
        Index groups = 0;
        Index bands = 0;
        Index gaps = 0;
        Index lanes = 0;
    };
    const Extent& extent(bool on_tape) const noexcept { return on_tape ? on_tape_ : whole_; }
    /// Adds the lanes before `end` that are not played.
    void list_rest(bool on_tape, Index end, std::vector<LaneRange>& rest) const noexcept;

private:
    void arrange_part(const Lanes& lanes, Index end, Tuning most) noexcept;
    /// Each returns how many lanes it has taken.
    Index add_band(const Lanes& lanes, Index lane, Index end, Tuning most) noexcept;
    Index add_group(const Lanes& lanes, Index lane, Tuning most) noexcept;
    void take_lanes(const Lanes& lanes, LaneRange range, double ratio, double origin_row, Index kind) noexcept;

    Index width_;
    std::vector<GridGroup> groups_;
    std::vector<GridBand> bands_;
    std::vector<LaneRange> gaps_;
    Extent whole_;
    Extent on_tape_;
    Rows rows_;
    Rows group_rows_;
    Buffer<float> offsets_;
    Buffer<float> widths_;
    Buffer<double> vector_decays_; ///< The fastest in each vector of lanes
    /// Among the lanes in bands of up to each kind, or -1 if there are none. The last is of all that are played.
    std::array<double, 3> fastest_decay_{};
    bool cramped_ = false;
};

} // namespace modal
