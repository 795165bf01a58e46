#pragma once

#include "../prepared_model.hpp"
#include "../steppers/lanes.hpp"

namespace modal {

/// Keeps the lanes' input and output gains in step with the ports' positions, and mutes modes above Nyquist. Nothing
/// here allocates.
class GainFollower {
public:
    GainFollower(Ports ports, const Kernel& kernel) noexcept : ports_(std::move(ports)), kernel_(&kernel) {}

    /// Sets the gains of fresh lanes, which have the model's poles, and leaves them to be committed.
    void start(Lanes& lanes, const PreparedModel& model, const Ports& ports, double ratio) noexcept;

    /// Takes the positions on one side, and for the outputs also the tilt. Returns true if they have changed; the gains
    /// then follow within a few chunks.
    bool take(Side side, const Ports& ports) noexcept;
    /// Carries over the time since the last refresh, so that a stream of new models does not make refreshes more
    /// frequent.
    void keep_pace_of(const GainFollower& old) noexcept { samples_since_refresh_ = old.samples_since_refresh_; }
    double ratio() const noexcept { return ratio_; }
    bool touched(Side side) const noexcept { return stale_[side == Side::input ? 0 : 1]; }
    /// Puts the inputs at the latest positions at once.
    void finish_inputs(Lanes& lanes, const PreparedModel& model) noexcept;

    /// Whether follow() has anything to do.
    bool will_change(const Lanes& lanes, double ratio) const noexcept {
        return touched(Side::input) || touched(Side::output) ||
               (ratio != ratio_ && lanes.count_audible(ratio) != lanes.audible);
    }
    /// Call it before each chunk, with the highest transposition in that. If `at_once`, nothing fades.
    void follow(Lanes& lanes, const PreparedModel& model, double ratio, Index samples, Index ramp_samples,
                bool at_once) noexcept;

private:
    bool& stale(Side side) noexcept { return stale_[side == Side::input ? 0 : 1]; }
    void fill_port(LaneGains& gains, const PreparedModel& model, Side side, Index port, Index first, Index size,
                   const Chunk& tilts) const noexcept;
    void fill(Lanes& lanes, const PreparedModel& model, Side side, Index begin, Index end) const noexcept;
    void refresh(Lanes& lanes, const PreparedModel& model, Side side, Index ramp_samples) noexcept;

    Ports ports_;
    const Kernel* kernel_;
    double ratio_ = 1;
    std::array<bool, 2> stale_{};
    Ticks samples_since_refresh_ = 0;
};

} // namespace modal
