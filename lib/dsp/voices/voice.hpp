#pragma once

#include "../contacts/body.hpp"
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

    bool rings() const noexcept { return touched ? body->awake() : resonator.awake(); }
    void clear() noexcept {
        resonator.clear();
        if (body)
            body->clear();
    }

    const Zone* zone;
    Resonator resonator;
    std::unique_ptr<TouchedBody> body; ///< From the first contact on
    bool touched = false;              ///< Its note is the body's, and not the resonator's
    State state = State::idle;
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
};

/// A model with voices of its own, so that a key never has to load one.
struct Voices::Zone {
    Keys keys;
    bool forgotten = false; ///< It only waits for its voices to end
    ModelPtr model{};
    PreparedPtr prepared{};
    std::shared_ptr<Commons> commons{};
    std::deque<Voice> voices{};
};

} // namespace modal
