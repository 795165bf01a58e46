#pragma once

#include <optional>
#include <string_view>

namespace modal {

/// The key of a name in lower case such as c4 (60), a#3, bb4, fs2, fsharp5, eflat-1, cis4 or h2.
std::optional<int> key_of_note_name(std::string_view name);

} // namespace modal
