// A tuning of a keyboard, as Scala has it: a scale, and a map from keys to its degrees.
#pragma once

#include "../base/numbers.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace modal {

struct KeyboardMap {
    double lowest_key = -infinity; ///< Keys beyond these two are silent
    double highest_key = infinity;
    int middle_key = 60; ///< It has the first entry of `degrees`
    int reference_key = 60;
    double reference_hz = 261.6255653005986;
    int period_degree = 0; ///< Each repeat of the map rises by the interval of this degree; 0 is the last
    /// For successive keys, with none for a silent one. If it is empty, each key has the next degree.
    std::vector<std::optional<int>> degrees{};
};

struct Scale {
    std::vector<double> cents; ///< Of degrees 1 and up over degree 0; the last is the period
    KeyboardMap map{};
};

using ScalePtr = std::shared_ptr<const Scale>;

/// Throws unless it is within the limits, and gives the reference key a pitch.
void validate(const Scale& scale);

/// The MIDI pitch of equal temperament that a key sounds, or none if it is silent. A fractional key lies between its
/// neighbours. The scale must be valid.
std::optional<double> tuned_pitch(const Scale& scale, double key) noexcept;

} // namespace modal
