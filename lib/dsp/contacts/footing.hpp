#pragma once

#include "../../base/numbers.hpp"

namespace modal {

/// What an exciter needs to know of the body at the contact point, in the units of its forces. The "root" is the mode
/// that the exciter aims to sound.
struct Footing {
    double rate_hz = 48000;
    double root_hz = 0; ///< The root's frequency; 0 if no mode is under Nyquist
    double body_kg = 1;
    double mobility = 0; ///< The greatest shape^2 / mass
    double compliance = 0;
    double beyond_nyquist = 0;     ///< The compliance of the modes that are not played
    double impulse = 0;            ///< Of a strike of 1
    double speed = 0;              ///< The speed at which a steady note has a good level
    double normal = 0;             ///< A bow's best normal force, divided by its speed
    double impedance = 0;          ///< From speed to a wind instrument's pressure, at a unit of flow
    double most_normal = infinity; ///< A greater `normal` would drag the note far flat
    double rounding = 0;           ///< The width of a bow's stick-slip corner, divided by its speed
    Index root = -1;
    double root_ratio = 1;      ///< The root's frequency divided by the model's fundamental
    double root_speed = 0;      ///< At the contact, in a steady note at full motion
    double sharpness = 0;       ///< About how far above the root a note will sound, as a fraction
    double colour_of_place = 0; ///< In dB an octave, for a bow that is near the bridge
    double place = 0;           ///< The position of that bow, from the nearer end
    bool whole_string = false;  ///< The bow drives the whole string, in Helmholtz motion
};

} // namespace modal
