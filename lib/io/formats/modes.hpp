// The formats of modes that model_file.hpp does not name itself. They throw on any fault.
#pragma once

#include "../../model/typed.hpp"
#include "../model_file.hpp"

#include <algorithm>

namespace modal {

/// The JSON of Bela's Resonators library.
bool is_resonators_json(std::string_view text);
Model parse_resonators_json(std::string_view text);

/// The .dat file of a frequency step.
bool is_calculix(std::string_view text);
Model parse_calculix(std::string_view text, Notes* notes);

/// For a file that says that modes have no damping.
inline void note_undamped(const std::vector<TypedMode>& modes, Notes* notes) {
    if (std::any_of(modes.begin(), modes.end(), [](const TypedMode& mode) { return mode.decay_per_s == 0; }))
        add_note(notes, "modes that have no damping in it will ring for ever");
}

/// For a file that only has poles: gains that add up to 1.
inline void share_gain(std::vector<TypedMode>& modes, const std::string& reason, Notes* notes) {
    for (TypedMode& mode : modes)
        mode.gain = 1 / static_cast<double>(modes.size());
    add_note(notes, "the modes get equal gains, since ", reason);
}

} // namespace modal
