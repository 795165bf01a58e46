#pragma once

#include "../../base/error.hpp"

#include <nlohmann/json.hpp>

namespace modal {

using Json = nlohmann::json;

/// Comments are allowed. The error names the line.
inline Json parse_json(std::string_view text) {
    try {
        return Json::parse(text, nullptr, true, true);
    } catch (const Json::exception& error) {
        const std::string what = error.what();
        fail("it is cut off or is not valid JSON:", what.substr(what.find(' '), 200));
    }
}

} // namespace modal
