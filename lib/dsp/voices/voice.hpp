#pragma once

#include "../voices.hpp"

namespace modal {

struct Voices::Note {
    double key;
    std::optional<double> pitch; ///< If a scale has set it
    double amplitude;
    double hardness;
    Index delay_samples;
    std::optional<int> channel;
    bool played = true; ///< False if the pedal only lifts this string's damper
};

/// How `spread` shares a key between the two nearest outputs, with equal power.
struct Fan {
    Fan() = default;
    Fan(double own_key, Index outputs) noexcept;
    double gain(Index output) const noexcept { return output == first ? gains[0] : output == first + 1 ? gains[1] : 0; }

    double key = infinity;
    Index first = 0;
    std::array<double, 2> gains{};
};

struct Voices::Voice {
    enum class State {
        idle,
        held,
        sustained, ///< Its key is up, and the pedal is down
        released,
        stolen, ///< Fading out; does not count towards the polyphony
    };

    explicit Voice(Stage& stage) : body(stage) {}

    bool undamped() const noexcept { return state == State::held || state == State::sustained; }
    bool counts() const noexcept { return undamped() || state == State::released; }
    /// A note that has hardly begun has no level yet, and counts as loud.
    double loudness() const noexcept { return age_samples == 0 && counts() ? infinity : height * eased(fade.value()); }
    bool is_of(const Target& target) const noexcept {
        return counts() && target.key.value_or(key) == key && (!target.channel || target.channel == midi_channel) &&
               (!target.only_held || state == State::held);
    }
    /// From 0 to 1, with its first two derivatives 0 at both ends.
    static double eased(double x) noexcept { return x * x * x * (10 + x * (6 * x - 15)); }

    State state = State::idle;
    bool touched = false;
    bool stale = false;   ///< Has yet to apply a change of settings
    bool reloads = false; ///< The pending change is of the instrument or the contact
    bool pinned = false;  ///< Keeps its model when a new one is set
    bool former = false;  ///< Belongs to an earlier instrument, and keeps that instrument's settings
    double key = 0;
    double pitch = 0;
    std::optional<int> midi_channel;
    double bend_semitones = 0;
    double channel_semitones = 0;
    double position_shift = 0;
    double varied_tilt_db = 0;
    double velocity = 0;
    Index turn = 0;
    Stroke stroke;
    /// The player's controls, as this voice last applied them.
    Controls controls;
    double release_per_s = 0;
    double spread = 0;
    Fan fan;
    double motor_hz = 0;
    double motor_turns = 0;
    Ramp motor_depth;
    double balance = 1; ///< The gain of the first output, and the inverse of that of the second
    Index channel = 0;
    Ticks age_samples = 0;
    double height = 0; ///< Its recent peak
    Ramp drive;        ///< The gain of the input signal into this voice
    Ramp fade{1};
    double own_motion = 0;
    double own_pressure = 0.5;
    Ramp motion;
    Ramp pressure{0.5};
    bool played = true;
    bool sounds = false;    ///< In this chunk
    bool on_bridge = false; ///< In this chunk
    Bridge* bridge = nullptr;
    Ramp grip{1};             ///< On the bridge
    double damped_nepers = 0; ///< By the damper, since its release
    /// The cache key of `pull_semitones`: the bridge, the model's id, the pitch ratio, and the bridge's pull.
    using Pull = std::tuple<const Bridge*, std::uint64_t, double, double>;
    Pull pull{};
    double pull_semitones = 0;
    Resonator body;
};

template <class Action>
void Voices::post_timed(const Action& action) noexcept {
    post(Event::of(Event::Kind::timed, [action](const Event&, Index) { action(); }));
}

} // namespace modal
