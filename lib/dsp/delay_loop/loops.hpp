#pragma once

#include "../parts/history.hpp"
#include "../parts/sounding.hpp"
#include "voice.hpp"

#include <list>

namespace modal {

/// One ringing copy of the plain loop or of a model's loops, a chunk at a time. DelayLoop says what the setters mean;
/// only they allocate or throw. Pitches are in semitones over 1 Hz.
class RingingLoops : public Sounding {
public:
    explicit RingingLoops(const Kernel& kernel);

    void prepare(double rate_hz);
    void set_freq_hz(double freq_hz);
    void set_decay(const DecayTimes& decay);
    void set_odd(bool odd);
    void set_stiffness(double stiffness);
    void set_filter(const Biquad& filter);
    void set_model(ModelPtr model);
    void set_position(double position);
    void set_controls(const Controls& controls) noexcept;
    /// The controls' fundamental holds until the frequency signal changes.
    void overrule_signal() noexcept;

    /// Takes the next value of the frequency signal, and gives the pitch that it means.
    double hear_pitch(double freq_hz) noexcept;
    /// The pitch if nothing else is asked for.
    double own_hz() const noexcept;

    /// Whether a strike now would meet anything that is still on its way.
    bool gliding(double semitones) const noexcept;
    void strike(const Strike& strike, double semitones) noexcept;
    /// Plays the start of a strike of 1 in silence, and clears.
    double peak_of(const Strike& strike, double semitones) noexcept;
    /// Whether some of its input has yet to reach the loops.
    bool still_fed() const noexcept;
    /// Takes over what rings in another with the same settings.
    void absorb(RingingLoops& other) noexcept;
    void clear() noexcept;

    /// The signal and the pitch go here before process().
    double* input() noexcept { return in_.data(); }
    Chunk& semitones() noexcept { return semitones_; }
    /// `peak` is that of the input.
    void process(Index samples, double peak) noexcept;
    const Chunk& output() const noexcept { return out_; }

    std::string describe() const;

private:
    /// The plain loop or one model's loops.
    struct Ensemble {
        ModelPtr model;
        std::vector<LoopVoice> voices;
        double fundamental_hz = 0;
        double last_hz = 0;
        Ramp level{1};
    };

    void excite(Chunk& signal, Index samples, const LoopVoice& voice, double freq_hz, bool plain) noexcept;
    Ensemble make_ensemble(ModelPtr model, double rate_hz) const;
    /// The first has the new voices take over what rings; the second only fades the old ones out.
    void bring_in(Ensemble ensemble);
    void fade_to(Ensemble ensemble);
    void set_spec(const LoopSpec& spec);
    /// Gives the voices the controls' losses, after any change.
    void changed() noexcept;
    void follow_level(Index samples) noexcept;

    LoopSpec spec_;
    double own_hz_ = 220;
    std::list<Ensemble> ensembles_; ///< The newest first; the others fade out, and wait for the next change to be freed
    double signal_hz_ = 0;          ///< The last value of the frequency signal, or -1 to have it read anew
    double held_semitones_ = 0;     ///< Over 1 Hz
    bool tuned_by_signal_ = false;
    double last_signal_hz_ = 0;
    double overruled_hz_ = 0;
    Index unsettled_samples_ = 0;
    bool level_stale_ = true;
    Index level_pause_samples_ = 0;
    Ramp position_{0.5};
    Ramp comb_;
    History history_{1};
    Ticks quiet_samples_ = 0;
    double input_dc_ = 0;
    double output_dc_ = 0;
    double input_peak_ = 0;
    Pitch unmoved_;
    Chunks in_ = Chunks::Zero(chunk_samples, 1);
    Chunk out_ = Chunk::Zero();
    Chunk semitones_ = Chunk::Zero();
};

} // namespace modal
