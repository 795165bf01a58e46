// Wavefront's OBJ. Only its points and faces count.
#include "meshes.hpp"
#include "scene.hpp"

namespace modal {
namespace {

/// Takes off the backslash with which a line goes on. One at the end of a name, such as a folder's, is part of that.
bool take_continuation(std::vector<std::string_view>& values) {
    if (values.empty() || values.back().back() != '\\')
        return false;
    const std::string kind = lower_case(values[0].substr(0, values[0].find('\\')));
    if (values.back().size() > 1 && kind != "v" && kind != "f")
        return false;
    values.back().remove_suffix(1);
    if (values.back().empty())
        values.pop_back();
    return true;
}

} // namespace

Mesh parse_obj(std::string_view text) {
    Mesh mesh;
    std::vector<std::pair<Line, std::vector<int>>> faces; // Which may come before their points
    std::vector<std::string_view> values;
    for (const Line& line : split_lines(text)) {
        for (const std::string_view value : split(line.text.substr(0, line.text.find('#'))))
            values.push_back(value);
        if (take_continuation(values))
            continue;
        const std::string kind = values.empty() ? "" : lower_case(values[0]);
        if (kind == "v")
            mesh.points.push_back(read_point(values, 1, line));
        if (kind == "surf")
            line.fail("it has curved surfaces; export it as polygons");
        if (kind == "f") {
            std::vector<int>& corners = faces.emplace_back(line, std::vector<int>()).second;
            for (Index k = 1; k < count(values); ++k) {
                const std::string_view point = values[k].substr(0, values[k].find('/'));
                const bool backward = starts_with(point, "-");
                const Index number = whole_number(point.substr(backward ? 1 : 0), line, 1'000'000'000, "a corner");
                corners.push_back(static_cast<int>(backward ? count(mesh.points) - number : number - 1));
            }
            require_room_for(count(mesh.points), count(faces));
        }
        values.clear();
    }
    for (const auto& [line, corners] : faces) {
        for (const int corner : corners)
            if (corner < 0 || corner >= count(mesh.points))
                line.fail("there is no point ", corner + 1, "; they are 1 to ", mesh.points.size());
        add_face(mesh, corners);
    }
    return mesh;
}

} // namespace modal
