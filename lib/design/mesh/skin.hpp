#pragma once

#include "elasticity.hpp"

namespace modal {

struct Skin {
    Mesh mesh;
    Matrix motions; ///< points x modes, outward
};

/// How the modes move the surface of the solid, at few enough points to be saved with a model.
Skin make_skin(const Mesh& closed, const CutSolid& solid, const Vibration& vibration, Progress progress);

/// For each mode, the power that it radiates over that of a plane wave with the same area and speed; an estimate.
/// `wave_numbers` are those in the air, in the surface's units.
Vector radiation_efficiencies(const Surface& surface, const Vector& wave_numbers);

} // namespace modal
