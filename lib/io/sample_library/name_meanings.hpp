// What the names of a folder's samples say, judged from all of them together.
#pragma once

#include "../../base/error.hpp"

#include <optional>

namespace modal {

struct NamedSample {
    std::string name;
    std::optional<int> key{};
    std::optional<double> velocity{}; ///< That it stands for
    bool tops_range = false;          ///< Its layer ends at that velocity, and does not lie around it
    std::string series{};             ///< The words that mean nothing here, such as the instrument or the microphone
    std::vector<double> numbers{};    ///< Those that mean nothing for certain
    std::optional<double> take{};     ///< If the name calls it that
};

/// Release and pedal noises are left out.
std::vector<NamedSample> interpret_names(const std::vector<std::string>& names, Notes* notes);

} // namespace modal
