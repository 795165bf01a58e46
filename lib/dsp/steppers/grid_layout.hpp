#pragma once

#include "tuning.hpp"

namespace modal {

/// A grid for a chunk, or a finer one for a longer step.
struct GridScale {
    double stretch = 1; ///< How many times as fine. On it, a mode's losses count as that many times as high
    float shift = 0;    ///< The rows' frequencies are this many rows higher
    Index rows = grid::rows;
};

/// A basis for the kernels that fold a chunk about its middle: evenly spaced frequencies, over a Gaussian window.
template <Index Rows>
std::array<float, Rows * chunk_samples> folded_basis(double first_angle, double angle_step, double variance) {
    constexpr Index half = chunk_samples / 2;
    std::array<float, Rows * chunk_samples> basis{};
    for (Index row = 0; row < Rows; ++row)
        for (Index n = 0; n < half; ++n) {
            const auto t = static_cast<double>(n - half);
            const Complex wave =
                std::polar(std::exp(t * t / (2 * variance)), (first_angle + static_cast<double>(row) * angle_step) * t);
            basis[row * chunk_samples + n] = static_cast<float>(wave.real());
            basis[row * chunk_samples + half + n] = static_cast<float>(-wave.imag());
        }
    return basis;
}

/// Calls `use` for each range of the lanes before `end` that lies between the sorted `ranges`.
template <class Use>
void for_lanes_outside(const std::vector<LaneRange>& ranges, Index end, const Use& use) {
    for (Index k = 0; k <= count(ranges); ++k)
        use(LaneRange{k == 0 ? 0 : ranges[k - 1].end, k < count(ranges) ? ranges[k].begin : end});
}

/// Which lanes the grid plays as bands, which as groups with weights of their own, and which it leaves. Only the
/// constructor and reserve() allocate.
class GridLayout {
public:
    /// How far from its own speed a tape may run: a little over a semitone, which the window still covers.
    static constexpr double tape_range = 1.065;

    explicit GridLayout(Index width);
    void reserve(const Lanes& lanes);
    /// How many floats the groups' weights can take. The lanes are sorted, so their spreads add up to no more than the
    /// grid.
    static Index most_weights(const Lanes& lanes, Index width, Index rows) noexcept {
        return 2 * (lanes.stride() * static_cast<Index>(2 * grid::reach + 1) + 2 * rows * width);
    }

    /// For the lanes before `end`, with losses of up to those of `most`.
    void arrange(const Lanes& lanes, Index end, Tuning most, GridScale scale = {},
                 Index most_band_lanes = grid::band_lanes) noexcept;
    bool allows(Tuning losses) const noexcept;
    /// Whether lower losses would allow a better layout.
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
    Rows group_rows() const noexcept { return rows_of({0, count(groups_)}); }
    Rows rows_of(LaneRange groups) const noexcept;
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
    double row_of(const Lanes& lanes, Index lane, double ratio) const noexcept;
    void arrange_part(const Lanes& lanes, Index end, Tuning most) noexcept;
    /// Each returns how many lanes it has taken.
    Index add_band(const Lanes& lanes, Index lane, Index end, Tuning most) noexcept;
    Index add_group(const Lanes& lanes, Index lane, Tuning most) noexcept;
    void take_lanes(const Lanes& lanes, LaneRange range, double ratio, double origin_row, Index kind) noexcept;

    Index width_;
    GridScale scale_;
    Index most_band_lanes_ = 0;
    std::vector<GridGroup> groups_;
    std::vector<GridBand> bands_;
    std::vector<LaneRange> gaps_;
    Extent whole_;
    Extent on_tape_;
    Rows rows_;
    Buffer<float> offsets_;
    Buffer<float> widths_;
    Buffer<double> vector_decays_; ///< The fastest in each vector of lanes
    /// Among the lanes in bands of up to each kind, or -1 if there are none. The last is of all that are played.
    std::array<double, 3> fastest_decay_{};
    bool cramped_ = false;
};

} // namespace modal
