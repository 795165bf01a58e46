#pragma once

#include "../base/error.hpp"
#include "parts/event_queue.hpp"
#include "parts/limiter.hpp"

namespace modal {

/// The base of all players. It has their controls, and one queue that keeps notes and control changes in order of
/// arrival.
///
/// Only one thread at a time may use a player; it is called the audio thread. Unless its comment says otherwise, a
/// function does not allocate, free or lock. A setter throws on an invalid value, and then changes nothing.
class Player {
public:
    virtual ~Player() = default;
    Player(const Player&) = delete;
    Player& operator=(const Player&) = delete;

    void set_gain(double gain);
    /// The glide time of later changes.
    void set_ramp_s(double ramp_s);
    /// At 1 a strike is a one-sample impulse. Below 1 it is a raised cosine of the same area, 10 ms x (1 - hardness)^3
    /// wide.
    virtual void set_hardness(double hardness);
    /// Transposes so that the fundamental of this and later models is at `freq_hz`; 0 stops that.
    void set_fundamental_hz(double freq_hz);
    void set_transposition(double semitones);
    /// Multiplies every T60.
    void set_decay_factor(double factor);
    /// Adds the decay rate of this T60 to every mode's.
    void set_damper_t60_s(double t60_s);
    /// Key tracking: how far decay times and the mallet's width follow the pitch. 0 is not at all, and 1 is like a
    /// tape.
    void set_track(double amount);
    /// If on, a strike keeps the peak that it has on the unchanged model, whatever the controls do.
    void set_even(bool even) { set_even(even ? Even::peak : Even::off); }
    /// Chooses whether a strike keeps its peak, its loudness or neither.
    void set_even(Even even) { change(&Controls::even, even); }
    void set_level(Level level) { change(&Controls::level, level); }
    /// Sets the limiter, so that no output sample exceeds `peak`. 0 turns it off.
    void set_limit(double peak);

    /// Silences the player at once. Queued notes are dropped, and all other queued events are carried out.
    void clear() noexcept;

    /// For sample-accurate timing in a host whose messages run ahead of its audio. Call this with a message's time
    /// before passing the message on, and with the time of a block's first sample before process(). Each note then
    /// sounds on its own sample, whichever block that falls in.
    void set_time_s(double time_s) noexcept {
        time_s_ = time_s;
        has_clock_ = true;
    }
    /// Whether any event waits for process().
    bool has_events() const noexcept { return !events_.empty(); }
    /// Sets the capacity of the event queue, which starts at 256. When the queue is full, its oldest event is carried
    /// out at once. Allocates.
    void reserve_events(Index events) { events_.reserve(events); }

    double rate_hz() const noexcept { return rate_hz_; }

protected:
    Player() = default;

    /// Passes the controls on to what plays.
    virtual void follow_controls() noexcept = 0;
    /// Called when a strike from post_strike() is due. `inlet` is the pitch signal at the strike's sample, or NaN.
    virtual void launch(const Strike& /*strike*/, double /*inlet*/) noexcept {}
    virtual void silence() noexcept = 0;

    /// Runs the action now if the queue is empty, and otherwise after the queued events.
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
    /// Queues a strike. It always waits for process(), because only process() knows the pitch.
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
    /// Resets the limiter. Call it while the player is silent.
    void rest() noexcept { limiter_ = {}; }

    double rate_hz_ = 48000;
    /// The controls in effect, and the controls as last set. They differ while events are queued.
    Controls controls_;
    Controls given_controls_;

private:
    /// The event's sample in the block that starts now. It is negative if the event is late.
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
