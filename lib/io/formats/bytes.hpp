// Numbers in binary files.
#pragma once

#include "../text.hpp"

#include <cstdint>

namespace modal {

/// Throws if they are not all there.
std::string_view bytes_at(std::string_view bytes, std::uint64_t offset, std::uint64_t size);

/// A whole number of `size` bytes.
std::uint64_t read_bytes(const char* bytes, int size, bool big_endian);
/// The same in two's complement.
double read_signed(const char* bytes, int size, bool big_endian);
/// A float or a double.
double read_real(const char* bytes, int size, bool big_endian);

} // namespace modal
