#pragma once

#include "dsp/voices.hpp"
#include "partials.hpp"

namespace modal::test {

/// What a keyboard with one output plays next.
inline Vector heard(Voices& voices, Index samples) {
    Vector sound = Vector::Zero(samples);
    double* const channel = sound.data();
    voices.process(channel, &channel, samples);
    return sound;
}

/// One note in silence.
inline Vector note_of(Voices& voices, double key, double velocity, Index samples = 16000) {
    voices.clear();
    voices.note(key, velocity);
    return heard(voices, samples);
}

inline double hz_of_key(double key) {
    return 440 * std::exp2((key - 69) / 12);
}

/// Of the partial near that key, at 48 kHz.
inline Measured partial_at(const Vector& sound, double key, double start_s = 0) {
    return measure_partial(sound, 48000, hz_of_key(key), 0.2, start_s);
}

} // namespace modal::test
