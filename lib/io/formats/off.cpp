// Geomview's OFF, as text. Colours and normals are passed over.
#include "meshes.hpp"

#include "../../model/limits.hpp"

namespace modal {
namespace {

/// Without the comments.
std::vector<Line> off_lines(std::string_view text) {
    std::vector<Line> lines;
    for (const Line& line : split_lines(text))
        if (const std::string_view own = trim(line.text.substr(0, line.text.find('#'))); !own.empty())
            lines.push_back({line.number, own});
    return lines;
}

std::vector<int> read_off_face(const Line& line, Index points) {
    const std::vector<std::string_view> values = split(line.text);
    const Index length = whole_number(values.at(0), line, limits::mesh_points, "the number of corners");
    if (count(values) <= length)
        line.fail("a face lacks some of its ", length, " corners; is the file cut off?");
    std::vector<int> corners;
    for (Index k = 1; k <= length; ++k) {
        corners.push_back(static_cast<int>(whole_number(values[k], line, limits::mesh_points, "a corner")));
        if (corners.back() >= points)
            line.fail("there is no point ", corners.back(), "; they are 0 to ", points - 1);
    }
    return corners;
}

} // namespace

bool is_off(std::string_view start) {
    const std::vector<Line> lines = off_lines(start);
    const std::string_view first = lines.empty() ? "" : lines[0].text;
    // The letters before it say what a point has besides its place.
    return starts_with(first.substr(std::min(first.size(), first.find_first_not_of("stcn4"))), "off");
}

Mesh parse_off(std::string_view text) {
    const std::vector<Line> lines = off_lines(text);
    std::size_t next = 0;
    const auto take = [&] {
        if (next == lines.size())
            fail("it is cut off");
        return lines[next++];
    };
    Line header = take();
    const std::size_t mark = lower_case(header.text).find("off");
    if (header.text.find('4') < mark)
        header.fail("its points have four coordinates; export it as plain OFF, or as STL");
    header.text = trim(header.text.substr(mark + 3)); // The counts may follow at once
    if (header.text.empty())
        header = take();
    const std::vector<std::string_view> counts = split(header.text);
    if (counts.size() < 2)
        header.fail("it needs the numbers of points and faces");
    const Index points = whole_number(counts[0], header, limits::mesh_points, "the number of points");
    const Index faces = whole_number(counts[1], header, limits::triangles, "the number of faces");
    Mesh mesh;
    while (count(mesh.points) < points) {
        const Line line = take();
        mesh.points.push_back(read_point(split(line.text), 0, line));
    }
    for (Index k = 0; k < faces; ++k)
        add_face(mesh, read_off_face(take(), points));
    return mesh;
}

} // namespace modal
