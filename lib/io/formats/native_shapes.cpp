// Mode shapes in the native format.
#include "../../base/base64.hpp"
#include "bytes.hpp"
#include "native.hpp"

#include <cstring>

namespace modal::native {
namespace {

// In the order of ShapeKind.
constexpr std::array shape_names{"none",      "sine",    "free_bar", "cantilever", "round_cosine", "round_sine",
                                 "rectangle", "sampled", "blend",    "surface",    "joined"};

Ordered surface_json(const Surface& surface) {
    Ordered json{{"points", Ordered::array()}, {"triangles", surface.mesh().triangles}, {"modes", Ordered::array()}};
    for (const Point& point : surface.mesh().points)
        json["points"].push_back({point.x(), point.y(), point.z()});
    for (const auto& mode : surface.values().colwise())
        json["modes"].push_back(std::vector<double>(mode.begin(), mode.end()));
    return json;
}

std::shared_ptr<const Surface> to_surface(const Json& json) {
    const Matrix points = to_matrix(field(json, "points")).real();
    const Matrix triangles = to_matrix(field(json, "triangles")).real();
    if (points.cols() != 3 || triangles.cols() != 3 || !(largest(triangles) < 1e9))
        fail("each point and each triangle must be three numbers");
    Mesh mesh;
    for (const auto& row : points.rowwise())
        mesh.points.emplace_back(row.transpose());
    for (const auto& row : triangles.rowwise())
        mesh.triangles.push_back({static_cast<int>(row(0)), static_cast<int>(row(1)), static_cast<int>(row(2))});
    return std::make_shared<const Surface>(std::move(mesh), to_matrix(field(json, "modes")).real().transpose());
}

/// Pairs of 32-bit floats, with the lowest byte first.
std::string packed_floats(const Eigen::Ref<const Eigen::MatrixXcf>& values) {
    std::string bytes;
    for (const std::complex<float> value : values.reshaped())
        for (const float part : {value.real(), value.imag()}) {
            std::uint32_t bits = 0;
            std::memcpy(&bits, &part, sizeof bits);
            for (unsigned shift = 0; shift < 32; shift += 8)
                bytes += static_cast<char>(bits >> shift & 0xFFU);
        }
    return to_base64(bytes);
}

Eigen::MatrixXcf unpacked_floats(const Json& owner, const char* name, Index columns) {
    const Json& digits = field(owner, name);
    const std::string bytes = digits.is_string() ? from_base64(digits.get_ref<const std::string&>()) : "";
    if (bytes.empty() || columns == 0 || count(bytes) % (8 * columns) != 0)
        fail("'", name, "' must have equally many complex numbers for each mode, in base64");
    const auto at = [&](Index start) { return static_cast<float>(read_real(bytes.data() + start, 4, false)); };
    Eigen::MatrixXcf values(count(bytes) / (8 * columns), columns);
    for (Index k = 0; k < values.size(); ++k)
        values(k) = {at(8 * k), at(8 * k + 4)};
    return values;
}

/// Lists it if it is new, after all that `describe` lists for it.
template <class Table, class Describe>
Index place_in(std::vector<Table>& known, std::vector<Ordered>& entries, const Table& table, const Describe& describe) {
    if (const auto found = std::find(known.begin(), known.end(), table); found != known.end())
        return found - known.begin();
    Ordered entry = describe();
    entries.push_back(std::move(entry));
    known.push_back(table);
    return count(known) - 1;
}

} // namespace

ShapeTables::ShapeTables(const Json& model) {
    for_each(model, "surfaces", [&](const Json& surface) { surfaces_.push_back(to_surface(surface)); });
    for_each(model, "joins", [&](const Json& join) {
        joins_.push_back(
            std::make_shared<const JoinedShapes>(to_sums(field(join, "struck")), to_sums(field(join, "heard"))));
    });
}

JoinedShapes::Sums ShapeTables::to_sums(const Json& json) const {
    JoinedShapes::Sums sums;
    for_each(json, "parts", [&](const Json& part) { sums.parts.push_back(shape_of(part)); });
    if (sums.parts.empty())
        return sums;
    require_mode_count(count(list(json, "first")));
    for (const Json& first : list(json, "first"))
        sums.first.push_back(whole(Json{{"first", first}}, "first", count(sums.parts)));
    sums.weights = unpacked_floats(json, "weights", count(sums.first));
    sums.constants = unpacked_floats(json, "constants", 1);
    return sums;
}

Ordered ShapeTables::sums_json(const JoinedShapes::Sums& sums) {
    Ordered json{{"parts", Ordered::array()}};
    for (const Shape& part : sums.parts)
        json["parts"].push_back(Ordered{{"shape", shape_json(part)}});
    if (!sums.parts.empty())
        json.update({{"first", sums.first},
                     {"weights", packed_floats(sums.weights)},
                     {"constants", packed_floats(sums.constants)}});
    return json;
}

Shape ShapeTables::shape_of(const Json& owner) const {
    if (!owner.contains("shape"))
        return {};
    const Json& json = owner["shape"];
    Shape shape{choice<ShapeKind>(json, "kind", shape_names),
                number(json, "m", 0),
                number(json, "n", 0),
                to_complex(field(json, "weight")),
                {}};
    shape.inverse_mass_per_kg = number(json, "inverse_mass_per_kg", 0);
    if (json.contains("direct"))
        shape.direct = to_complex(json["direct"]);
    if (shape.kind == ShapeKind::sampled)
        shape.samples = std::make_shared<const ShapeSamples>(ShapeSamples{
            to_matrix(field(json, "heard")), json.contains("struck") ? to_matrix(json["struck"]) : ComplexMatrix()});
    if (shape.kind == ShapeKind::surface)
        shape.surface = surfaces_[whole(json, "surface", count(surfaces_) - 1)];
    if (shape.kind == ShapeKind::joined)
        shape.joined = joins_[whole(json, "join", count(joins_) - 1)];
    if (shape.kind == ShapeKind::blend) {
        std::vector<ShapePart> parts;
        for (const Json& part : list(json, "parts"))
            parts.push_back({shape_of(part), number(part, "share")});
        shape.parts = std::make_shared<const std::vector<ShapePart>>(std::move(parts));
    }
    return shape;
}

Ordered ShapeTables::shape_json(const Shape& shape) {
    Ordered json{{"kind", shape_names[static_cast<int>(shape.kind)]},
                 {"m", shape.m},
                 {"n", shape.n},
                 {"weight", complex_json(shape.weight)}};
    if (shape.direct != 0.0)
        json["direct"] = complex_json(shape.direct);
    if (shape.inverse_mass_per_kg != 0) // Only a contact needs it, so it calls for no new version
        json["inverse_mass_per_kg"] = shape.inverse_mass_per_kg;
    if (shape.kind == ShapeKind::surface)
        json["surface"] =
            place_in(surfaces_, surfaces_json, shape.surface, [&] { return surface_json(*shape.surface); });
    if (shape.kind == ShapeKind::joined)
        json["join"] = place_in(joins_, joins_json, shape.joined, [&] {
            return Ordered{{"struck", sums_json(shape.joined->sums(Side::input))},
                           {"heard", sums_json(shape.joined->sums(Side::output))}};
        });
    if (shape.samples)
        json["heard"] = rows_to_json(shape.samples->heard);
    if (shape.samples && shape.samples->struck.size() > 0)
        json["struck"] = rows_to_json(shape.samples->struck);
    for (std::size_t k = 0; shape.parts && k < shape.parts->size(); ++k) {
        const ShapePart& part = (*shape.parts)[k];
        json["parts"].push_back({{"share", part.share}, {"shape", shape_json(part.shape)}});
    }
    return json;
}

} // namespace modal::native
