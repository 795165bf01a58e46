#pragma once

#include "../../model/model.hpp"

namespace modal::fit {

/// Modes so close that they are heard as one.
struct Tone {
    double freq_hz = 0;
    double share = 0; ///< Its say in the pitch. All shares add up to 1
};

/// The tones of a strike, the most telling first. The thump of a case, which is a crowd of short modes, has little say.
std::vector<Tone> tones_of(const Model& model);

} // namespace modal::fit
