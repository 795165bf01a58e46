#include "mesh_file.hpp"

#include "file.hpp"
#include "formats/meshes.hpp"
#include "formats/zip.hpp"

#include <filesystem>

namespace modal {
namespace {

Mesh parse_text_mesh(std::string_view bytes, const OtherFile& side_file, Notes* notes) {
    constexpr const char* remedy =
        "it is no STL, OBJ, PLY, OFF, 3MF, glTF, Gmsh or Abaqus file, or is cut off; export it as one of those";
    std::string text;
    try {
        text = decode_text(bytes);
    } catch (const Error&) {
        fail(remedy);
    }
    const std::string start = lower_case(trim(text).substr(0, 4096));
    if (starts_with(start, "ply"))
        return parse_ply(text);
    if (starts_with(start, "$"))
        return parse_gmsh(text);
    if (is_json_object(start))
        return parse_gltf(text, side_file, notes);
    if (is_off(start))
        return parse_off(text);
    Mesh mesh = starts_with(start, "solid") || contains_text(start, "facet normal") ? parse_stl(text) : parse_obj(text);
    if (mesh.points.empty() && (starts_with(start, "*") || contains_text(start, "\n*")))
        mesh = parse_abaqus(text, notes);
    if (mesh.points.empty())
        fail(remedy);
    return mesh;
}

Mesh parse_any_mesh(std::string_view bytes, const OtherFile& side_file, Notes* notes) {
    const std::string head = lower_case(bytes.substr(0, 400));
    if (starts_with(head, "ply") && contains_text(head, "format binary"))
        return parse_binary_ply(bytes);
    if (is_zip(bytes)) {
        ZipArchive archive(bytes);
        return parse_3mf([&](const std::string& name) { return archive.unpack(name); }, notes);
    }
    if (is_glb(bytes))
        return parse_glb(bytes, side_file, notes);
    if (is_binary_gmsh(bytes))
        return parse_binary_gmsh(bytes);
    return is_binary_stl(bytes) ? parse_binary_stl(bytes) : parse_text_mesh(bytes, side_file, notes);
}

Mesh parse_whole_mesh(std::string_view bytes, const OtherFile& side_file, Notes* notes) {
    Mesh mesh = parse_any_mesh(bytes, side_file, notes);
    if (mesh.triangles.empty())
        fail("it has ", mesh.points.size(), " points but no faces; make a surface of them, as MeshLab can");
    for (const Point& point : mesh.points)
        if (!point.allFinite())
            fail("one of its points is not finite");
    return mesh;
}

} // namespace

Point read_point(const std::vector<std::string_view>& values, Index first, const Line& line) {
    if (count(values) < first + 3)
        line.fail("a point needs three numbers; is the file cut off?");
    return {finite_number(values[first], line), finite_number(values[first + 1], line),
            finite_number(values[first + 2], line)};
}

Mesh parse_mesh(std::string_view bytes, Notes* notes) {
    return parse_whole_mesh(
        bytes, [](const std::string&) { return std::optional<std::string>(); }, notes);
}

Mesh read_mesh(const std::string& path, Notes* notes) {
    const auto side_file = [&](const std::string& name) -> std::optional<std::string> {
        const std::string side = (std::filesystem::u8path(path).remove_filename()).u8string() + name;
        if (std::error_code failure; !std::filesystem::exists(std::filesystem::u8path(side), failure))
            return std::nullopt;
        return in_context(name, [&] { return read_file(side); });
    };
    return in_context(path, [&] { return parse_whole_mesh(read_file(path), side_file, notes); });
}

} // namespace modal
