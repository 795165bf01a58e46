#include "bytes.hpp"

#include <cmath>
#include <cstring>

namespace modal {

std::string_view bytes_at(std::string_view bytes, std::uint64_t offset, std::uint64_t size) {
    if (offset > bytes.size() || size > bytes.size() - offset)
        fail("it is cut off");
    return bytes.substr(static_cast<std::size_t>(offset), static_cast<std::size_t>(size));
}

std::uint64_t read_bytes(const char* bytes, int size, bool big_endian) {
    std::uint64_t value = 0;
    for (int k = 0; k < size; ++k)
        value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? k : size - 1 - k]);
    return value;
}

double read_signed(const char* bytes, int size, bool big_endian) {
    const auto value = static_cast<double>(read_bytes(bytes, size, big_endian));
    const double range = std::ldexp(1.0, 8 * size);
    return value >= range / 2 ? value - range : value;
}

double read_real(const char* bytes, int size, bool big_endian) {
    const std::uint64_t wide = read_bytes(bytes, size, big_endian);
    const auto narrow = static_cast<std::uint32_t>(wide);
    double as_double = 0;
    float as_float = 0;
    std::memcpy(&as_double, &wide, sizeof wide);
    std::memcpy(&as_float, &narrow, sizeof narrow);
    return size == 8 ? as_double : as_float;
}

} // namespace modal
