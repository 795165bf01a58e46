// Each law finds the force of one sample. `free` is how something would change with no force, and `compliance` how much
// less it changes for each unit of force. None gives more energy than it was given.
#pragma once

#include "settings.hpp"

namespace modal {

double stored_energy(const Felt& felt, double depth) noexcept;

/// `free` is the growth of the depth. The force is the potential's mean slope, so its work is exact.
double felt_force(const Felt& felt, double depth, double free, double compliance, double rate_hz) noexcept;

struct Friction {
    double force;
    bool stuck;
};

/// `free` is the bow's speed over the body. The friction is 0.8 while it sticks, and falls towards 0.3 along a
/// hyperbola, by half at `knee`. Where it could either stick or slip, it goes on as it was.
Friction rosin_force(double free, double compliance, double normal, double knee, bool stuck) noexcept;

/// The same with the corner between sticking and slipping rounded over this speed, so that it aliases far less.
double rounded_rosin_force(double free, double compliance, double normal, double knee, double rounding) noexcept;

/// `free` is the drop in pressure, where 1 shuts the reed. The flow is opening x (1 - drop) x sqrt(drop).
double reed_flow(double free, double compliance, double opening) noexcept;

/// The same through a gap that the drop does not change.
double jet_flow(double free, double compliance, double opening) noexcept;

} // namespace modal
