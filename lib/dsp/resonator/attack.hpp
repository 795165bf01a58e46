#pragma once

#include "../../model/ports.hpp"
#include "../parts/pitch.hpp"

#include <vector>

namespace modal {

/// A recorded attack, filtered in advance for mallet pulses of many widths.
class PreparedAttack {
public:
    explicit PreparedAttack(const Attack& attack);

    /// The version for a pulse of this width, in samples at the attack's own rate.
    const Eigen::MatrixXf& softened(double width_samples) const noexcept;
    double rate_hz() const noexcept { return rate_hz_; }
    /// A gain to apply on top of the samples.
    double gain() const noexcept { return gain_; }
    /// A copy with its gain and speed scaled. The samples are shared.
    PreparedAttack changed(double gain, double speed) const noexcept;

private:
    double rate_hz_;
    double gain_ = 1;
    std::shared_ptr<const std::vector<std::pair<double, Eigen::MatrixXf>>> versions_; ///< By rising width
};

using PreparedAttacks = std::vector<PreparedAttack>;

/// Plays the attacks of strikes, at any speed. Only the constructor allocates.
class AttackPlayer {
public:
    AttackPlayer();

    /// Keeps the attacks alive while they sound.
    void strike(const std::shared_ptr<const PreparedAttacks>& attacks, double amplitude, Index delay_samples,
                double width_samples, double ratio, double rate_hz) noexcept;
    /// Adds to `out`. `damper` is in nepers a sample.
    void play(Chunks& out, Index samples, const Pitch& pitch, double damper) noexcept;

    bool busy() const noexcept { return count_ > 0; }
    void clear() noexcept { std::fill_n(playing_.begin(), std::exchange(count_, 0), Playing{}); }

private:
    struct Playing {
        std::shared_ptr<const Eigen::MatrixXf> samples;
        double gain;
        double speed; ///< At a ratio of 1
        double place;
        Index wait_samples;
    };
    Index count_ = 0;
    std::vector<Playing> playing_ = std::vector<Playing>(16);
};

} // namespace modal
