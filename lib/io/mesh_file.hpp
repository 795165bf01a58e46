// Meshes in files: STL, OBJ, PLY, OFF, 3MF, glTF, Gmsh and Abaqus, recognised by content. The readers throw on any
// fault.
#pragma once

#include "../design/mesh.hpp"

#include <string_view>

namespace modal {

/// Z is up, also for glTF. The `notes` tell what was left out.
Mesh read_mesh(const std::string& path, Notes* notes = nullptr);
/// The same without a folder, so a glTF must hold its own buffers.
Mesh parse_mesh(std::string_view bytes, Notes* notes = nullptr);

} // namespace modal
