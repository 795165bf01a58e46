#pragma once

#include "lanes.hpp"

namespace modal {

/// The factors on every mode's frequency and decay rate.
struct Tuning {
    double ratio = 0;
    double damping = 0;
    double damper = 0; ///< Nepers a sample, added after that

    bool operator==(const Tuning& other) const noexcept {
        return ratio == other.ratio && damping == other.damping && damper == other.damper;
    }
    bool operator!=(const Tuning& other) const noexcept { return !(*this == other); }
};

inline PolePower pole_power(const Lanes& lanes, Tuning tuning, double samples) noexcept {
    return {lanes.angle.data(), lanes.decay.data(), tuning.ratio, tuning.damping, samples, tuning.damper};
}

inline LaneState lane_state(Lanes& lanes, bool driven) noexcept {
    return {lanes.stride(),         lanes.state.column(), driven ? lanes.in.columns() : 0,
            lanes.in.column_data(), lanes.out.columns(),  lanes.out.column_data(),
            lanes.in.unit_lanes()};
}

} // namespace modal
