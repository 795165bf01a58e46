// The vibration of a solid that has been cut into pieces, with a Young's modulus and a density of 1.
#pragma once

#include "pieces.hpp"

namespace modal {

/// Of a material whose axes are the grid's, over its Young's modulus.
struct Stiffness {
    Eigen::Matrix3d normal; ///< The stress along one axis for a strain along another
    Eigen::Matrix3d shear;  ///< The modulus between two axes
};

/// `axes` are those of a wood's L, R and T.
Stiffness stiffness_of(const Material& material, const std::array<int, 3>& axes);

struct Vibration {
    Basis basis;
    std::vector<std::vector<int>> functions; ///< For each piece, the numbers of its functions; -1 where it is clamped
    Vector squares;                          ///< Of the angular frequencies, rising
    Matrix shapes; ///< A row for each mode, of unit modal mass, and three columns for each function
    Index unknowns = 0;

    /// How far each mode moves a point of a piece along `direction`.
    Vector motion(Index piece, const Point& local, const Point& direction) const;
};

struct VibrationRequest {
    Stiffness stiffness;
    int order;
    Index modes;
    double shift; ///< About the lowest square
    bool with_shapes;
};

/// Without the modes of a rigid body. None if the integrals were too rough to give a stiffness that is positive.
std::optional<Vibration> vibrate(const CutSolid& solid, const VibrationRequest& request, Progress progress);

/// Pieces x modes: the share of each mode's energy that polynomials of one order less cannot follow in each piece. It
/// is large where the motion is not smooth, as at an inner corner. The `request` is that which gave the vibration.
Matrix roughness(const CutSolid& solid, const Vibration& vibration, const VibrationRequest& request, Progress progress);

} // namespace modal
