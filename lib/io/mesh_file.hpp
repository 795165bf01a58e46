// Meshes in files: STL, OBJ, PLY and Gmsh, recognised by content. The readers throw on any fault.
#pragma once

#include "../design/mesh.hpp"

#include <string_view>

namespace modal {

Mesh read_mesh(const std::string& path);
Mesh parse_mesh(std::string_view bytes);

} // namespace modal
