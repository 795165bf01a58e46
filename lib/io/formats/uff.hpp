// The Universal File Format: numbered datasets between lines of "-1". 55 is a mode, and 58 a measured function.
#pragma once

#include "../response_file.hpp"

namespace modal {

/// These take bytes, since 58b is binary.
bool is_uff(std::string_view bytes);
Model parse_uff_modes(std::string_view bytes, Notes* notes);
/// `columns` may have the number of a function, from 0.
Measurement parse_uff_function(std::string_view bytes, const std::vector<std::string>& columns);

} // namespace modal
