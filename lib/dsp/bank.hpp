#pragma once

#include "mode_player.hpp"
#include "parts/copies.hpp"

namespace modal {

/// A resonator bank: plays a model as a struck body or as a filter. See Player for the threading rules.
///
/// While the bank sounds, every change glides over the ramp time. A silent bank takes changes at once, and a new strike
/// always sounds with the latest settings.
class Bank : public ModePlayer {
public:
    explicit Bank(Index inputs = 1, Index outputs = 1, const Kernel& kernel = best_kernel());

    /// Schedules a strike `delay_samples` after the start of the next process() call.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;

    /// Any output may be the same memory as any input. `semitones` may be null.
    void process(const float* const* in, const float* semitones, float* const* out, Index samples) noexcept;
    void process(const double* const* in, const double* semitones, double* const* out, Index samples) noexcept;

    Index inputs() const noexcept { return count(stage_.ports.inputs); }
    Index outputs() const noexcept { return count(stage_.ports.outputs); }
    /// Whether the model is a steep filter (see is_rigid()). Transposition, decay, dampers and tilt do not apply to
    /// one.
    bool rigid() const noexcept { return given_->last_set->rigid; }
    /// False once the sound has died away, or with no model. process() then costs next to nothing.
    bool sounding() const noexcept { return copies_.awake(); }

private:
    template <class Sample>
    void process_as(const Sample* const* in, const Sample* semitones, Sample* const* out, Index samples) noexcept;
    void follow_settings() noexcept override { copies_.set_controls(controls_); }
    void follow_instrument() noexcept override;
    void launch(const Strike& strike, double semitones) noexcept override;
    void silence() noexcept override;

    double inlet_semitones_ = 0;
    Chunk semitones_ = Chunk::Zero();
    Copies<Resonator, 3> copies_{stage_};
};

} // namespace modal
