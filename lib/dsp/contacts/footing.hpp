#pragma once

#include "../../base/numbers.hpp"

namespace modal {

/// What an exciter needs to know of the body that it meets, in the units of its forces.
struct Footing {
    double rate_hz = 48000;
    double root_hz = 0; ///< Of the mode that it aims for; 0 if none is under Nyquist
    double body_kg = 1;
    double mobility = 0; ///< The greatest shape^2 / mass
    double compliance = 0;
    double beyond_nyquist = 0;     ///< The compliance of the modes that are not played
    double impulse = 0;            ///< Of a strike of 1
    double speed = 0;              ///< At which a steady note has a good level
    double normal = 0;             ///< A bow's best force, over its speed
    double impedance = 0;          ///< From speed to a wind instrument's pressure, at a unit of flow
    double most_normal = infinity; ///< Past this, a bow would drag a note far flat
    double rounding = 0;           ///< Of the corner between a bow's sticking and slipping, over its speed
    Index root = -1;
    double root_ratio = 1;      ///< Of its frequency to the model's fundamental
    double root_speed = 0;      ///< At the contact, in a steady note at full motion
    double sharpness = 0;       ///< About how far over the root a note will sound, as a part of it
    double colour_of_place = 0; ///< In dB an octave, for a bow that is near the bridge
    double place = 0;           ///< Of that bow, from the nearer end
    bool whole_string = false;  ///< A bow plays all of it, in Helmholtz's motion
};

} // namespace modal
