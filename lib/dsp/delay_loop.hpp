#pragma once

#include "delay_loop/voice.hpp"
#include "parts/history.hpp"
#include "parts/player.hpp"

#include <list>

namespace modal {

/// A filtered delay loop in tune, or the sum of a model's loops. One thread at a time may use it. process(), strike()
/// and clear() never allocate, free, lock or throw; the other functions may, and when one throws, it plays on as it
/// was.
class DelayLoop : public Player {
public:
    explicit DelayLoop(const Kernel& kernel = best_kernel());

    /// Sets the sample rate. What rings is kept if that is unchanged, and else fades out.
    void prepare(double rate_hz);

    // These describe the plain loop, and return to it from a model.

    /// The pitch wherever the frequency signal has given none.
    void set_freq_hz(double freq_hz);
    void set_decay(const DecayTimes& decay);
    void set_odd(bool odd);
    void set_stiffness(double stiffness);
    /// In place of the decay, until the next set_decay().
    void set_filter(const Biquad& filter);

    /// Plays the model's loops. A frequency signal above 0 then says where its fundamental goes.
    void set_model(ModelPtr model);
    /// Where along the string the input goes in. Until this is called, it reaches all partials alike.
    void set_position(double position);

    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;
    void clear() noexcept;

    /// `out` may be the same memory as either input. `freq_hz` may be null. Where it is under 8 Hz or not a number, the
    /// pitch holds.
    void process(const float* in, const float* freq_hz, float* out, Index samples) noexcept;
    void process(const double* in, const double* freq_hz, double* out, Index samples) noexcept;

    static constexpr Index inputs() noexcept { return 1; }
    bool sounding() const noexcept { return awake_; }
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

    template <class Sample>
    void process_as(const Sample* in, const Sample* freq_hz, Sample* out, Index samples) noexcept;
    template <class Sample>
    void read_pitch(const Sample* freq_hz, Index samples) noexcept;
    void process_chunk(Index samples) noexcept;
    void excite(Chunk& signal, Index samples, const LoopVoice& voice, double freq_hz, bool plain) noexcept;
    Ensemble make_ensemble(ModelPtr model, double rate_hz) const;
    /// The first has the new voices take over what rings; the second only fades the old ones out.
    void bring_in(Ensemble ensemble);
    void fade_to(Ensemble ensemble);
    void set_spec(const LoopSpec& spec);

    const Kernel* kernel_;
    LoopSpec spec_;
    double own_hz_ = 220;
    std::list<Ensemble> ensembles_; ///< The newest first; the others fade out, and wait for the next change to be freed
    double signal_hz_ = 0;          ///< The last value of the frequency signal
    double held_semitones_ = 0;     ///< Over 1 Hz
    bool tuned_by_signal_ = false;
    PitchFollower pitch_;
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
