#pragma once

#include "../parts/fades.hpp"
#include "../parts/history.hpp"
#include "../parts/sounding.hpp"
#include "voice.hpp"

namespace modal {

/// The plain loop or one model's loops, at one rate. Any thread may make one.
struct Ensemble {
    /// With no model, it is the plain loop.
    Ensemble(ModelPtr own, double own_rate_hz, const Kernel& kernel);

    ModelPtr model;
    double rate_hz;
    std::vector<LoopVoice> voices;
    double fundamental_hz = 0;
    double last_hz = 0;
};

using EnsemblePtr = std::shared_ptr<Ensemble>;

/// One ringing copy of the plain loop or of a model's loops, a chunk at a time. DelayLoop says what the setters mean,
/// and checks their values. Only the constructor and reserve() allocate. Pitches are in semitones over 1 Hz.
class RingingLoops : public Sounding {
public:
    /// `trial` is a second instance that is never heard, and is used to predict a strike's peak. The trial's own
    /// `trial` is null.
    RingingLoops(const Kernel& kernel, RingingLoops* trial);

    void reserve(double rate_hz) { history_.reach(static_cast<Index>(rate_hz / lowest_loop_hz) + 8); }
    /// Takes the plain loop for a new rate, and with `rows` a model's loops. What rings fades out.
    void start(EnsemblePtr plain, EnsemblePtr rows) noexcept;
    /// The model's loops take over what rings.
    void swap_in(EnsemblePtr rows) noexcept;
    void set_freq_hz(double freq_hz) noexcept;
    const LoopSpec& spec() const noexcept { return spec_; }
    void set_spec(const LoopSpec& spec) noexcept;
    void set_position(double position) noexcept;
    void set_controls(const Controls& controls) noexcept;
    /// The controls' fundamental holds until the frequency signal changes.
    void overrule_signal() noexcept;

    /// Takes the next value of the frequency signal, and gives the pitch that it means.
    double hear_pitch(double freq_hz) noexcept;
    /// The pitch if nothing else is asked for.
    double own_hz() const noexcept;

    /// Whether any glide would still be under way for a strike now.
    bool gliding(double semitones) const noexcept;
    void strike(const Strike& strike) noexcept;
    /// For a spare among Copies, as in Resonator.
    bool branch_off(RingingLoops& main, double semitones) noexcept;
    void rejoin(RingingLoops& main, Index samples) noexcept;
    void clear() noexcept;

    /// The signal and the pitch go here before process().
    double* input() noexcept { return in_.data(); }
    Chunk& semitones() noexcept { return semitones_; }
    /// `peak` is that of the input.
    void process(Index samples, double peak) noexcept;
    const Chunk& output() const noexcept { return out_; }

    std::string describe() const;

private:
    const Ensemble& newest() const noexcept { return *ensembles_.newest(); }
    void fade_to(EnsemblePtr ensemble) noexcept;
    void release_position() noexcept;
    /// Plays the start of a strike of 1 in silence, and clears.
    double peak_of(double mallet_s, double semitones) noexcept;
    double loudness_of(double mallet_s, double semitones) noexcept;
    /// Called on the trial. Returns the gain that gives a strike with these controls the peak that it has with none.
    double evening_gain(Controls controls, const Strike& strike, double semitones) noexcept;
    Pulse aim(const Strike& strike) noexcept;
    /// Whether some of its input has yet to reach the loops.
    bool still_fed() const noexcept;
    /// Takes over what rings in another with the same settings.
    void absorb(RingingLoops& other) noexcept;
    bool has_comb() const noexcept { return comb_.target() > 0; }
    void excite(Chunk& signal, Index samples, const LoopVoice& voice, double freq_hz, bool plain) noexcept;
    /// Gives the voices the controls' losses, after any change.
    void changed() noexcept;
    void follow_level(Index samples) noexcept;

    LoopSpec spec_;
    double own_hz_ = 220;
    EnsemblePtr plain_;
    Fades<EnsemblePtr> ensembles_;
    RingingLoops* trial_;
    double own_peak_ = 0; ///< Of the trial's strike with no controls; 0 if that is not known
    double own_loudness_ = 0;
    Ticks arrived_samples_ = 0;
    double wanted_position_ = 0;
    double signal_hz_ = 0;      ///< The last value of the frequency signal, or -1 to have it read anew
    double held_semitones_ = 0; ///< Over 1 Hz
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
