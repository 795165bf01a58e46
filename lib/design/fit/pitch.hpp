#pragma once

#include "../../model/model.hpp"

#include <optional>

namespace modal::fit {

struct HeardPitch {
    double freq_hz = 0;
    double rival_hz = 0; ///< The next best, more than a semitone away; or 0
    bool sure = false;
};

/// The pitch that a listener would name for a strike. None if nothing rings for more than a few cycles.
std::optional<HeardPitch> heard_pitch(const Model& model);

} // namespace modal::fit
