#pragma once

#include "../../base/numbers.hpp"

namespace modal {

/// A value that moves to its target in a straight line.
class Ramp {
public:
    constexpr explicit Ramp(double value = 0) noexcept : target_(value) {}

    void go_to(double target, Index samples) noexcept {
        step_ = samples > 0 ? (target - value()) / static_cast<double>(samples) : 0;
        left_ = step_ == 0 ? 0 : samples;
        target_ = target;
    }
    void advance(Index samples) noexcept { left_ = left_ > samples ? left_ - samples : 0; }
    void finish() noexcept { left_ = 0; }

    /// The value `ahead` samples from now.
    double value(Index ahead = 0) const noexcept {
        return ahead < left_ ? target_ - step_ * static_cast<double>(left_ - ahead) : target_;
    }
    /// The mean of the next `samples` values.
    double mean(Index samples) const noexcept {
        const auto moving = static_cast<double>(std::min(samples, left_));
        return left_ == 0 ? target_
                          : target_ - step_ * moving * (static_cast<double>(left_) - (moving - 1) / 2) /
                                          static_cast<double>(samples);
    }
    double target() const noexcept { return target_; }
    Index samples_left() const noexcept { return left_; }
    bool moving() const noexcept { return left_ > 0; }

private:
    double target_;
    double step_ = 0;
    Index left_ = 0;
};

} // namespace modal
