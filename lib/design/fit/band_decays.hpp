#pragma once

#include "../../base/matrix.hpp"
#include "../../base/progress.hpp"

namespace modal::fit {

/// How one band of a sound dies away. Time is in samples, and frequency in radians a sample.
class BandDecay {
public:
    /// `power` has the mean density of the band in frames that are `hop` apart. If it stays under `faint`, it may be
    /// all noise.
    BandDecay(double angle, double width, const Vector& power, double hop, double faint);

    double angle() const noexcept { return angle_; }
    double width() const noexcept { return width_; }
    /// Of its energy over frequency, without its noise floor.
    double density() const noexcept { return left_(0); }
    /// When this part of its energy is left, or else when it meets its noise floor or its end.
    double time_of(double part) const noexcept;
    double part_left(double time) const noexcept;
    /// The rate for modes that are fitted up to this time, and that go on from there with no swell.
    double decay_for(double time) const;
    /// The part of its energy that such modes would give after this time.
    double part_invented(double time, double decay) const;
    /// The rate by which its energy falls from the first half of this time to the second.
    double mean_decay(double time) const noexcept;

private:
    double slope(Index first, Index end) const;

    double angle_;
    double width_;
    double hop_;
    Vector power_; ///< Until it meets its noise floor
    Vector left_;  ///< From each frame on, with what would have come after the last
};

/// `sound` is samples x channels.
std::vector<BandDecay> band_decays(const Matrix& sound, double rate_hz, Progress progress);

} // namespace modal::fit
