#include "base64.hpp"

#include "error.hpp"

#include <array>

namespace modal {
namespace {

constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

} // namespace

std::string to_base64(std::string_view bytes) {
    std::string digits;
    unsigned held = 0;
    unsigned bits = 0;
    for (const char byte : bytes) {
        held = held << 8U | static_cast<unsigned char>(byte);
        for (bits += 8; bits >= 6; bits -= 6)
            digits += base64_digits[held >> (bits - 6) & 63U];
    }
    return bits > 0 ? digits + base64_digits[held << (6 - bits) & 63U] : digits;
}

std::string from_base64(std::string_view digits) {
    std::array<int, 256> values{};
    values.fill(-1);
    for (int value = 0; value < 64; ++value)
        values[static_cast<unsigned char>(base64_digits[value])] = value;
    values['+'] = 62;
    values['/'] = 63;
    std::string bytes;
    unsigned held = 0;
    unsigned bits = 0;
    for (const char digit : digits) {
        if (digit == '=' || digit == '\n' || digit == '\r')
            continue;
        const int value = values[static_cast<unsigned char>(digit)];
        if (value < 0)
            fail("its data has a letter that base64 lacks");
        held = held << 6U | static_cast<unsigned>(value);
        for (bits += 6; bits >= 8; bits -= 8)
            bytes += static_cast<char>(held >> (bits - 8) & 0xFFU);
    }
    return bytes;
}

} // namespace modal
