#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace modal {

/// How a note's amplitude follows its MIDI velocity.
struct Dynamics {
    /// At 1 the amplitude follows the curve, and at 0 it is always 1. Below 0, soft notes are the loud ones.
    double tracking = 1;
    /// Amplitudes by rising velocity, from 0 to 127, with straight lines between. If it is empty, the curve is the
    /// square of the velocity over 127.
    std::vector<std::pair<double, double>> curve{};

    double amplitude(double velocity) const noexcept {
        double value = velocity / 127 * (velocity / 127);
        for (std::size_t k = 1; k < curve.size(); ++k)
            if (const auto [from, low] = curve[k - 1]; velocity >= from && curve[k].first > from)
                value = low + (curve[k].second - low) * std::min(1.0, (velocity - from) / (curve[k].first - from));
        return tracking == 1 ? value : tracking < 0 ? -tracking * (1 - value) : 1 - tracking * (1 - value);
    }
};

} // namespace modal
