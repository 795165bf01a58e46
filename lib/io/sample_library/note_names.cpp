#include "note_names.hpp"

#include "../../base/strings.hpp"

#include <algorithm>
#include <array>

namespace modal {

std::optional<int> key_of_note_name(std::string_view name) {
    constexpr std::string_view letters = "abcdefgh"; // H is the German B
    constexpr std::array semitones{9, 11, 0, 2, 4, 5, 7, 11};
    if (name.size() < 2 || name.back() < '0' || name.back() > '9' || !contains_text(letters, name.substr(0, 1)))
        return std::nullopt;
    const bool negative = name[name.size() - 2] == '-';
    const int octave = (negative ? -1 : 1) * (name.back() - '0');
    const std::string_view accidental = name.substr(1, name.size() - (negative ? 3 : 2));
    const auto is_among = [&](std::string_view spellings) {
        const auto list = split(spellings);
        return std::find(list.begin(), list.end(), accidental) != list.end();
    };
    const int shift = is_among("# s is sharp \xE2\x99\xAF") ? 1 : is_among("b es flat \xE2\x99\xAD") ? -1 : 0;
    if (octave < -2 || (shift == 0 && !accidental.empty()))
        return std::nullopt;
    const bool german_e_flat = name[0] == 'e' && accidental == "s"; // Nobody names a sample E sharp
    return 12 * (octave + 1) + semitones[letters.find(name[0])] + (german_e_flat ? -1 : shift);
}

} // namespace modal
