#include "uri.hpp"

#include "../text.hpp"

#include <charconv>

namespace modal {

std::string percent_decoded(std::string_view uri) {
    std::string plain;
    while (!uri.empty()) {
        unsigned code = 0;
        const bool escaped = uri[0] == '%' && uri.size() >= 3 &&
                             std::from_chars(uri.data() + 1, uri.data() + 3, code, 16).ptr == uri.data() + 3;
        plain += escaped ? static_cast<char>(code) : uri[0];
        uri.remove_prefix(escaped ? 3 : 1);
    }
    return plain;
}

std::string data_of_uri(std::string_view uri) {
    constexpr std::string_view mark = ";base64,";
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const std::size_t start = uri.find(mark);
    if (start == std::string_view::npos)
        fail("its data is not in base64");
    std::string bytes;
    unsigned waiting = 0;
    unsigned bits = 0;
    for (const char letter : uri.substr(start + mark.size())) {
        if (letter == '=' || letter == '\n' || letter == '\r')
            continue;
        const std::size_t digit = digits.find(letter);
        if (digit == std::string_view::npos)
            fail("its data has a letter that base64 lacks");
        waiting = waiting << 6U | static_cast<unsigned>(digit);
        bits += 6;
        if (bits >= 8) {
            bits -= 8;
            bytes += static_cast<char>(waiting >> bits & 0xFFU);
        }
    }
    return bytes;
}

} // namespace modal
