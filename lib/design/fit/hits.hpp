#pragma once

#include "../../base/matrix.hpp"
#include "../../base/progress.hpp"

#include <vector>

namespace modal::fit {

/// A stretch of a recording in which one strike rings by itself, in samples.
struct Hit {
    Index from = 0; ///< A little before its onset
    Index to = 0;   ///< Where another hit or a noise begins, or the end
    double merit = 0;
};

struct Hits {
    std::vector<Hit> all; ///< In the order of time; at least one
    Index noises = 0;     ///< Knocks and the like that lie outside them all
};

/// `sound` is samples x channels. With `echoes`, whatever may be an echo belongs to the hit before it.
Hits find_hits(const Matrix& sound, double rate_hz, bool echoes, Progress progress);

} // namespace modal::fit
