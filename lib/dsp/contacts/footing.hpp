#pragma once

namespace modal {

/// What an exciter needs to know of the body that it meets, in the units of its forces.
struct Footing {
    double rate_hz = 48000;
    double root_hz = 0; ///< Of the mode that it aims for; 0 if none is under Nyquist
    double body_kg = 1;
    double mobility = 0; ///< The greatest shape^2 / mass
    double compliance = 0;
    double beyond_nyquist = 0; ///< The compliance of the modes that are not played
    double impulse = 0;        ///< Of a strike of 1
    double speed = 0;          ///< At which a steady note has a good level
    double normal = 0;         ///< A bow's best force, over its speed
    double impedance = 0;      ///< From speed to a wind instrument's pressure, at a unit of flow
};

} // namespace modal
