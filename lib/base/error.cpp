#include "error.hpp"

#include <array>
#include <charconv>

// Apple's libc++ can only write floating-point numbers from macOS 13.3 on.
#if !defined(__cpp_lib_to_chars)
#define FMT_HEADER_ONLY
#include <fmt/format.h>
#endif

namespace modal {

Error::~Error() = default;

std::string format_number(double value, int digits) {
#if defined(__cpp_lib_to_chars)
    std::array<char, 40> text{};
    char* const last = text.data() + text.size();
    const auto result = digits > 0 ? std::to_chars(text.data(), last, value, std::chars_format::general, digits)
                                   : std::to_chars(text.data(), last, value);
    return {text.data(), result.ptr};
#else
    return digits > 0 ? fmt::format("{:.{}g}", value, digits) : fmt::format("{}", value);
#endif
}

} // namespace modal
