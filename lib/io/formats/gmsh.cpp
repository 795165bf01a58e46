// Gmsh's text, in versions 2.2 and 4.1. Curved elements count as flat between their corners.
#include "meshes.hpp"

#include <map>
#include <set>
#include <unordered_map>

namespace modal {
namespace {

using ElementFaces = std::vector<std::vector<int>>;

/// The corners of each face of an element of this type, of the orders 1 to 5; none for points and lines.
const ElementFaces& faces_of_type(Index type) {
    // Never destroyed: workers may outlive static destructors.
    static const auto& table = *new std::vector<std::pair<std::vector<Index>, ElementFaces>>{
        {{2, 9, 20, 21, 22, 23, 24, 25}, {{0, 1, 2}}},
        {{3, 10, 16, 36, 37, 38, 39, 40, 41}, {{0, 1, 2, 3}}},
        {{4, 11, 29, 30, 31, 32, 33, 137}, {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}},
        {{5, 12, 17, 92, 93, 94, 99, 100, 101},
         {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}},
        {{6, 13, 18, 90, 91, 106, 111, 112, 113}, {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}}},
        {{7, 14, 19, 118, 119, 120, 125, 126, 127}, {{0, 1, 4}, {3, 0, 4}, {1, 2, 4}, {2, 3, 4}, {0, 3, 2, 1}}},
        {{}, {}}};
    return std::find_if(table.begin(), table.end() - 1,
                        [&](const auto& row) { return std::count(row.first.begin(), row.first.end(), type) > 0; })
        ->second;
}

class GmshReader {
public:
    explicit GmshReader(std::string_view text) : lines_(split_lines(text)) {}

    Mesh read() {
        while (next_ < count(lines_)) {
            const std::string section = lower_case(take()[0]);
            if (section == "$meshformat") {
                const double version = finite_number(take()[0], line());
                in_blocks_ = version >= 3;
                if (version < 2 || (in_blocks_ && version < 4.05))
                    line().fail("Gmsh's version ", version, " is not read; save it as 2.2 or 4.1");
            }
            if (section == "$nodes" || section == "$parametricnodes")
                read_section(&GmshReader::read_nodes);
            if (section == "$elements")
                read_section(&GmshReader::read_elements);
        }
        for (const auto& [sorted, corners] : outer_)
            add_face(mesh_, corners);
        for (std::size_t k = 0; outer_.empty() && k < flat_.size(); ++k)
            add_face(mesh_, flat_[k]);
        return std::move(mesh_);
    }

private:
    const std::vector<std::string_view>& take() {
        if (next_ == count(lines_))
            fail("it is cut off");
        values_ = split(lines_[next_++].text);
        if (values_.empty())
            values_.emplace_back();
        return values_;
    }
    const Line& line() const { return lines_[next_ - 1]; }
    Index whole(Index place) const {
        if (place >= count(values_))
            line().fail("it has too few numbers; is the file cut off?");
        return whole_number(values_[place], line(), 2'000'000'000, "each number");
    }

    /// Version 2.2 has one block, with no line of its own.
    void read_section(void (GmshReader::*read_block)(Index items)) {
        take();
        for (Index block = 0, blocks = in_blocks_ ? whole(0) : 1; block < blocks; ++block) {
            if (in_blocks_)
                take();
            (this->*read_block)(whole(in_blocks_ ? 3 : 0));
        }
    }

    void read_nodes(Index items) {
        for (Index k = 0; k < items; ++k) {
            take();
            points_[whole(0)] = static_cast<int>(count(mesh_.points) + (in_blocks_ ? k : 0));
            if (!in_blocks_)
                mesh_.points.push_back(read_point(values_, 1, line()));
        }
        for (Index k = 0; k < items && in_blocks_; ++k) {
            take();
            mesh_.points.push_back(read_point(values_, 0, line()));
        }
    }

    void read_elements(Index items) {
        const Index block_type = in_blocks_ ? whole(2) : 0;
        for (Index k = 0; k < items; ++k) {
            take();
            ElementFaces faces = faces_of_type(in_blocks_ ? block_type : whole(1));
            const Index first = in_blocks_ ? 1 : 3 + std::min(whole(2), count(values_));
            for (std::vector<int>& corners : faces)
                for (int& corner : corners)
                    corner = point_of(whole(first + corner));
            if (faces.size() == 1)
                flat_.push_back(faces[0]);
            else if (is_new_solid(faces))
                for (const std::vector<int>& corners : faces)
                    add_solid_face(corners);
        }
    }

    int point_of(Index tag) const {
        const auto found = points_.find(tag);
        if (found == points_.end())
            line().fail("there is no node ", tag);
        return found->second;
    }

    /// Version 2.2 has an element once for each physical group that it is in.
    bool is_new_solid(const ElementFaces& faces) {
        std::set<int> corners;
        for (const std::vector<int>& face : faces)
            corners.insert(face.begin(), face.end());
        return solids_.emplace(corners.begin(), corners.end()).second;
    }

    /// One that two elements share is inside.
    void add_solid_face(const std::vector<int>& corners) {
        std::vector<int> sorted = corners;
        std::sort(sorted.begin(), sorted.end());
        if (const auto [place, added] = outer_.emplace(sorted, corners); !added)
            outer_.erase(place);
    }

    std::vector<Line> lines_;
    Index next_ = 0;
    std::vector<std::string_view> values_; ///< Of the last line
    bool in_blocks_ = false;
    Mesh mesh_;
    std::unordered_map<Index, int> points_; ///< By their tags
    std::set<std::vector<int>> solids_;     ///< The sorted corners of each
    std::map<std::vector<int>, std::vector<int>> outer_;
    ElementFaces flat_;
};

} // namespace

Mesh parse_gmsh(std::string_view text) {
    return GmshReader(text).read();
}

} // namespace modal
