#pragma once

#include "../prepared_model.hpp"

namespace modal {

/// For a model with shapes, as it is played at this rate.
PlacedTaps find_placed_taps(const Model& model, double rate_hz);

} // namespace modal
