#pragma once

#include "delay_loop/loops.hpp"
#include "player.hpp"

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

    /// The pitch until the frequency signal next changes, also of a model; 0 stops that.
    void overrule_freq_hz(double freq_hz);

    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;
    void clear() noexcept;

    /// `out` may be the same memory as either input. `freq_hz` may be null. Where it is under 8 Hz or not a number, the
    /// pitch holds.
    void process(const float* in, const float* freq_hz, float* out, Index samples) noexcept;
    void process(const double* in, const double* freq_hz, double* out, Index samples) noexcept;

    static constexpr Index inputs() noexcept { return 1; }
    bool sounding() const noexcept { return main_.awake() || fresh_.awake(); }
    std::string describe() const { return main_.describe(); }

private:
    template <class Sample>
    void process_as(const Sample* in, const Sample* freq_hz, Sample* out, Index samples) noexcept;
    template <class Change>
    void change_all(const Change& change);
    void follow_controls() noexcept override;
    void launch(Strike strike, double semitones) noexcept;
    void add_fresh(Index samples) noexcept;
    double evening_gain(const Strike& strike, double semitones) noexcept;

    const Kernel* kernel_;
    RingingLoops main_;
    /// While what rings still glides, a new strike sounds here, as it was asked for. When both have arrived, they are
    /// one sum again.
    RingingLoops fresh_;
    RingingLoops trial_;  ///< Is never heard, and says what peak a strike will have
    double own_peak_ = 0; ///< Of a strike with no controls; 0 if that is not known
    Ticks arrived_samples_ = 0;
    Chunks out_ = Chunks::Zero(chunk_samples, 1);
};

} // namespace modal
