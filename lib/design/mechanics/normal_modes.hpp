#pragma once

#include "../mechanics.hpp"

#include <optional>

namespace modal {

/// x'' + damping x' + stiffness x = b u, y = c x, with the states x and x'.
StateSpace first_order(const Matrix& stiffness, const Matrix& damping, const Matrix& b, const Matrix& c);

struct NormalModes {
    Vector squares;   ///< Of the undamped frequencies in rad/s
    Matrix shapes;    ///< coordinates x modes, of unit modal mass
    Matrix yield;     ///< outputs x inputs: how the massless coordinates give way by themselves
    Matrix damping{}; ///< modes x modes, without Rayleigh's; empty for none
    double residual = 0;
};

/// Whether a mode's strain energy is 0 to within rounding. `gross` is that energy with no term cancelling another.
inline bool is_rigid(double square, double gross, double largest_square, double rounding) {
    // A typed matrix may be a little indefinite; a little stiffness may be meant.
    return square <= 4 * epsilon * gross + 1e-25 * largest_square && square >= -rounding * gross;
}

NormalModes lowest_normal_modes(const SparseMechanics& matrices, Index modes, double rounding, Progress progress);

/// The displacement's terms. Of `system` it needs the ports and Rayleigh's damping.
Expansion expand_modes(const MechanicalSystem& system, const NormalModes& modes, double rounding, Progress progress);

/// The displacement's terms by the symmetric solver, which is faster and keeps undamped poles exactly undamped.
/// None unless M and K are symmetric, and M is positive definite but for coordinates with neither mass nor damper.
std::optional<Expansion> expand_normal_modes(const MechanicalSystem& system, double rounding, Progress progress);

} // namespace modal
