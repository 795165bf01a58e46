#pragma once

#include <string>
#include <string_view>

namespace modal {

/// With the digits - and _, which are safe in a URL and in a symbol of Pd, and with no padding.
std::string to_base64(std::string_view bytes);
/// It takes the digits + and / too, and padding and line ends. Throws on any other letter.
std::string from_base64(std::string_view digits);

} // namespace modal
