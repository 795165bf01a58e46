#pragma once

#include "../mechanics.hpp"

#include <optional>

namespace modal {

/// x'' + damping x' + stiffness x = b u, y = c x, with the states x and x'.
StateSpace first_order(const Matrix& stiffness, const Matrix& damping, const Matrix& b, const Matrix& c);

/// The displacement's terms by the symmetric solver, which is faster and keeps undamped poles exactly undamped.
/// None unless M and K are symmetric, and M is positive definite but for coordinates with neither mass nor damper.
std::optional<Expansion> expand_normal_modes(const MechanicalSystem& system, double rounding, Progress progress);

} // namespace modal
