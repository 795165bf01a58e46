// Instruments in files. docs/files.md has the format. The readers throw on any fault.
#pragma once

#include "../dsp/instrument.hpp"
#include "../model/registry.hpp"

#include <string_view>

namespace modal {

/// An instrument's file, or any file that read_model() takes.
Playable read_playable(const std::string& path, const std::vector<std::string>& columns = {}, Notes* notes = nullptr);
Playable parse_playable(std::string_view bytes, const std::vector<std::string>& columns = {}, Notes* notes = nullptr);

/// The ending must be .json.
void write_instrument(const std::string& path, const Instrument& instrument);
std::string instrument_text(const Instrument& instrument);

} // namespace modal
