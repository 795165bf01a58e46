#pragma once

#include "../voices.hpp"

#include <deque>

namespace modal {

struct Voices::Voice {
    enum class State {
        idle,
        held,
        sustained, ///< Its key is up, and the pedal is down
        released,
        stolen, ///< It fades out, and counts as no voice
    };

    Voice(const Zone& own, Index outputs, const Kernel& kernel, std::shared_ptr<Commons> commons)
        : zone(&own), resonator(1, outputs, kernel, std::move(commons)) {}

    bool undamped() const noexcept { return state == State::held || state == State::sustained; }
    bool counts() const noexcept { return undamped() || state == State::released; }

    const Zone* zone;
    Resonator resonator;
    State state = State::idle;
    double key = 0;
    double bend_semitones = 0;
    Index channel = 0;
    Ticks age_samples = 0;
    double height = 0; ///< Its recent peak
    Ramp drive;        ///< How much of the signal it hears
    Ramp fade{1};
};

/// A model with voices of its own, so that a key never has to load one.
struct Voices::Zone {
    Keys keys;
    bool forgotten = false; ///< It only waits for its voices to end
    ModelPtr model{};
    std::deque<Voice> voices{};
};

} // namespace modal
