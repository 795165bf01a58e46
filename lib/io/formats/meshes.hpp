// The formats of meshes. All throw on any fault.
#pragma once

#include "../mesh_file.hpp"
#include "bytes.hpp"

#include <functional>

namespace modal {

/// The bytes of a file that a mesh refers to, or none if it is missing.
using OtherFile = std::function<std::optional<std::string>(const std::string& name)>;

/// By its length, and not by its first word, which may be "solid" as in the text form.
bool is_binary_stl(std::string_view bytes);
Mesh parse_binary_stl(std::string_view bytes);
Mesh parse_binary_ply(std::string_view bytes);
bool is_binary_gmsh(std::string_view bytes);
Mesh parse_binary_gmsh(std::string_view bytes);
bool is_glb(std::string_view bytes);
Mesh parse_glb(std::string_view bytes, const OtherFile& side_file, Notes* notes);
Mesh parse_3mf(const OtherFile& file_of_package, Notes* notes);

// These take decoded text.
Mesh parse_stl(std::string_view text);
Mesh parse_obj(std::string_view text);
Mesh parse_ply(std::string_view text);
/// Takes the start in lower case.
bool is_off(std::string_view start);
Mesh parse_off(std::string_view text);
Mesh parse_gltf(std::string_view text, const OtherFile& side_file, Notes* notes);
Mesh parse_gmsh(std::string_view text);
Mesh parse_abaqus(std::string_view text, Notes* notes);

/// The three numbers from `first` on.
Point read_point(const std::vector<std::string_view>& values, Index first, const Line& line);

} // namespace modal
