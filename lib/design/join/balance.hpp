#pragma once

#include "../../base/matrix.hpp"

namespace modal {

/// What one strike makes ring: residues by modes and outputs.
struct Ringing {
    ComplexVector poles;
    ComplexMatrix residues;
};

/// The gains on what is heard of the part that is played, and of the body.
struct Balance {
    double direct = 1;
    double body = 0;
};

/// At every `mix` the whole has the same energy, as far as that leaves its peak near that of the part `alone`.
Balance find_balance(const Ringing& alone, const Ringing& direct, const ComplexMatrix& body_residues, double mix);

} // namespace modal
