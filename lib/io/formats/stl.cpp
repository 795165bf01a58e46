#include "meshes.hpp"

namespace modal {
namespace {

constexpr std::size_t stl_header_bytes = 84;
constexpr std::size_t stl_triangle_bytes = 50;

/// As many as it says, or as it has room for if it says none.
std::uint64_t stl_triangles(std::string_view bytes) {
    const std::uint64_t claimed = read_bytes(bytes.data() + 80, 4, false);
    return claimed > 0 ? claimed : (bytes.size() - stl_header_bytes) / stl_triangle_bytes;
}

} // namespace

bool is_binary_stl(std::string_view bytes) {
    if (bytes.size() < stl_header_bytes + stl_triangle_bytes)
        return false;
    const std::uint64_t size = stl_header_bytes + stl_triangle_bytes * stl_triangles(bytes);
    return size <= bytes.size() && bytes.size() - size < 1024;
}

Mesh parse_binary_stl(std::string_view bytes) {
    if (stl_triangles(bytes) > limits::triangles)
        fail("it has ", stl_triangles(bytes), " triangles, and the limit is ", limits::triangles, "; decimate it");
    Mesh mesh;
    for (int k = 0; k < static_cast<int>(stl_triangles(bytes)); ++k) {
        const char* const normal = bytes.data() + stl_header_bytes + stl_triangle_bytes * k;
        for (const char* corner = normal + 12; corner != normal + 48; corner += 12)
            mesh.points.emplace_back(read_real(corner, 4, false), read_real(corner + 4, 4, false),
                                     read_real(corner + 8, 4, false));
        mesh.triangles.push_back({3 * k, 3 * k + 1, 3 * k + 2});
    }
    return mesh;
}

Mesh parse_stl(std::string_view text) {
    Mesh mesh;
    std::vector<int> corners;
    bool ended = true;
    for (const Line& line : split_lines(text)) {
        const std::vector<std::string_view> values = split(line.text);
        for (Index k = 0; k < count(values) && (k == 0 || !contains_text(lower_case(values[0]), "solid")); ++k) {
            const std::string word = lower_case(values[k]);
            ended = word == "endsolid" || word == "end" || (ended && word != "vertex");
            if (word == "vertex") {
                corners.push_back(static_cast<int>(mesh.points.size()));
                mesh.points.push_back(read_point(values, k + 1, line));
                k += 3;
            } else if (word == "endloop" || word == "endfacet") {
                add_face(mesh, std::exchange(corners, {}));
            }
        }
    }
    if (!ended)
        fail("it is cut off before 'endsolid'");
    return mesh;
}

} // namespace modal
