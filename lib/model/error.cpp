#include "error.hpp"

#include <array>
#include <charconv>

namespace modal {

std::string format_number(double value, int digits) {
    std::array<char, 40> text{};
    char* const last = text.data() + text.size();
    const auto result = digits > 0 ? std::to_chars(text.data(), last, value, std::chars_format::general, digits)
                                   : std::to_chars(text.data(), last, value);
    return {text.data(), result.ptr};
}

} // namespace modal
