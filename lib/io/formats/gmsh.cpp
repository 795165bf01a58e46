// Gmsh's meshes, in versions 2.2 and 4.1, as text or binary.
#include "elements.hpp"
#include "meshes.hpp"
#include "scene.hpp"

namespace modal {
namespace {

struct GmshType {
    ElementShape shape;
    Index nodes;
};

/// None unless it is of the orders 1 to 5.
std::optional<GmshType> gmsh_type(Index type) {
    using NodesOfTypes = std::map<Index, Index>;
    // Never destroyed: workers may outlive static destructors.
    static const auto& table = *new std::map<ElementShape, NodesOfTypes>{
        {ElementShape::line, {{15, 1}, {1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}}},
        {ElementShape::triangle, {{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}}},
        {ElementShape::quadrangle,
         {{3, 4}, {10, 9}, {16, 8}, {36, 16}, {37, 25}, {38, 36}, {39, 12}, {40, 16}, {41, 20}}},
        {ElementShape::tetrahedron, {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {32, 22}, {33, 28}, {137, 16}}},
        {ElementShape::pyramid,
         {{7, 5}, {14, 14}, {19, 13}, {118, 30}, {119, 55}, {120, 91}, {125, 21}, {126, 29}, {127, 37}}},
        {ElementShape::prism,
         {{6, 6}, {13, 18}, {18, 15}, {90, 40}, {91, 75}, {106, 126}, {111, 24}, {112, 33}, {113, 42}}},
        {ElementShape::hexahedron,
         {{5, 8}, {12, 27}, {17, 20}, {92, 64}, {93, 125}, {94, 216}, {99, 32}, {100, 44}, {101, 56}}}};
    for (const auto& [shape, types] : table)
        if (const auto found = types.find(type); found != types.end())
            return GmshType{shape, found->second};
    return std::nullopt;
}

/// The numbers of a file, in records. In text each record is a line, which may have more than is taken.
class GmshNumbers {
public:
    GmshNumbers(std::string_view bytes, bool binary) : rest_(bytes), binary_(binary) {}

    bool is_binary() const { return binary_; }

    /// The name of the next section, in lower case. Empty at the end.
    std::string next_section() {
        if (binary_ && !section_.empty()) // Its numbers may look like anything
            take_bytes(rest_.find("$End" + section_.substr(1)));
        while (rest_.find_first_not_of(" \t\r\n") != std::string_view::npos) {
            start_line();
            if (section_ = values_[0]; starts_with(section_, "$") && !starts_with(lower_case(section_), "$end"))
                return lower_case(section_);
        }
        return {};
    }

    /// Some records are text in a binary file too.
    void start_line() {
        for (values_.clear(); values_.empty(); values_ = split(line_.text, " \t\r")) {
            if (rest_.empty())
                fail("it is cut off");
            line_ = {line_.number + 1, rest_.substr(0, rest_.find('\n'))};
            rest_.remove_prefix(std::min(rest_.size(), line_.text.size() + 1));
        }
        taken_ = 0;
        in_line_ = true;
    }
    void start_record() {
        if (!binary_)
            start_line();
        in_line_ = !binary_;
    }

    /// The rest of the format's line, and the 1 after it that shows the order of bytes.
    void read_binary_format() {
        integer();
        size_bytes_ = static_cast<int>(integer());
        if (size_bytes_ != 4 && size_bytes_ != 8)
            fail("its sizes must have 4 or 8 bytes");
        const char* const one = take_bytes(int_bytes);
        big_endian_ = one[0] == 0;
        if (read_bytes(one, int_bytes, big_endian_) != 1)
            fail("it is damaged, as by a change of its line ends; save it again");
    }

    double real() { return in_line_ ? finite_number(take_word(), line_) : read_real(take_bytes(8), 8, big_endian_); }
    Point point() { return Point{real(), real(), real()}; }
    Index integer() { return whole(int_bytes); }
    /// Version 4.1 has these for its counts and tags.
    Index size() { return whole(size_bytes_); }
    void skip_integers(Index integers) {
        for (; integers > 0; --integers)
            in_line_ ? static_cast<void>(take_word()) : static_cast<void>(take_bytes(int_bytes));
    }

    /// Names the line in any error, if the file has lines.
    template <class Action>
    void here(const Action& action) const {
        try {
            action();
        } catch (const Error& error) {
            fail(binary_ ? "" : words("line ", line_.number, ": "), error.what());
        }
    }

private:
    static constexpr int int_bytes = 4;

    const char* take_bytes(std::size_t size) {
        const char* const start = bytes_at(rest_, 0, size).data();
        rest_.remove_prefix(size);
        return start;
    }
    std::string_view take_word() {
        if (taken_ == values_.size())
            line_.fail("it has too few numbers; is the file cut off?");
        return values_[taken_++];
    }
    Index whole(int bytes) {
        if (in_line_)
            return whole_number(take_word(), line_, highest_node_tag, "each number");
        const std::uint64_t value = read_bytes(take_bytes(bytes), bytes, big_endian_);
        if (value > highest_node_tag)
            fail("a count or a tag is ", value, "; the limit is ", highest_node_tag);
        return static_cast<Index>(value);
    }

    std::string_view rest_;
    bool binary_;
    bool big_endian_ = false;
    int size_bytes_ = 8;
    std::string section_;
    Line line_{0, {}};
    std::vector<std::string_view> values_; ///< Of that line
    std::size_t taken_ = 0;
    bool in_line_ = true;
};

class GmshReader {
public:
    GmshReader(std::string_view bytes, bool binary) : in_(bytes, binary) {}

    Mesh read() {
        for (std::string section; !(section = in_.next_section()).empty();) {
            if (section == "$meshformat")
                read_format();
            else if (section == "$nodes" || section == "$parametricnodes")
                in_blocks_ ? read_blocks(&GmshReader::read_node_block) : read_old_nodes(section != "$nodes");
            else if (section == "$elements")
                in_blocks_ ? read_blocks(&GmshReader::read_element_block) : read_old_elements();
        }
        return mesh_.surface();
    }

private:
    void read_format() {
        in_.start_line();
        const double version = in_.real();
        in_blocks_ = version >= 3;
        if (version < 2 || (in_blocks_ && version < 4.05))
            in_.here([&] { fail("Gmsh's version ", version, " is not read; save it as 2.2 or 4.1"); });
        if (in_.is_binary())
            in_.read_binary_format();
    }

    /// Those of a node on its curve or surface.
    void skip_parameters(Index parameters) {
        for (; parameters > 0 && in_.is_binary(); --parameters)
            in_.real();
    }

    void read_old_nodes(bool parametric) {
        in_.start_line();
        const Index nodes = in_.integer();
        require_room_for(nodes, 0);
        for (Index k = 0; k < nodes; ++k) {
            in_.start_record();
            const Index tag = in_.integer();
            mesh_.add_node(tag, in_.point());
            if (parametric && in_.is_binary()) {
                const Index dimension = in_.integer();
                in_.skip_integers(1);
                skip_parameters(dimension % 3);
            }
        }
    }

    /// Text has the type and the number of tags with each element, and binary has them once for a run.
    void read_old_elements() {
        in_.start_line();
        for (Index left = in_.integer(); left > 0;) {
            in_.start_record();
            in_.skip_integers(in_.is_binary() ? 0 : 1);
            const Index type = in_.integer();
            const Index run = in_.is_binary() ? in_.integer() : 1;
            const Index tags = in_.integer();
            for (Index k = 0; k < run; ++k, --left) {
                in_.skip_integers(tags + (in_.is_binary() ? 1 : 0));
                read_element(type);
            }
        }
    }

    void read_blocks(void (GmshReader::*read_block)(Index dimension, Index kind, Index items)) {
        in_.start_record();
        const Index blocks = in_.size();
        for (int unused = 0; unused < 3 && in_.is_binary(); ++unused) // The count, and the range of the tags
            in_.size();
        for (Index block = 0; block < blocks; ++block) {
            in_.start_record();
            const Index dimension = in_.integer();
            in_.skip_integers(1);
            const Index kind = in_.integer();
            (this->*read_block)(dimension, kind, in_.size());
        }
    }

    void read_node_block(Index dimension, Index parametric, Index nodes) {
        require_room_for(nodes, 0);
        std::vector<Index> tags;
        while (count(tags) < nodes) {
            in_.start_record();
            tags.push_back(in_.size());
        }
        for (const Index tag : tags) {
            in_.start_record();
            mesh_.add_node(tag, in_.point());
            skip_parameters(parametric != 0 ? dimension : 0);
        }
    }

    void read_element_block(Index /*dimension*/, Index type, Index elements) {
        for (Index k = 0; k < elements; ++k) {
            in_.start_record();
            in_.size();
            read_element(type);
        }
    }

    void read_element(Index number) {
        const std::optional<GmshType> type = gmsh_type(number);
        if (!type && in_.is_binary())
            fail("it has elements of Gmsh's type ", number, ", which is not read; save it with an order of up to 5");
        if (!type)
            return;
        std::vector<Index> tags(in_.is_binary() ? type->nodes : corners_of(type->shape));
        for (Index& tag : tags)
            tag = in_blocks_ ? in_.size() : in_.integer();
        in_.here([&] { mesh_.add_element(type->shape, tags); });
    }

    GmshNumbers in_;
    bool in_blocks_ = false; ///< As version 4.1 is
    ElementMesh mesh_;
};

} // namespace

bool is_binary_gmsh(std::string_view bytes) {
    const std::vector<std::string_view> head = split(bytes.substr(0, 40), " \t\r\n");
    return head.size() > 2 && head[0] == "$MeshFormat" && head[2] == "1";
}

Mesh parse_binary_gmsh(std::string_view bytes) {
    return GmshReader(bytes, true).read();
}

Mesh parse_gmsh(std::string_view text) {
    return GmshReader(text, false).read();
}

} // namespace modal
