// Any model as a mechanical body. A fitted residue may have the sign that gives energy, so only its size is used.
#pragma once

#include "model.hpp"

#include <optional>

namespace modal {

/// Whether its modes have masses in kg.
bool has_masses(const Model& model) noexcept;

/// Whether a pole is an oscillator. A real pole is none, and nothing can touch it.
inline bool rings(const Pole& pole) noexcept {
    return pole.freq_hz > 1e-3;
}

/// Of each mode, where its shape is 1; and 0 for a real pole. They are in 1/kg if the model has_masses(), and else in
/// any unit. Its inputs must be normalised.
Vector inverse_masses(const Model& model);

/// The size of a mode's shape with a real sign, at a position or at its first input. It is 1 for a mode with no shape.
double real_shape(const Model& model, const ShapeReader& reader, Index mode, std::optional<Position> position) noexcept;

} // namespace modal
