// From model to model. Each throws, with the reason, where it cannot do the right thing, as with a model that
// is_rigid().
#pragma once

#include "model.hpp"

namespace modal {

// These move poles or scale them. Coupled blocks move as a whole; real poles have no pitch; the FIR branch stays.

/// Decay times stay.
Model transpose(const Model& model, double semitones);
/// Each frequency's ratio to the fundamental is raised to `exponent`.
Model stretch(const Model& model, double exponent);
/// Multiplies every T60.
Model scale_decay(const Model& model, double factor);
/// Around the fundamental.
Model tilt(const Model& model, double db_per_octave);
/// Everything, the FIR branch too.
Model amplify(const Model& model, double gain);
/// Only names it; 0 leaves it to the lowest mode.
Model with_fundamental(Model model, double freq_hz);
/// Gives each mode a partner `beat_hz` higher, with `t60_ratio` times its T60 and `gain` times its gain.
Model add_beats(const Model& model, double beat_hz, double t60_ratio, double gain = 1);

/// Goes on above the highest mode up to `top_hz`, with modes of the density, level and decay that the top two octaves
/// suggest. A model of less than two partials stays as it is.
Model extend(const Model& model, double top_hz);

// These drop poles. A mode's strength is the energy of its ringing, over all inputs and outputs.

Model keep_range(const Model& model, double low_hz, double high_hz);
/// Drops what is silent, or more than `db` under the strongest.
Model prune(const Model& model, double db);
Model keep_strongest(const Model& model, Index modes);

// These combine two models. A single input or output meets all of the other's. Models of different timebases are
// first made discrete at `rate_hz`.

Model merge(const Model& a, const Model& b, double rate_hz);
/// Pairs the modes in order of frequency; those left over, and all else, fade. 0 gives `a` and 1 gives `b`, exactly.
Model morph(const Model& a, const Model& b, double amount, double rate_hz);

} // namespace modal
