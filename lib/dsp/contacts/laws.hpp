// The contact laws. Each solves for the force (or the flow) in one sample. `free` is the value that the law's variable
// would take with no force, and `compliance` is how much each unit of force reduces it. Every law is passive.
#pragma once

#include "settings.hpp"

namespace modal {

double stored_energy(const Felt& felt, double depth) noexcept;

/// Hunt-Crossley felt. `free` is the growth of the compression. The force is the potential's mean slope over the sample
/// (a discrete gradient), so its work is exact.
double felt_force(const Felt& felt, double depth, double free, double compliance, double rate_hz) noexcept;

struct Friction {
    double force;
    bool stuck;
};

/// Stick-slip friction. `free` is the bow's speed relative to the body. The coefficient is 0.8 while the bow sticks. It
/// falls towards 0.3 along a hyperbola, and is half way there at a slip speed of `knee`. Where both sticking and
/// slipping are solutions, the bow keeps its state.
Friction rosin_force(double free, double compliance, double normal, double knee, bool stuck) noexcept;

/// rosin_force() with the stick-slip corner rounded over the speed `rounding`, which aliases far less.
double rounded_rosin_force(double free, double compliance, double normal, double knee, double rounding) noexcept;

/// `free` is the drop in pressure, where 1 shuts the reed. The flow is opening x (1 - drop) x sqrt(drop).
double reed_flow(double free, double compliance, double opening) noexcept;

/// The flow through an opening that does not depend on the pressure drop.
double jet_flow(double free, double compliance, double opening) noexcept;

} // namespace modal
