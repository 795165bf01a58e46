// Where a grid should be finer, as told by a solution on an even one.
#pragma once

#include "pieces.hpp"

namespace modal {

/// Crowds the planes where the worst modes have their `roughness`, and lays some through the inner corners there. None
/// if no mode has more than the `allowed` share of its energy as roughness in a few pieces.
std::optional<Grading> grading_for(const Mesh& closed, const CutSolid& solid, const Matrix& roughness, double allowed);

} // namespace modal
