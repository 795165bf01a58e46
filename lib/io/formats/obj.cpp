// Wavefront's OBJ. Only its points and faces count.
#include "meshes.hpp"

namespace modal {

Mesh parse_obj(std::string_view text) {
    Mesh mesh;
    std::vector<std::pair<Line, std::vector<int>>> faces; // Which may come before their points
    std::vector<std::string_view> values;
    for (const Line& line : split_lines(text)) {
        for (const std::string_view value : split(line.text.substr(0, line.text.find('#'))))
            values.push_back(value);
        if (!values.empty() && values.back() == "\\") { // The line goes on
            values.pop_back();
            continue;
        }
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
            if (count(faces) > limits::triangles)
                fail("it has more than the limit of ", limits::triangles, " triangles; decimate it");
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
