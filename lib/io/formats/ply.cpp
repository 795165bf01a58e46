// Stanford's PLY, as text or in either order of bytes. Colours and all else but points and faces are passed over.
#include "meshes.hpp"

#include <map>

namespace modal {
namespace {

struct PlyType {
    int bytes = 0;
    char kind = 'u'; ///< Unsigned, integer or float
};

struct PlyProperty {
    std::string name;
    PlyType type;
    PlyType length_type; ///< Of no bytes unless it is a list
};

struct PlyElement {
    std::string name;
    Index items;
    std::vector<PlyProperty> properties;
};

PlyType ply_type(std::string_view name, const Line& line) {
    const std::map<std::string, PlyType> types{
        {"char", {1, 'i'}},    {"int8", {1, 'i'}},   {"uchar", {1, 'u'}},  {"uint8", {1, 'u'}},   {"short", {2, 'i'}},
        {"int16", {2, 'i'}},   {"ushort", {2, 'u'}}, {"uint16", {2, 'u'}}, {"int", {4, 'i'}},     {"int32", {4, 'i'}},
        {"uint", {4, 'u'}},    {"uint32", {4, 'u'}}, {"float", {4, 'f'}},  {"float32", {4, 'f'}}, {"double", {8, 'f'}},
        {"float64", {8, 'f'}}, {"int64", {8, 'i'}},  {"uint64", {8, 'u'}}};
    const auto found = types.find(std::string(name));
    if (found == types.end())
        line.fail(in_quotes(name), " is no type of number");
    return found->second;
}

/// Takes it off the front of `bytes`.
std::vector<PlyElement> take_ply_header(std::string_view& bytes) {
    const std::string front = lower_case(bytes.substr(0, 1U << 16U));
    const std::size_t end = front.find('\n', front.find("end_header"));
    if (end == std::string::npos)
        fail("it is cut off before 'end_header'");
    bytes.remove_prefix(end + 1);
    std::vector<PlyElement> elements;
    for (const Line& line : split_lines(std::string_view(front).substr(0, end))) {
        const std::vector<std::string_view> values = split(line.text, " \t\r");
        if (values.size() >= 3 && values[0] == "element") {
            const Index most = values[1] == "face" ? limits::triangles : limits::mesh_points;
            elements.push_back({std::string(values[1]), whole_number(values[2], line, most, "the count"), {}});
        }
        if (values.size() < 3 || values[0] != "property" || elements.empty())
            continue;
        const bool listed = values[1] == "list" && values.size() >= 5;
        elements.back().properties.push_back({std::string(values[listed ? 4 : 2]),
                                              ply_type(values[listed ? 3 : 1], line),
                                              listed ? ply_type(values[2], line) : PlyType{}});
    }
    return elements;
}

/// `next(type)` gives the file's next number.
template <class Next, class EndItem>
Mesh read_ply_body(const std::vector<PlyElement>& elements, const Next& next, const EndItem& end_item) {
    Mesh mesh;
    std::vector<std::vector<double>> faces;
    for (const PlyElement& element : elements)
        for (Index item = 0; item < element.items && !element.properties.empty(); ++item) {
            Point point = Point::Zero();
            for (const PlyProperty& property : element.properties) {
                std::vector<double> values;
                const double length = property.length_type.bytes > 0 ? next(property.length_type) : 1;
                while (static_cast<double>(values.size()) < length)
                    values.push_back(next(property.type));
                if (property.name.size() == 1 && property.name >= "x" && property.name <= "z" && !values.empty())
                    point(property.name[0] - 'x') = values[0];
                if (element.name == "face" && starts_with(property.name, "vertex_ind"))
                    faces.push_back(std::move(values));
            }
            end_item();
            if (element.name == "vertex")
                mesh.points.push_back(point);
            if (element.name == "tristrips")
                fail("it has strips; export it as triangles");
        }
    for (const std::vector<double>& corners : faces) {
        for (const double corner : corners)
            if (!(corner >= 0 && corner < static_cast<double>(mesh.points.size())))
                fail("a face has the corner ", corner, ", but there are only ", mesh.points.size(), " points");
        add_face(mesh, {corners.begin(), corners.end()});
    }
    return mesh;
}

} // namespace

Mesh parse_binary_ply(std::string_view bytes) {
    const bool big_endian = contains_text(lower_case(bytes.substr(0, 400)), "format binary_big");
    const std::vector<PlyElement> elements = take_ply_header(bytes);
    return read_ply_body(
        elements,
        [&](PlyType type) {
            if (count(bytes) < type.bytes)
                fail("it is cut off");
            const char* const at = bytes.data();
            bytes.remove_prefix(type.bytes);
            if (type.kind == 'f')
                return read_real(at, type.bytes, big_endian);
            return type.kind == 'i' ? read_signed(at, type.bytes, big_endian)
                                    : static_cast<double>(read_bytes(at, type.bytes, big_endian));
        },
        [] {});
}

Mesh parse_ply(std::string_view text) {
    const std::string_view whole = text;
    const std::vector<PlyElement> elements = take_ply_header(text);
    Line line{1 + std::count(whole.begin(), whole.end() - count(text), '\n'), {}};
    // MeshLab may write more on a line than its header says.
    const auto end_line = [&] { text.remove_prefix(std::min(text.size(), text.find('\n'))); };
    return read_ply_body(
        elements,
        [&](PlyType) {
            const std::size_t start = text.find_first_not_of(" \t\n");
            if (start == std::string_view::npos)
                fail("it is cut off");
            line.number += std::count(text.begin(), text.begin() + start, '\n');
            const std::string_view word = text.substr(start, text.find_first_of(" \t\n", start) - start);
            text.remove_prefix(start + word.size());
            const std::optional<double> value = parse_number(word); // A normal may be no number
            return value ? *value : finite_number(word, line);
        },
        end_line);
}

} // namespace modal
