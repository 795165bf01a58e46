#pragma once

#include "../algebra/cholesky.hpp"
#include "pieces.hpp"

namespace modal {

/// The functions of all pieces, numbered in the order in which they are best eliminated. Each has three unknowns.
struct Numbering {
    std::vector<std::vector<int>> functions; ///< For each piece; -1 where it is clamped
    std::vector<Front> fronts;
    std::vector<std::vector<int>> pieces; ///< That each front assembles
    bool clamped = false;
};

/// By nested dissection: what two halves of the solid share comes after both.
Numbering number_functions(const CutSolid& solid, const Basis& basis);

} // namespace modal
