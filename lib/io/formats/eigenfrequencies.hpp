// What all lists of eigenfrequencies need, whichever program has printed them.
#pragma once

#include "../../model/typed.hpp"

namespace modal {

struct ListedMode {
    Index row; ///< In the list, from 0
    double freq_hz;
    double decay_per_s;
};

/// The imaginary part of a frequency is its damping. Programs differ in its sign, so the damped majority tells that.
std::vector<ListedMode> listed_modes(const std::vector<Complex>& freqs_hz);

/// The same, without those that move a free body as a whole, which a note counts. Throws if none is left.
std::vector<ListedMode> vibrating_modes(const std::vector<Complex>& freqs_hz, Notes* notes);

/// If none of the modes decays, they all get the same damping ratio, and a note says so.
void assume_decay(std::vector<TypedMode>& modes, Notes* notes);

} // namespace modal
