#pragma once

#include "../state_space.hpp"

namespace modal {

/// Whether E is singular, or would be but for the rounding of its entries.
bool is_singular(const Matrix& e);

/// An equivalent system with fewer states and no E. Throws if there is none.
StateSpace eliminate_constraints(const StateSpace& system, Progress progress);

} // namespace modal
