#include "uri.hpp"

#include "../../base/base64.hpp"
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
    const std::size_t start = uri.find(mark);
    if (start == std::string_view::npos)
        fail("its data is not in base64");
    return from_base64(uri.substr(start + mark.size()));
}

} // namespace modal
