// Scala's scales (.scl) and keyboard maps (.kbm). The readers throw on any fault.
#pragma once

#include "../base/error.hpp"
#include "../model/scale.hpp"

#include <string_view>

namespace modal {

/// With no `map_path`, the first degree is key 60. The result is valid.
Scale read_scale(const std::string& path, const std::string& map_path = "", Notes* notes = nullptr);
std::vector<double> parse_scale(std::string_view bytes, Notes* notes = nullptr);
KeyboardMap parse_keyboard_map(std::string_view bytes, Notes* notes = nullptr);

} // namespace modal
