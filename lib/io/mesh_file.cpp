#include "mesh_file.hpp"

#include "file.hpp"
#include "formats/meshes.hpp"

#include <cstring>

namespace modal {
namespace {

Mesh parse_any_mesh(std::string_view bytes) {
    const std::string head = lower_case(bytes.substr(0, 400));
    if (starts_with(head, "ply") && contains_text(head, "format binary"))
        return parse_binary_ply(bytes);
    if (is_binary_stl(bytes))
        return parse_binary_stl(bytes);
    if (starts_with(head, "$meshformat") && split(head, " \t\r\n").size() > 2 && split(head, " \t\r\n")[2] == "1")
        fail("it is Gmsh's binary form; save it as ASCII, or as STL");
    constexpr const char* remedy = "it is no STL, OBJ, PLY or Gmsh file, or is cut off; export it as one of those";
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
    Mesh mesh = starts_with(start, "solid") || contains_text(start, "facet normal") ? parse_stl(text) : parse_obj(text);
    if (mesh.points.empty())
        fail(remedy);
    return mesh;
}

} // namespace

Point read_point(const std::vector<std::string_view>& values, Index first, const Line& line) {
    if (count(values) < first + 3)
        line.fail("a point needs three numbers; is the file cut off?");
    return {finite_number(values[first], line), finite_number(values[first + 1], line),
            finite_number(values[first + 2], line)};
}

std::uint64_t read_bytes(const char* bytes, int size, bool big_endian) {
    std::uint64_t value = 0;
    for (int k = 0; k < size; ++k)
        value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? k : size - 1 - k]);
    return value;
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

Mesh parse_mesh(std::string_view bytes) {
    Mesh mesh = parse_any_mesh(bytes);
    if (mesh.triangles.empty())
        fail("it has ", mesh.points.size(), " points but no faces; make a surface of them, as MeshLab can");
    for (const Point& point : mesh.points)
        if (!point.allFinite())
            fail("one of its points is not finite");
    return mesh;
}

Mesh read_mesh(const std::string& path) {
    return in_context(path, [&] { return parse_mesh(read_file(path)); });
}

} // namespace modal
