#pragma once

#include "controls.hpp"
#include "mallet.hpp"
#include "pitch.hpp"

namespace modal {

/// The base of Resonator and RingingLoops: controls that glide while there is sound, and jump during silence.
class Sounding {
public:
    /// False while it is silent, and so costs next to nothing.
    bool awake() const noexcept { return awake_; }
    /// Whether a strike has yet to sound in full.
    bool struck() const noexcept { return mallet_.busy(); }
    /// Whether a new position waits for the end of a strike that was asked for before it.
    bool holds_position() const noexcept { return holds_position_; }
    const Controls& controls() const noexcept { return controls_; }

protected:
    explicit Sounding(const Kernel& kernel) noexcept : kernel_(&kernel), pitch_(kernel) {}

    /// Nothing needs to glide in silence.
    Index ramp_samples() const noexcept { return awake_ ? static_cast<Index>(controls_.ramp_s * rate_hz_) : 0; }

    void glide(Ramp& ramp, double target) const noexcept {
        if (target != ramp.target())
            ramp.go_to(target, ramp_samples());
    }
    void scale(double* signal, Index samples, const Ramp& gain) const noexcept {
        if (!gain.moving() && gain.target() != 1)
            kernel_->amplify(signal, gain.target(), samples);
        for (Index n = 0; n < samples && gain.moving(); ++n)
            signal[n] *= gain.value(n);
    }

    /// For `level`. Whatever the ramp is, the gain must be down before a longer decay builds up.
    void open_input(double gain) noexcept {
        if (gain != input_gain_.target())
            input_gain_.go_to(gain, awake_ ? static_cast<Index>(0.005 * rate_hz_) : 0);
    }
    /// Call it for a new position. Returns true if the move must wait for a pending strike.
    bool hold_position() noexcept { return holds_position_ = holds_position_ || mallet_.waits(); }

    /// Records the pitch that decay times and levels are set for. Returns true if it has changed. A moving pitch
    /// (vibrato) only counts from a semitone on.
    bool note_pitch(double semitones, bool steady) noexcept {
        if (semitones == noted_semitones_ || (!steady && std::abs(semitones - noted_semitones_) < 1))
            return false;
        noted_semitones_ = semitones;
        return true;
    }
    /// The key-tracking factor at this pitch, which shortens decay times and the mallet's pulse.
    double tracking(double semitones) const noexcept {
        return controls_.track == 0 ? 1 : std::exp2(controls_.track * semitones / 12);
    }
    /// No pulse is wider than a tenth of a second.
    double mallet_samples(double mallet_s, double semitones) const noexcept {
        return std::min(0.1, mallet_s / tracking(semitones)) * rate_hz_;
    }

    const Kernel* kernel_;
    Controls controls_;
    double rate_hz_ = 48000;
    bool awake_ = false;
    bool holds_position_ = false;
    double noted_semitones_ = 0;
    Ramp gain_{1};
    Ramp input_gain_{1};
    Mallet mallet_;
    PitchFollower pitch_;
};

} // namespace modal
