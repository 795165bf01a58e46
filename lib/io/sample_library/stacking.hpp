// From regions that overlap to one region for each key, velocity and take.
#pragma once

#include "../../base/error.hpp"
#include "../../design/sample_map.hpp"

namespace modal {

/// A fade in and a fade out, along keys, velocities or a controller.
struct Crossfade {
    double in_low = 0, in_high = 0;
    double out_low = 127, out_high = 127;

    /// From 0 to 1.
    double share(double value) const;
};

/// A region, with what decides whether it sounds together with another.
struct StackedRegion {
    SampleRegion region;
    int turn = 0;           ///< Its place in a round robin, from 1; at 0 it plays every time
    double lowest_draw = 0; ///< It plays if a random number from 0 to 1 lies between these
    double highest_draw = 1;
    Crossfade by_key{}, by_velocity{};
    double share = 1; ///< From crossfades that depend on neither
};

/// Numbers the takes. Of regions that sound at once, the one that is faded least stays, or else the first. A region
/// may be cut down, or into several. Their keys and velocities must be MIDI's.
std::vector<SampleRegion> unstack_regions(const std::vector<StackedRegion>& regions, Notes* notes);

} // namespace modal
