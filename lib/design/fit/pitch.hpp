#pragma once

#include "../../model/model.hpp"

#include <optional>

namespace modal::fit {

/// The pitch that a listener would name for a strike. None if nothing rings for more than a few cycles.
std::optional<double> heard_pitch_hz(const Model& model);

} // namespace modal::fit
