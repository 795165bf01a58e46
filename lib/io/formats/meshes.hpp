// The formats of meshes. All throw on any fault.
#pragma once

#include "../mesh_file.hpp"
#include "../text.hpp"

namespace modal {

/// By its length, and not by its first word, which may be "solid" as in the text form.
bool is_binary_stl(std::string_view bytes);
Mesh parse_binary_stl(std::string_view bytes);
Mesh parse_binary_ply(std::string_view bytes);

// These take decoded text.
Mesh parse_stl(std::string_view text);
Mesh parse_obj(std::string_view text);
Mesh parse_ply(std::string_view text);
/// The outer faces of its solid elements, or else its surface elements.
Mesh parse_gmsh(std::string_view text);

/// The three numbers from `first` on.
Point read_point(const std::vector<std::string_view>& values, Index first, const Line& line);

/// A whole number of `size` bytes.
std::uint64_t read_bytes(const char* bytes, int size, bool big_endian);
/// A float or a double.
double read_real(const char* bytes, int size, bool big_endian);

} // namespace modal
