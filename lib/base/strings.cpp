#include "strings.hpp"

#include "error.hpp"

#include <algorithm>

namespace modal {

std::string_view trim(std::string_view text) {
    const auto first = text.find_first_not_of(" \t\n");
    return first == std::string_view::npos ? std::string_view()
                                           : text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower)
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return lower;
}

bool starts_with(std::string_view text, std::string_view start) {
    return text.substr(0, start.size()) == start;
}

bool contains_text(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

std::string ending_of(std::string_view path) {
    return lower_case(path.substr(std::min(path.size(), path.rfind('.'))));
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> pieces;
    for (auto first = text.find_first_not_of(separators); first != std::string_view::npos;) {
        const auto last = text.find_first_of(separators, first);
        pieces.push_back(text.substr(first, last - first));
        first = text.find_first_not_of(separators, last);
    }
    return pieces;
}

std::string in_quotes(std::string_view text) {
    std::size_t length = std::min<std::size_t>(text.size(), 40);
    while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80)
        --length;
    return words("'", text.substr(0, length), length < text.size() ? "...'" : "'");
}

} // namespace modal
