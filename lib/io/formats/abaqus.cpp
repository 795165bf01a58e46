// The input files of Abaqus and CalculiX. Only their nodes, elements, parts and instances count.
#include "elements.hpp"
#include "meshes.hpp"
#include "scene.hpp"

namespace modal {
namespace {

/// A line that starts with one star, and the lines of data under it.
struct Card {
    Line line;
    std::string keyword; ///< This and the options are in lower case, without spaces
    std::map<std::string, std::string> options;
    std::vector<Line> data;

    std::string option(const std::string& name) const { return options.count(name) > 0 ? options.at(name) : ""; }
};

void add_options(Card& card, std::string_view text) {
    std::string plain = lower_case(text);
    plain.erase(std::remove_if(plain.begin(), plain.end(), [](char c) { return c == ' ' || c == '\t' || c == '"'; }),
                plain.end());
    for (const std::string_view field : split(plain, ",")) {
        if (const std::size_t sign = field.find('='); sign != std::string_view::npos)
            card.options[std::string(field.substr(0, sign))] = field.substr(sign + 1);
        else if (card.keyword.empty())
            card.keyword = field;
    }
}

/// Calls `visit(card)` with each.
template <class Visit>
void for_each_card(std::string_view text, const Visit& visit) {
    Card card{};
    for (Line line : split_lines(text)) {
        line.text = trim(line.text);
        if (starts_with(line.text, "**"))
            continue;
        if (starts_with(line.text, "*")) {
            visit(card);
            card = {line, {}, {}, {}};
        }
        if (starts_with(line.text, "*") || (card.data.empty() && contains_text(line.text, "=")))
            add_options(card, line.text);
        else
            card.data.push_back(line);
    }
    visit(card);
}

/// A field that is empty or missing is 0.
std::vector<double> card_numbers(const Line& line, std::size_t least) {
    std::vector<double> numbers;
    for (std::string_view rest = line.text; !rest.empty();) {
        const std::string_view field = rest.substr(0, rest.find(','));
        numbers.push_back(trim(field).empty() ? 0 : finite_number(trim(field), line));
        rest.remove_prefix(std::min(rest.size(), field.size() + 1));
    }
    numbers.resize(std::max(least, numbers.size()));
    return numbers;
}

struct AbaqusType {
    ElementShape shape;
    Index nodes;
};

/// A name is a family, the number of nodes, and perhaps more: C3D20R, S4R5. None for beams, springs and the like.
std::optional<AbaqusType> abaqus_type(std::string_view name) {
    using Shapes = std::map<std::string_view, ElementShape>;
    const Shapes solids{{"4", ElementShape::tetrahedron}, {"10", ElementShape::tetrahedron},
                        {"5", ElementShape::pyramid},     {"6", ElementShape::prism},
                        {"15", ElementShape::prism},      {"8", ElementShape::hexahedron},
                        {"20", ElementShape::hexahedron}, {"27", ElementShape::hexahedron}};
    const Shapes sheets{{"3", ElementShape::triangle},
                        {"6", ElementShape::triangle},
                        {"4", ElementShape::quadrangle},
                        {"8", ElementShape::quadrangle},
                        {"9", ElementShape::quadrangle}};
    for (const auto& [families, shapes] :
         {std::pair{"c3d dc3d sc css", &solids}, {"s stri ds cps cpe m3d r3d sfm3d", &sheets}})
        for (const std::string_view family : split(families))
            for (const auto& [nodes, shape] : *shapes)
                if (starts_with(name, words(family, nodes)))
                    return AbaqusType{shape, std::stoi(std::string(nodes))};
    return std::nullopt;
}

/// A shift, and then a turn in degrees about the line through two points.
Placement placement_of_instance(const Card& card) {
    Placement placement = Placement::Identity();
    if (!card.data.empty())
        placement.translate(Point(card_numbers(card.data[0], 3).data()));
    if (card.data.size() > 1) {
        const std::vector<double> numbers = card_numbers(card.data[1], 7);
        const Point from(numbers.data());
        const Eigen::AngleAxisd turn(numbers[6] * pi / 180, (Point(numbers.data() + 3) - from).normalized());
        placement.pretranslate(-from).prerotate(turn).pretranslate(from);
    }
    return placement;
}

class AbaqusReader {
public:
    Mesh read(std::string_view text, Notes* notes) {
        for_each_card(text, [&](const Card& card) { read_card(card); });
        if (inner_)
            fail("it is cut off within a part or an instance");
        scene_.add(outer_.surface(), Placement::Identity());
        if (!has_instances_)
            for (const auto& [name, part] : parts_)
                scene_.add(part, Placement::Identity());
        Mesh mesh = scene_.finish(std::nullopt);
        if (mesh.triangles.empty() && !included_.empty())
            fail("its mesh is in other files, such as ", in_quotes(included_), "; read that, or join them into one");
        if (mesh.triangles.empty() && !other_type_.empty())
            fail("its elements are of the type ", in_quotes(other_type_), "; only solids and shells are read");
        if (!included_.empty())
            add_note(notes, "the files that it includes, such as ", in_quotes(included_), ", are not read");
        return mesh;
    }

private:
    void read_card(const Card& card) {
        const std::string& keyword = card.keyword;
        if (!card.option("input").empty() && (keyword == "*include" || keyword == "*node" || keyword == "*element"))
            included_ = trim(card.line.text.substr(card.line.text.rfind('=') + 1));
        if (contains_text(" *ngen *nfill *ncopy *nmap *elgen *elcopy ", " " + keyword + " ") ||
            (keyword == "*system" && !card.data.empty()) ||
            (keyword == "*node" && !card.option("system").empty() && card.option("system") != "r"))
            card.line.fail("nodes and elements that are generated or mapped are not read; export the mesh itself");
        if (keyword == "*node")
            read_nodes(card);
        else if (keyword == "*element")
            read_elements(card);
        else if (keyword == "*part" || keyword == "*instance")
            open(card);
        else if (inner_ && (keyword == "*endpart" || keyword == "*endinstance"))
            close(std::exchange(inner_, std::nullopt)->surface());
    }

    /// A part or an instance numbers its own nodes.
    void open(const Card& card) {
        scene_.visit(0);
        inner_.emplace();
        opening_ = card;
    }

    /// An instance has either its part's mesh or one of its own.
    void close(Mesh own) {
        if (opening_.keyword == "*part") {
            parts_[opening_.option("name")] = std::move(own);
            return;
        }
        const auto part = parts_.find(opening_.option("part"));
        if (part == parts_.end())
            opening_.line.fail("there is no part ", in_quotes(opening_.option("part")));
        scene_.add(own.triangles.empty() ? part->second : own, placement_of_instance(opening_));
        has_instances_ = true;
    }

    ElementMesh& current() { return inner_ ? *inner_ : outer_; }

    void read_nodes(const Card& card) {
        for (const Line& line : card.data) {
            const Index tag =
                whole_number(trim(line.text.substr(0, line.text.find(','))), line, highest_node_tag, "a node's number");
            current().add_node(tag, Point(card_numbers(line, 4).data() + 1));
        }
    }

    /// One may take several lines.
    void read_elements(const Card& card) {
        const std::optional<AbaqusType> type = abaqus_type(card.option("type"));
        if (!type) {
            other_type_ = card.option("type");
            return;
        }
        std::vector<Index> numbers; // Its own, and then those of its nodes
        for (const Line& line : card.data) {
            for (const std::string_view value : split(line.text, ", \t"))
                numbers.push_back(whole_number(value, line, highest_node_tag, "each number"));
            if (count(numbers) <= type->nodes)
                continue;
            numbers.erase(numbers.begin());
            in_context(words("line ", line.number), [&] { current().add_element(type->shape, numbers); });
            numbers.clear();
        }
        if (!numbers.empty())
            card.data.back().fail("an element lacks some of its ", type->nodes, " nodes; is the file cut off?");
    }

    Scene scene_;
    ElementMesh outer_;                ///< What is in no part or instance
    std::optional<ElementMesh> inner_; ///< What is in the one that is open
    Card opening_{};
    std::map<std::string, Mesh> parts_;
    bool has_instances_ = false;
    std::string included_;
    std::string other_type_;
};

} // namespace

Mesh parse_abaqus(std::string_view text, Notes* notes) {
    return AbaqusReader().read(text, notes);
}

} // namespace modal
