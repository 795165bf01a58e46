#pragma once

#include "expansion.hpp"

namespace modal {

/// E x' = A x + B u, y = C x + D u, where x' is the next state in z and the derivative in s.
struct StateSpace {
    Domain domain = Domain::z;
    Matrix a;
    Matrix b;
    Matrix c;
    Matrix d; ///< Empty for 0
    Matrix e; ///< Empty for the identity; may be singular
};

/// Throws unless the matrix has this size and only finite numbers.
void require_matrix(const Matrix& matrix, Index rows, Index cols, const std::string& name, const std::string& because);

/// Throws unless the sizes agree and are within the limits, and all numbers are finite.
void validate(const StateSpace& system);

/// C (xE - A)^-1 B + D
ComplexMatrix transfer(const StateSpace& system, Complex x);

/// The modal form. Poles that are repeated or crowded stay together in small blocks. Throws if it is unstable.
Conversion diagonalize(const StateSpace& system, const ConversionOptions& options = {}, Progress progress = {});

/// The terms alone. The last `points` inputs and outputs are not ports, but become the modes' shapes.
Expansion expand(const StateSpace& system, double rounding, Index points, Progress progress);

/// An equivalent system without E. It has fewer states if E is singular, and `added_poles` is always 0.
StateSpace without_descriptor(const StateSpace& system, Index& added_poles, Progress progress = {});

/// The same states without E, which must be invertible.
StateSpace with_identity_e(const StateSpace& system);

/// Drops the terms that no input drives or no output sees, and counts them. `reach` has, for each term, the lesser of
/// its input and output gain, over the most that the sizes of the vectors would allow. A mode with a shape stays in,
/// dormant.
void leave_out_unreached(Expansion& expansion, const std::vector<double>& reach);

} // namespace modal
