#pragma once

#include "samples.hpp"

namespace modal::fit {

/// A region of a library with the fit of its sample.
struct FittedRegion {
    SampleRegion region;
    SampleFit fit;
};

/// Gives every region a root key. Those of a folder also get their octave from the sound, and their ranges of keys.
void place_regions(std::vector<FittedRegion>& regions, bool from_names, Notes& notes);

/// An instrument with a zone for each key. It plays each sample as a sampler would at its own key, and from the middle
/// of its velocities up. Between those, level, brightness and balance go over without a step.
Instrument instrument_of(const std::vector<FittedRegion>& regions);

} // namespace modal::fit
