// What sounds in a recording whether or not the thing is struck. Sounds are samples x channels.
#pragma once

#include "target.hpp"

namespace modal::fit {

/// The frequency under which the hit adds nothing to a noise that is strong enough to matter; or 0. `lead` comes
/// before any hit, and may be empty.
double find_rumble_hz(const Matrix& hit, const Matrix& lead, double rate_hz);

/// What the sound has under that frequency.
Matrix rumble_in(const Matrix& sound, double rumble_hz, double rate_hz);

/// The angular frequencies of those modes that hardly decay, and were there before the hit. With no lead to tell that,
/// they must be faint harmonics of the mains.
std::vector<double> find_hum(const Modes& modes, const Matrix& hit, const Matrix& lead, double rate_hz);

/// Those tones as the hit has them. They may drift a little.
Matrix hum_in(const Matrix& hit, const Modes& modes, const std::vector<double>& hum);

/// Without the faint modes beside those tones, which only fit what their removal has left.
Modes without_traces(const Modes& modes, const std::vector<double>& hum, const Matrix& tones);

/// Without the faint modes that are all but constant over so many samples: those are what is left of an offset.
Modes without_drift(const Modes& modes, Index samples);

} // namespace modal::fit
