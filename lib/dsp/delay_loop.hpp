#pragma once

#include "delay_loop/loops.hpp"
#include "parts/copies.hpp"
#include "player.hpp"

namespace modal {

/// A digital waveguide: a filtered delay loop in tune, or the sum of a model's loops. Player says which thread may call
/// what, and a model comes in the three steps that ModePlayer describes.
class DelayLoop : public Player {
public:
    /// A model with the delay lines for it. To copy or drop one frees nothing.
    struct Lines;
    using Ready = std::shared_ptr<Lines>;

    explicit DelayLoop(const Kernel& kernel = best_kernel());

    /// Sets the sample rate. What rings is kept if that is unchanged, and else fades out. Allocates.
    void prepare(double rate_hz);

    // These describe the plain loop, and return to it from a model.

    /// The pitch wherever the frequency signal has given none.
    void set_freq_hz(double freq_hz);
    void set_decay(const DecayTimes& decay);
    void set_odd(bool odd);
    void set_stiffness(double stiffness);
    /// In place of the decay, until the next set_decay().
    void set_filter(const Biquad& filter);

    /// Plays the model's loops. A frequency signal above 0 then says where its fundamental goes. Allocates.
    void set_model(ModelPtr model);
    Ready make_ready(ModelPtr model) const { return preparer(std::move(model))(); }
    std::function<Ready()> preparer(ModelPtr model) const;
    void take_ready(const Ready& ready);
    bool collect() const;
    /// Null while it is the plain loop.
    ModelPtr model() const noexcept;
    /// Where along the string the input goes in. Until this is called, it reaches all partials alike.
    void set_position(double position);

    /// The pitch until the frequency signal next changes, also of a model; 0 stops that.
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
