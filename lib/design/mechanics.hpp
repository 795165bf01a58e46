#pragma once

#include "../base/sparse.hpp"
#include "state_space.hpp"

namespace modal {

/// What is heard of a coordinate; the value is the order of the derivative.
enum class Motion { displacement = 0, velocity = 1, acceleration = 2 };

/// M x'' + (damping + alpha M + beta K) x' + K x = B u, y = C x or a derivative of it. M and K may be singular.
struct MechanicalSystem {
    Matrix mass;
    Matrix stiffness;
    Matrix damping; ///< Empty for none
    double rayleigh_alpha_per_s = 0;
    double rayleigh_beta_s = 0;
    Matrix b; ///< coordinates x inputs
    Matrix c; ///< outputs x coordinates
    Motion motion = Motion::displacement;
};

/// Throws unless the sizes agree and are within the limits, and all numbers are finite.
void validate(const MechanicalSystem& system);

/// A B that drives these coordinates, one for each input; its transpose is a C. With none, the first that has mass.
Matrix coordinate_ports(const Matrix& mass, std::vector<Index> coordinates);

ComplexMatrix transfer(const MechanicalSystem& system, Complex s);

/// The modal form, with shapes along the coordinates. Throws if it is unstable.
Conversion diagonalize(const MechanicalSystem& system, const ConversionOptions& options = {}, Progress progress = {});

/// The matrices of a large system, all symmetric.
struct SparseMechanics {
    SparseMatrix mass;
    SparseMatrix stiffness;
    SparseMatrix damping; ///< Of size 0 for none
};

/// The lowest `modes` modes, counting those of a rigid body. `rest` has all but the three matrices. The residual is the
/// largest part of a mode's forces that is out of balance.
Conversion diagonalize_lowest(const SparseMechanics& matrices, const MechanicalSystem& rest, Index modes,
                              const ConversionOptions& options = {}, Progress progress = {});

Matrix coordinate_ports(const SparseMatrix& mass, std::vector<Index> coordinates);

} // namespace modal
