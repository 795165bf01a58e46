#pragma once

#include "../../model/limits.hpp"
#include "../text.hpp"

#include <nlohmann/json.hpp>

namespace modal {

using Json = nlohmann::json;

inline void require_shallow(std::string_view text) {
    Index depth = 0;
    for (std::size_t k = 0; k < text.size(); ++k) {
        if (text[k] == '"') {
            for (++k; k < text.size() && text[k] != '"'; ++k)
                k += text[k] == '\\' ? 1 : 0;
        } else if (text[k] == '/') { // A comment
            k = std::min(text.size(), text.find(text.substr(k, 2) == "/*" ? "*/" : "\n", k + 2));
            k += text.substr(k, 1) == "*" ? 1 : 0;
        } else if (text[k] == ']' || text[k] == '}') {
            --depth;
        } else if ((text[k] == '[' || text[k] == '{') && ++depth > limits::nesting) {
            fail("its brackets are nested deeper than the limit of ", limits::nesting);
        }
    }
}

/// Its text without the library's code for it, starting with a space.
inline std::string json_complaint(const Json::exception& error) {
    const std::string what = error.what();
    return what.substr(what.find(' '), 200);
}

/// Comments are allowed. The error names the line.
inline Json parse_json(std::string_view text) {
    require_shallow(text);
    try {
        return Json::parse(text, nullptr, true, true);
    } catch (const Json::exception& error) {
        fail("it is cut off or is not valid JSON:", json_complaint(error));
    }
}

} // namespace modal
