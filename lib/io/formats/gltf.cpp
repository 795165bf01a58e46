// Khronos's glTF 2.0, as JSON or as GLB: the triangles of its scene, at rest.
#include "gltf_buffers.hpp"
#include "scene.hpp"

#include <set>

namespace modal {
namespace {

/// A primitive's `mode`. The lower ones are points and lines.
constexpr Index gltf_triangles = 4;
constexpr Index gltf_strip = 5;
constexpr Index gltf_fan = 6;
constexpr const char* old_gltf_remedy = "only version 2 of glTF is read; export it again, as Blender can";

/// Empty if it is missing.
const Json& gltf_list(const Json& object, const char* name) {
    static const Json& none = *new Json(Json::array()); // Never destroyed: workers may outlive static destructors
    return object.contains(name) ? object.at(name) : none;
}

/// The extensions for materials and textures do not matter here.
void refuse_packed_geometry(const Json& document) {
    for (const Json& extension : gltf_list(document, "extensionsRequired")) {
        const auto& name = extension.get_ref<const std::string&>();
        if (contains_text(name, "draco") || contains_text(name, "meshopt"))
            fail("it is compressed with ", contains_text(name, "draco") ? "Draco" : "meshopt",
                 ", which is not read; export it without compression, or run 'gltf-transform copy IN.glb OUT.glb'");
    }
}

template <int Size>
Eigen::Matrix<double, Size, 1> gltf_vector(const Json& node, const char* name) {
    const auto values = node.at(name).get<std::vector<double>>();
    if (values.size() != Size)
        fail("a node's ", name, " needs ", Size, " numbers, and has ", values.size());
    return Eigen::Matrix<double, Size, 1>(values.data());
}

Placement placement_of_node(const Json& node) {
    Placement placement = Placement::Identity();
    if (node.contains("matrix"))
        return Placement(Eigen::Matrix4d(gltf_vector<16>(node, "matrix").data()));
    if (node.contains("translation"))
        placement.translate(gltf_vector<3>(node, "translation"));
    if (node.contains("rotation"))
        placement.rotate(Eigen::Quaterniond(gltf_vector<4>(node, "rotation")).normalized());
    if (node.contains("scale"))
        placement.scale(gltf_vector<3>(node, "scale"));
    return placement;
}

/// The places of a triangle's corners among those of its primitive.
std::array<Index, 3> corners_in_mode(Index mode, Index triangle) {
    if (mode == gltf_triangles)
        return {3 * triangle, 3 * triangle + 1, 3 * triangle + 2};
    if (mode == gltf_strip)
        return {triangle, triangle + 1 + triangle % 2, triangle + 2 - triangle % 2};
    return {0, triangle + 1, triangle + 2};
}

class GltfReader {
public:
    GltfReader(const Json& document, std::string_view chunk, const OtherFile& side_file)
        : document_(&document), buffers_(document, chunk, side_file) {
        y_up_to_z_up_.linear() << 1, 0, 0, 0, 0, -1, 0, 1, 0;
    }

    Mesh read(Notes* notes) {
        for (const Json& root : roots())
            add_node(root, y_up_to_z_up_, 0);
        for (std::size_t k = 0; !document_->contains("nodes") && k < gltf_list(*document_, "meshes").size(); ++k)
            add_mesh(k, y_up_to_z_up_);
        if (is_posed_)
            add_note(notes, "its bones and shape keys are not applied; it is taken as it was modelled");
        Mesh mesh = scene_.finish(1.0);
        if (mesh.triangles.empty())
            fail("its scene has no triangles; if it is a cloud of points, make a surface of them, as MeshLab can");
        return mesh;
    }

private:
    /// Without a scene, the nodes that are no other's child.
    Json roots() const {
        if (!gltf_list(*document_, "scenes").empty())
            return gltf_list(gltf_item(*document_, "scenes", document_->value("scene", Json(0))), "nodes");
        std::set<Index> children;
        for (const Json& node : gltf_list(*document_, "nodes"))
            for (const Json& child : gltf_list(node, "children"))
                children.insert(gltf_whole(child));
        Json orphans = Json::array();
        for (Index k = 0; k < count(gltf_list(*document_, "nodes")); ++k)
            if (children.count(k) == 0)
                orphans.push_back(k);
        return orphans;
    }

    void add_node(const Json& index, const Placement& outer, Index depth) {
        scene_.visit(depth);
        const Json& node = gltf_item(*document_, "nodes", index);
        if (gltf_list(node, "extensions").contains("EXT_mesh_gpu_instancing"))
            fail("it has GPU instances, which are not read; export it without them");
        const Placement placement = outer * placement_of_node(node);
        if (node.contains("mesh")) {
            const bool has_bones = node.contains("skin"); // Only those place it, and not its node
            const Json& mesh = gltf_item(*document_, "meshes", node.at("mesh"));
            const Json& weights = gltf_list(node.contains("weights") ? node : mesh, "weights");
            is_posed_ = is_posed_ || has_bones ||
                        std::any_of(weights.begin(), weights.end(), [](const Json& weight) { return weight != 0; });
            add_mesh(node.at("mesh"), has_bones ? y_up_to_z_up_ : placement);
        }
        for (const Json& child : gltf_list(node, "children"))
            add_node(child, placement, depth + 1);
    }

    void add_mesh(const Json& index, const Placement& placement) {
        for (const Json& primitive : gltf_item(*document_, "meshes", index).at("primitives")) {
            scene_.visit(0);
            const Index mode = gltf_whole(primitive.value("mode", Json(gltf_triangles)));
            if (mode > gltf_fan)
                fail(mode, " is none of glTF's modes of primitive");
            if (mode >= gltf_triangles && primitive.at("attributes").contains("POSITION"))
                scene_.add(triangles_of(primitive, mode), placement);
        }
    }

    /// Each has points of its own, since many primitives may each use a few of one long list.
    Mesh triangles_of(const Json& primitive, Index mode) {
        const Accessor points = buffers_.accessor(primitive.at("attributes").at("POSITION"), 3);
        const std::optional<Accessor> indices =
            primitive.contains("indices") ? std::optional(buffers_.accessor(primitive.at("indices"), 1)) : std::nullopt;
        const Index corners = indices ? indices->items() : points.items();
        const Index triangles = mode == gltf_triangles ? corners / 3 : corners - 2;
        require_room_for(0, triangles);
        Mesh mesh;
        for (int k = 0; k < triangles; ++k) {
            for (const Index corner : corners_in_mode(mode, k)) {
                const double index = indices ? indices->at(corner, 0) : static_cast<double>(corner);
                if (!(index >= 0 && index < static_cast<double>(points.items())))
                    fail("a triangle has the corner ", index, ", but there are only ", points.items(), " points");
                const auto point = static_cast<Index>(index);
                mesh.points.emplace_back(points.at(point, 0), points.at(point, 1), points.at(point, 2));
            }
            mesh.triangles.push_back({3 * k, 3 * k + 1, 3 * k + 2});
        }
        return mesh;
    }

    const Json* document_;
    GltfBuffers buffers_;
    Placement y_up_to_z_up_ = Placement::Identity();
    Scene scene_;
    bool is_posed_ = false;
};

Mesh parse_gltf_parts(std::string_view text, std::string_view chunk, const OtherFile& side_file, Notes* notes) {
    const Json document = parse_json(text);
    if (!document.contains("asset"))
        fail("it is JSON, but no glTF file: it has no 'asset'");
    try {
        if (const Json& version = document.at("asset").at("version");
            !version.is_string() || !starts_with(version.get_ref<const std::string&>(), "2"))
            fail(old_gltf_remedy);
        refuse_packed_geometry(document);
        return GltfReader(document, chunk, side_file).read(notes);
    } catch (const Json::exception& error) {
        fail("it is not valid glTF:", json_complaint(error));
    }
}

} // namespace

Mesh parse_gltf(std::string_view text, const OtherFile& side_file, Notes* notes) {
    return parse_gltf_parts(text, {}, side_file, notes);
}

bool is_glb(std::string_view bytes) {
    return starts_with(bytes, "glTF") && bytes.size() > 8 && bytes[5] == 0; // And no STL with such a title
}

Mesh parse_glb(std::string_view bytes, const OtherFile& side_file, Notes* notes) {
    constexpr std::uint64_t header_bytes = 12;
    constexpr std::uint64_t chunk_header_bytes = 8; // Its length and its type
    const auto number_at = [&](std::uint64_t offset) {
        return read_bytes(bytes_at(bytes, offset, 4).data(), 4, false);
    };
    const auto chunk_at = [&](std::uint64_t offset) {
        return bytes_at(bytes, offset + chunk_header_bytes, number_at(offset));
    };
    if (number_at(4) != 2)
        fail(old_gltf_remedy);
    const std::string_view text = chunk_at(header_bytes);
    const std::uint64_t second = header_bytes + chunk_header_bytes + text.size();
    return parse_gltf_parts(text, second < number_at(8) ? chunk_at(second) : std::string_view(), side_file, notes);
}

} // namespace modal
