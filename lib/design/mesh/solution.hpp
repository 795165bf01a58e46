#pragma once

#include "geometry.hpp"

namespace modal {

/// For a mesh whose longest side is 1, with a Young's modulus and a density of 1.
struct SolidSolution {
    SolidSpec spec;
    double thickness; ///< Over the longest side
    bool thickness_counted;
    Point extent;
    double volume;
    Vector squares; ///< Of the angular frequencies
    std::shared_ptr<const Surface> surface;
    Vector peaks; ///< How far a mode of unit mass moves where the surface has 1 for it
    double error_cents;
    Index unknowns;

    bool serves(const SolidSpec& other, double other_thickness) const;
};

SolidSolution solve_solid(const SolidSpec& spec, double thickness, Notes* notes, Progress progress);

} // namespace modal
