#pragma once

#include "lanes.hpp"

namespace modal {

/// Moves the poles of lanes to their targets, in a straight line. Nothing here allocates.
class Glide {
public:
    Glide() = default;
    Glide(const Lanes& lanes, Index ramp_samples) noexcept
        : samples_left_(lanes.angle != lanes.target_angle || lanes.decay != lanes.target_decay ? ramp_samples : 0) {}

    bool moving() const noexcept { return samples_left_ > 0; }
    void move_poles(Lanes& lanes, Index samples) noexcept {
        if (!moving())
            return;
        const Index before = std::exchange(samples_left_, std::max<Index>(0, samples_left_ - samples));
        const double left = static_cast<double>(samples_left_) / static_cast<double>(before);
        for (Index lane = 0; lane < lanes.modes; ++lane) {
            lanes.angle[lane] = lanes.target_angle[lane] + left * (lanes.angle[lane] - lanes.target_angle[lane]);
            lanes.decay[lane] = lanes.target_decay[lane] + left * (lanes.decay[lane] - lanes.target_decay[lane]);
        }
    }
    void finish(Lanes& lanes) noexcept { move_poles(lanes, samples_left_); }

private:
    Index samples_left_ = 0;
};

} // namespace modal
