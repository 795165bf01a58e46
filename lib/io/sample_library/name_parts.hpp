// The name of a sample's file, taken apart. What its numbers mean is left open.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace modal {

/// A word, a number or a note.
struct NamePart {
    std::string text;               ///< In lower case
    bool joined = false;            ///< No separator comes before it
    std::optional<double> number{}; ///< It may have a fraction
    std::optional<int> key{};       ///< If it is spelled as a note
};

/// "Harp/A#3vH_rr2" is harp, a#3, vh, rr and 2. The name has no ending.
std::vector<NamePart> name_parts(std::string_view name);

} // namespace modal
