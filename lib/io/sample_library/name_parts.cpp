#include "name_parts.hpp"

#include "../text.hpp"
#include "note_names.hpp"

namespace modal {
namespace {

bool is_name_digit(std::string_view name, std::size_t at) {
    return at < name.size() && name[at] >= '0' && name[at] <= '9';
}

bool is_name_capital(char c) {
    return c >= 'A' && c <= 'Z';
}

bool is_name_letter(char c) {
    return is_name_capital(c) || (c >= 'a' && c <= 'z') || c == '#' || static_cast<unsigned char>(c) >= 0x80;
}

/// One digit before a point is an octave or a version, and no frequency.
std::size_t name_number_length(std::string_view name) {
    const std::size_t whole = std::min(name.size(), name.find_first_not_of("0123456789"));
    if (whole < 2 || !is_name_digit(name, whole + 1) || (name[whole] != '.' && name[whole] != ','))
        return whole;
    return std::min(name.size(), name.find_first_not_of("0123456789", whole + 1));
}

/// A capital after a small letter starts another word, but for the layers vL, vM and vH.
std::size_t name_word_length(std::string_view name) {
    if (starts_with(name, "vL") || starts_with(name, "vM") || starts_with(name, "vH"))
        if (name.size() == 2 || name[2] < 'a' || name[2] > 'z')
            return 2;
    std::size_t length = 1;
    while (length < name.size() && is_name_letter(name[length]) &&
           (!is_name_capital(name[length]) || is_name_capital(name[length - 1])))
        ++length;
    return length;
}

/// Takes a note from the front, if there is one. "Sharp" and "flat" may stand apart, as in "C sharp 4".
std::optional<NamePart> take_name_note(std::string_view& name) {
    constexpr std::size_t longest = 10;
    const std::size_t octave = name.substr(0, longest).find_first_of("0123456789");
    if (octave == std::string_view::npos || is_name_digit(name, octave + 1))
        return std::nullopt;
    std::string text = lower_case(name.substr(0, octave + 1));
    if (contains_text(text, "sharp") || contains_text(text, "flat"))
        text.erase(std::remove_if(text.begin(), text.end(), [](char c) { return c == ' ' || c == '_' || c == '-'; }),
                   text.end());
    const std::optional<int> key = key_of_note_name(text);
    if (!key)
        return std::nullopt;
    name.remove_prefix(octave + 1);
    return NamePart{text, false, std::nullopt, key};
}

} // namespace

std::vector<NamePart> name_parts(std::string_view name) {
    std::vector<NamePart> parts;
    for (bool joined = false; !name.empty();) {
        if (const std::optional<NamePart> note = take_name_note(name))
            parts.push_back(*note);
        else if (is_name_digit(name, 0)) {
            std::string text(name.substr(0, name_number_length(name)));
            name.remove_prefix(text.size());
            std::replace(text.begin(), text.end(), ',', '.');
            parts.push_back({text, false, parse_number(text)});
        } else if (is_name_letter(name[0])) {
            parts.push_back({lower_case(name.substr(0, name_word_length(name)))});
            name.remove_prefix(parts.back().text.size());
        } else {
            name.remove_prefix(1);
            joined = false;
            continue;
        }
        parts.back().joined = std::exchange(joined, true);
    }
    return parts;
}

} // namespace modal
