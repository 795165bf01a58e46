// What a model is a model of. A bow, a breath and `tension` treat strings, bores and plates by their own physics.
#pragma once

#include "model.hpp"

#include <optional>

namespace modal {

/// What the maker said. If nothing was said, as in a file of an earlier release, it is guessed from the numbers.
BodyKind body_kind(const Model& model);
/// Saved files rely on this guess, so it must never change.
BodyKind guess_body_kind(const Model& model);

/// The kind of two models that are merged or morphed.
BodyKind common_kind(const Model& a, const Model& b);

/// Whether it has several partials, all with sines for their shapes. An edit can take that from a string or a tube.
bool has_sine_shapes(const Model& model);

/// The square of its sides' ratio, if it has the shapes and the frequencies of a simply supported plate.
std::optional<double> plate_aspect_squared(const Model& model);

/// An impedance over that of an endless tube has residues between these multiples of its lowest frequency in Hz.
inline constexpr double least_bore_residue = 2;
inline constexpr double most_bore_residue = 100;

} // namespace modal
