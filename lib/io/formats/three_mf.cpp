// The 3D Manufacturing Format: its core, and the production extension's objects in other files of the package.
#include "meshes.hpp"
#include "scene.hpp"
#include "uri.hpp"
#include "xml.hpp"

#include <map>
#include <set>

namespace modal {
namespace {

constexpr Index highest_3mf_id = 2'147'483'647;

/// An item of the build, or a component of an object.
struct ObjectUse {
    std::string path; ///< Empty for the same file
    Index id;
    Placement placement;
};

struct PrintObject {
    Mesh mesh;
    std::vector<ObjectUse> components;
    bool is_material = true; ///< And no support, nor a region in which a slicer has other settings
    std::string unread;      ///< What it is made of, if its triangles are not all of it
};

struct ModelPart {
    double unit_m = 0;
    std::map<Index, PrintObject> objects;
    std::vector<ObjectUse> build;
};

double unit_of_model(const XmlTags& tag) {
    const std::map<std::string, double> metres{{"", 1e-3},           {"micron", 1e-6}, {"millimeter", 1e-3},
                                               {"centimeter", 1e-2}, {"meter", 1},     {"inch", 0.0254},
                                               {"foot", 0.3048}};
    const auto found = metres.find(lower_case(tag.text("unit")));
    if (found == metres.end())
        tag.line().fail(in_quotes(tag.text("unit")), " is none of 3MF's units");
    return found->second;
}

ObjectUse read_object_use(const XmlTags& tag) {
    ObjectUse use{tag.text("path"), tag.whole("objectid", highest_3mf_id), Placement::Identity()};
    const std::string transform = tag.text("transform");
    const std::vector<std::string_view> values = split(transform, " \t\n");
    if (!values.empty() && values.size() != 12)
        tag.line().fail("a transform needs 12 numbers, and has ", values.size());
    for (Index k = 0; k < count(values); ++k)
        use.placement(k % 3, k / 3) = finite_number(values[k], tag.line());
    return use;
}

Triangle read_triangle(const XmlTags& tag, Index points) {
    const auto corner = [&](const char* name) {
        const Index index = tag.whole(name, highest_3mf_id);
        if (index >= points)
            tag.line().fail("there is no vertex ", index, "; the object has ", points);
        return static_cast<int>(index);
    };
    return {corner("v1"), corner("v2"), corner("v3")};
}

void add_to_object(const XmlTags& tag, PrintObject& object) {
    Mesh& mesh = object.mesh;
    if (tag.is("vertices", "vertex") && !tag.text("z").empty()) // Those of slices are flat
        mesh.points.emplace_back(tag.number("x"), tag.number("y"), tag.number("z"));
    else if (tag.is("triangles", "triangle"))
        mesh.triangles.push_back(read_triangle(tag, count(mesh.points)));
    else if (tag.is("components", "component"))
        object.components.push_back(read_object_use(tag));
    else if (tag.is("beams", "beam"))
        object.unread = "a lattice of beams";
    else if (tag.name() == "levelset" || tag.name() == "booleanshape" || tag.name() == "displacementmesh")
        object.unread = "a " + in_quotes(tag.name());
    require_room_for(count(mesh.points), count(mesh.triangles));
}

/// What PrusaSlicer, Bambu Studio and OrcaSlicer call a part that they cut out of the others.
bool is_negative_part(const std::string& type) {
    return type == "NegativeVolume" || type == "negative_part";
}

class PackageReader {
public:
    PackageReader(const OtherFile& file, Notes* notes) : file_(&file), notes_(notes) {}

    Mesh read() {
        const std::string root_name = root_model_name();
        ModelPart& root = part(root_name);
        read_slicer_settings(root);
        if (root.build.empty())
            fail("its build has no object. If it is a sliced file, save the project instead");
        for (const ObjectUse& item : root.build)
            add(item, root, Placement::Identity(), 0);
        if (has_negative_parts_)
            add_note(notes_, "its negative parts are not cut out; to have that, export it from the slicer as STL");
        return scene_.finish(root.unit_m);
    }

private:
    /// Calls `visit(tag)` with each tag of a file. False if there is no such file.
    template <class Visit>
    bool for_each_tag(const std::string& name, const Visit& visit) const {
        const std::string_view path = std::string_view(name).substr(starts_with(name, "/") ? 1 : 0);
        std::optional<std::string> text = (*file_)(std::string(path));
        if (!text)
            text = (*file_)(percent_decoded(path));
        if (text)
            in_context(in_quotes(path), [&] {
                text = decode_text(*text);
                for (XmlTags tags(*text); tags.next();)
                    visit(tags);
            });
        return text.has_value();
    }

    std::string root_model_name() const {
        std::string name;
        for_each_tag("_rels/.rels", [&](const XmlTags& tag) {
            if (const std::string type = tag.text("Type"); type.substr(type.rfind('/') + 1) == "3dmodel")
                name = tag.text("Target");
        });
        if (name.empty())
            fail("it is a zip archive, but no 3MF file; unpack it, or export the object as 3MF or STL");
        return name;
    }

    ModelPart& part(const std::string& name) {
        const auto [place, is_new] = parts_.try_emplace(name);
        ModelPart& model = place->second;
        PrintObject* object = nullptr;
        const auto read_tag = [&](const XmlTags& tag) {
            if (tag.name() == "object" || tag.name() == "component" || tag.name() == "item")
                require_room_for_parts(++declared_parts_);
            if (tag.name() == "model") {
                model.unit_m = unit_of_model(tag);
            } else if (tag.is("resources", "object")) {
                object = &model.objects[tag.whole("id", highest_3mf_id)];
                object->is_material = tag.text("type") != "other" && !contains_text(tag.text("type"), "support");
                if (tag.text("meshresolution") == "lowres") // Its triangles are only a rough hull
                    object->unread = "a stack of slices";
            } else if (tag.is("build", "item")) {
                model.build.push_back(read_object_use(tag));
            } else if (object != nullptr) {
                add_to_object(tag, *object);
            }
        };
        if (is_new && (!for_each_tag(name, read_tag) || model.unit_m == 0))
            fail("it lacks the model ", in_quotes(name));
        return model;
    }

    /// Modifiers are no material. PrusaSlicer keeps them among an object's triangles, and the others among its
    /// components.
    void read_slicer_settings(ModelPart& root) {
        Index id = 0;
        std::pair<Index, Index> volume; // Its first and last triangle
        std::map<Index, std::map<Index, Index>> modifiers;
        const auto read_tag = [&](const XmlTags& tag) {
            if (tag.is("config", "object"))
                id = tag.whole("id", highest_3mf_id);
            if (tag.is("object", "volume"))
                volume = {tag.whole("firstid", highest_3mf_id), tag.whole("lastid", highest_3mf_id)};
            const bool is_type = tag.is("volume", "metadata") && tag.text("key") == "volume_type";
            const std::string type = tag.text(is_type ? "value" : "subtype");
            if (is_type && type != "ModelPart")
                modifiers[id].insert(volume);
            if (tag.is("object", "part") && !type.empty() && type != "normal_part")
                modifier_components_.emplace(id, tag.whole("id", highest_3mf_id));
            has_negative_parts_ = has_negative_parts_ || is_negative_part(type);
        };
        for_each_tag("Metadata/Slic3r_PE_model.config", read_tag);
        for_each_tag("Metadata/model_settings.config", read_tag);
        for (auto& [own_id, object] : root.objects) {
            const std::map<Index, Index>& ranges = modifiers[own_id];
            std::vector<Triangle> kept;
            for (Index k = 0; k < count(object.mesh.triangles); ++k)
                if (const auto after = ranges.upper_bound(k); after == ranges.begin() || std::prev(after)->second < k)
                    kept.push_back(object.mesh.triangles[k]);
            object.mesh.triangles = std::move(kept);
        }
    }

    /// `outer` takes the coordinates of the `user`, the file that has the `use`, to those of the build.
    void add(const ObjectUse& use, const ModelPart& user, const Placement& outer, Index depth) {
        scene_.visit(depth);
        const ModelPart& owner = use.path.empty() ? user : part(use.path);
        const auto found = owner.objects.find(use.id);
        if (found == owner.objects.end())
            fail("there is no object ", use.id, use.path.empty() ? "" : " in " + in_quotes(use.path));
        const PrintObject& object = found->second;
        if (!object.is_material)
            return;
        if (!object.unread.empty())
            fail("it has ", object.unread, ", which is not read; export it as plain triangles");
        const Placement placement = outer * use.placement * Eigen::Scaling(owner.unit_m / user.unit_m);
        scene_.add(object.mesh, placement);
        for (const ObjectUse& component : object.components)
            if (modifier_components_.count({use.id, component.id}) == 0)
                add(component, owner, placement, depth + 1);
    }

    const OtherFile* file_;
    Notes* notes_;
    std::map<std::string, ModelPart> parts_;
    std::set<std::pair<Index, Index>> modifier_components_; ///< The ids of an object and of what it uses
    bool has_negative_parts_ = false;
    Index declared_parts_ = 0;
    Scene scene_;
};

} // namespace

Mesh parse_3mf(const OtherFile& file_of_package, Notes* notes) {
    return PackageReader(file_of_package, notes).read();
}

} // namespace modal
