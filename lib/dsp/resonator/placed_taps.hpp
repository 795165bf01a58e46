#pragma once

#include "../prepared_model.hpp"

namespace modal {

/// The FIR branch as a function of position, for a model with mode shapes that is played at this rate.
PlacedTaps find_placed_taps(const Model& model, double rate_hz);

} // namespace modal
