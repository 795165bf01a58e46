// The classic ways to find poles in a sound. Each gives more than are wanted, for the search to choose from.
#pragma once

#include "sound.hpp"

namespace modal::fit {

Poles poles_by_peaks(const Sound& sound, Band band, Index wanted);
Poles poles_by_prony(const Sound& sound, Index wanted, Progress progress);
Poles poles_by_pencil(const Sound& sound, Band band, Index wanted, double rate_hz, Progress progress);

} // namespace modal::fit
