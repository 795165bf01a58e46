#pragma once

#include "mode_player.hpp"
#include "parts/copies.hpp"

namespace modal {

/// Plays a model, struck or as a filter. Player says which thread may call what.
///
/// While the bank sounds, every change takes the ramp's time. A silent bank takes changes at once, and so does a new
/// strike.
class Bank : public ModePlayer {
public:
    explicit Bank(Index inputs = 1, Index outputs = 1, const Kernel& kernel = best_kernel());

    /// Strikes `delay_samples` into what process() plays next.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;

    /// Any output may be the same memory as any input. `semitones` may be null.
    void process(const float* const* in, const float* semitones, float* const* out, Index samples) noexcept;
    void process(const double* const* in, const double* semitones, double* const* out, Index samples) noexcept;

    Index inputs() const noexcept { return count(stage_.ports.inputs); }
    Index outputs() const noexcept { return count(stage_.ports.outputs); }
    /// Whether the model is_rigid(). Transposition, decay, dampers and tilt then do not apply.
    bool rigid() const noexcept { return given_->last_set->rigid; }
    /// False when it costs next to nothing, because it has died away or has no model.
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
