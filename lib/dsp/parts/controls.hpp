#pragma once

#include "../../base/numbers.hpp"

namespace modal {

/// How a signal that drives a player is scaled.
enum class Level {
    raw,
    peak,  ///< The highest peak of the response is 1
    noise, ///< White noise comes out as loud as it goes in
};

/// What a strike keeps of the unchanged model, whatever the pitch, the decay, the tilt and the hardness.
enum class Even { off, peak, loudness };

/// All that a player has been asked for, as plain values. The setters of Player say what each means.
struct Controls {
    double gain = 1;
    double ramp_s = 0.01;
    double mallet_s = 0;
    double fundamental_hz = 0;
    double semitones = 0;
    double decay_factor = 1;
    double damper_per_s = 0;
    double track = 0;
    double tilt_db_per_octave = 0;
    double limit = 0;
    double position_shift = 0; ///< Of one note's position, as a part of the way to the nearer end
    Level level = Level::raw;
    Even even = Even::off;
    bool exact = false;
};

struct Strike {
    double amplitude = 0;
    Index input = 0;
    Index delay_samples = 0;
    double mallet_s = 0; ///< The width of its pulse, at the model's own pitch
    Even even = Even::off;
};

} // namespace modal
