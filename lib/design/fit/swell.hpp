#pragma once

#include "solver.hpp"
#include "sound.hpp"

namespace modal::fit {

/// Modes that cancel at the end of a sound may add up again after it. This damps the weaker of them until the model
/// never grows louder again, beyond what the sound's own beats have shown. `window` is in samples.
Solution without_swell(const Sound& sound, Solution solution, Index window, Progress progress);

} // namespace modal::fit
