#pragma once

#include "../base/error.hpp"
#include "parts/event_queue.hpp"
#include "parts/limiter.hpp"

namespace modal {

/// What all players have: their controls, and one queue that keeps notes and controls in the order in which they came.
///
/// One thread at a time may use a player; call that the audio thread. Unless a function says otherwise, it neither
/// allocates, frees nor locks. A setter throws if its value is unfit, and then changes nothing.
class Player {
public:
    virtual ~Player() = default;
    Player(const Player&) = delete;
    Player& operator=(const Player&) = delete;

    void set_gain(double gain);
    /// How long later changes take.
    void set_ramp_s(double ramp_s);
    /// 1 is one sample. Below that the pulse is a raised cosine of the same area, 10 ms x (1 - hardness)^3 wide.
    virtual void set_hardness(double hardness);
    /// Transposes so that the fundamental of this and later models is at `freq_hz`; 0 stops that.
    void set_fundamental_hz(double freq_hz);
    void set_transposition(double semitones);
    /// Multiplies every T60.
    void set_decay_factor(double factor);
    /// Adds the decay rate of this T60 to every mode's.
    void set_damper_t60_s(double t60_s);
    /// How far decay times and the mallet's width follow the pitch: 0 is not at all, and 1 like a tape.
    void set_track(double amount);
    /// A strike keeps the peak that it has on the unchanged model.
    void set_even(bool even) { set_even(even ? Even::peak : Even::off); }
    /// Or else its loudness.
    void set_even(Even even) { change(&Controls::even, even); }
    void set_level(Level level) { change(&Controls::level, level); }
    /// No sample passes `peak`; 0 is no limit.
    void set_limit(double peak);

    /// Silence now. The notes that wait are dropped, and all else that waits is done.
    void clear() noexcept;

    /// For a host whose messages run ahead of its audio. Give it the time of a message before passing that on, and the
    /// time of a block's first sample before process(). Notes then sound on their own sample, in whichever block.
    void set_time_s(double time_s) noexcept {
        time_s_ = time_s;
        has_clock_ = true;
    }
    /// Whether any event waits for process().
    bool has_events() const noexcept { return !events_.empty(); }
    /// Room for so many events, which is 256 at first. Past that, the oldest is done at once. Allocates.
    void reserve_events(Index events) { events_.reserve(events); }

    double rate_hz() const noexcept { return rate_hz_; }

protected:
    Player() = default;

    /// Passes the controls on to what plays.
    virtual void follow_controls() noexcept = 0;
    /// The turn of a post_strike() has come. `inlet` is the value of the pitch signal at its sample, or NaN.
    virtual void launch(const Strike& /*strike*/, double /*inlet*/) noexcept {}
    virtual void silence() noexcept = 0;

    /// Does it now, or after the events that wait.
    template <class Action>
    void post(const Action& action) noexcept {
        if (events_.empty())
            action();
        else
            post(Event::of(Event::Kind::control, [action](const Event&, Index) { action(); }));
    }
    template <class Value>
    void change(Value Controls::*control, Value value) noexcept {
        given_controls_.*control = value;
        post([this, control, value] {
            controls_.*control = value;
            follow_controls();
        });
    }
    void post(Event event) noexcept;
    /// It waits for process(), which knows the pitch.
    void post_strike(double amplitude, Index input, Index delay_samples) noexcept;

    /// Call it first in process(). `inlet` is the pitch signal, and may be null.
    template <class Sample>
    void play_events(const Sample* inlet, Index samples) noexcept {
        while (!events_.empty() && sample_of(events_.front()) < static_cast<double>(samples))
            play_first([&](Index n) { return inlet != nullptr ? inlet[std::clamp<Index>(n, 0, samples - 1)] : 0; });
    }

    void limit(Chunks& signals, Index samples) noexcept {
        limiter_.process(signals, samples, controls_.limit, controls_.ramp_s, rate_hz_);
    }
    /// While all is silent.
    void rest() noexcept { limiter_ = {}; }

    double rate_hz_ = 48000;
    /// As they are played, and as they were last asked for. They differ while events wait.
    Controls controls_;
    Controls given_controls_;

private:
    /// In the block that starts now; below 0 if the event is late.
    double sample_of(const Event& event) const noexcept;
    bool is_stale(const Event& event) const noexcept;

    template <class InletAt>
    void play_first(const InletAt& inlet_at) noexcept {
        const Event event = events_.pop();
        const auto sample = static_cast<Index>(std::max(0.0, sample_of(event)));
        if (is_stale(event))
            return;
        if (event.kind != Event::Kind::strike)
            return event.call(event, sample);
        const Index delay_samples = sample + event.strike.delay_samples;
        launch({event.strike.amplitude, event.strike.input, delay_samples, controls_.mallet_s, controls_.even},
               inlet_at(delay_samples));
    }

    Limiter limiter_;
    EventQueue events_;
    double time_s_ = 0;
    bool has_clock_ = false;
};

/// The width of a mallet's pulse. Throws unless the hardness is from 0 to 1.
double mallet_width_s(double hardness);

} // namespace modal
