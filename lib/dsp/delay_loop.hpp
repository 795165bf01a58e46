#pragma once

#include "delay_loop/loops.hpp"
#include "parts/copies.hpp"
#include "player.hpp"

namespace modal {

/// A digital waveguide (Karplus-Strong). It plays either the "plain loop", which is one tuned and filtered delay loop,
/// or the sum of a model's loops. See Player for the threading rules, and ModePlayer for the three steps that load a
/// model.
class DelayLoop : public Player {
public:
    /// A model with its delay lines. Copying or dropping a Ready never frees memory.
    struct Lines;
    using Ready = std::shared_ptr<Lines>;

    explicit DelayLoop(const Kernel& kernel = best_kernel());

    /// Sets the sample rate. The sound goes on if the rate is unchanged, and fades out otherwise. Allocates.
    void prepare(double rate_hz);

    // These setters describe the plain loop. If a model is playing, they switch back to the plain loop.

    /// The pitch to use when the frequency signal has not given one.
    void set_freq_hz(double freq_hz);
    void set_decay(const DecayTimes& decay);
    void set_odd(bool odd);
    void set_stiffness(double stiffness);
    /// Uses this loop filter in place of the decay times, until the next set_decay().
    void set_filter(const Biquad& filter);

    /// Plays the model's loops. A frequency signal above 0 then sets the model's fundamental. Allocates.
    void set_model(ModelPtr model);
    Ready make_ready(ModelPtr model) const { return preparer(std::move(model))(); }
    std::function<Ready()> preparer(ModelPtr model) const;
    void take_ready(const Ready& ready);
    bool collect() const;
    /// Null while the plain loop is playing.
    ModelPtr model() const noexcept;
    /// The excitation point along the string. Until this is called, the input excites all partials equally.
    void set_position(double position);

    /// Overrides the pitch, also that of a model, until the frequency signal next changes. 0 ends the override.
    void overrule_freq_hz(double freq_hz);

    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;

    /// `out` may be the same memory as either input. `freq_hz` may be null. Where it is under 8 Hz or not a number, the
    /// pitch holds.
    void process(const float* in, const float* freq_hz, float* out, Index samples) noexcept;
    void process(const double* in, const double* freq_hz, double* out, Index samples) noexcept;

    static constexpr Index inputs() noexcept { return 1; }
    bool sounding() const noexcept { return copies_.awake(); }
    std::string describe() const { return copies_.main().describe(); }

private:
    struct Workshop;

    template <class Sample>
    void process_as(const Sample* in, const Sample* freq_hz, Sample* out, Index samples) noexcept;
    /// Calls `change` with each of the ringing loops, and its number.
    template <class Change>
    void for_all(const Change& change) noexcept;
    template <class Change>
    void change_spec(const Change& change) noexcept;
    void start_at(double rate_hz);
    void follow_controls() noexcept override { copies_.set_controls(controls_); }
    void launch(const Strike& strike, double freq_hz) noexcept override;
    void silence() noexcept override;

    const Kernel* kernel_;
    std::shared_ptr<Workshop> workshop_;
    Ready given_; ///< Null while it is the plain loop
    RingingLoops trial_;
    Copies<RingingLoops, 1> copies_;
    Chunks out_ = Chunks::Zero(chunk_samples, 1);
};

} // namespace modal
