#pragma once

#include "../prepared_model.hpp"
#include "lanes.hpp"

namespace modal {

/// Keeps the gains of lanes at what the ports make of a model, and at 0 past Nyquist. Nothing here allocates.
class GainFollower {
public:
    explicit GainFollower(const Ports& ports) noexcept : ports_(&ports) {}

    /// Sets the gains of fresh lanes, which have the model's poles, and leaves them to be committed.
    void start(Lanes& lanes, const PreparedModel& model) noexcept;

    /// The positions or the tilt have changed. The gains follow within a few chunks.
    void touch(Side side) noexcept { stale(side) = true; }
    bool touched(Side side) const noexcept { return stale_[side == Side::input ? 0 : 1]; }
    /// Puts the inputs at the latest positions at once.
    void finish_inputs(Lanes& lanes, const PreparedModel& model) noexcept;

    /// Call it before each chunk, with the highest transposition in that. If `at_once`, nothing fades.
    void follow(Lanes& lanes, const PreparedModel& model, double ratio, Index samples, Index ramp_samples,
                bool at_once) noexcept;

private:
    bool& stale(Side side) noexcept { return stale_[side == Side::input ? 0 : 1]; }
    void fill(Lanes& lanes, const PreparedModel& model, Side side, Index begin, Index end) const noexcept;
    void refresh(Lanes& lanes, const PreparedModel& model, Side side, Index ramp_samples) noexcept;

    const Ports* ports_;
    double ratio_ = 1;
    std::array<bool, 2> stale_{};
    Ticks samples_since_refresh_ = 0;
};

} // namespace modal
