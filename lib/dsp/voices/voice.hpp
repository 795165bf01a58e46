#pragma once

#include "../voices.hpp"

namespace modal {

struct Voices::Voice {
    enum class State {
        idle,
        held,
        sustained, ///< Its key is up, and the pedal is down
        released,
        stolen, ///< It fades out, and counts as no voice
    };

    explicit Voice(Stage& stage) : body(stage) {}

    bool undamped() const noexcept { return state == State::held || state == State::sustained; }
    bool counts() const noexcept { return undamped() || state == State::released; }
    /// A note that has hardly begun has no level yet, and counts as loud.
    double loudness() const noexcept { return age_samples == 0 && counts() ? infinity : height * eased(fade.value()); }
    /// From 0 to 1, with its first two derivatives 0 at both ends.
    static double eased(double x) noexcept { return x * x * x * (10 + x * (6 * x - 15)); }

    State state = State::idle;
    bool touched = false;
    bool stale = false;   ///< It has yet to take up a change
    bool reloads = false; ///< That change is of the instrument or the contact
    double key = 0;
    double bend_semitones = 0;
    Index channel = 0;
    Ticks age_samples = 0;
    double height = 0; ///< Its recent peak
    Ramp drive;        ///< How much of the signal it hears
    Ramp fade{1};
    double own_motion = 0;
    double own_pressure = 0.5;
    Ramp motion;
    Ramp pressure{0.5};
    Resonator body;
};

template <class Action>
void Voices::post_timed(const Action& action) noexcept {
    post(Event::of(Event::Kind::timed, [action](const Event&, Index) { action(); }));
}

} // namespace modal
