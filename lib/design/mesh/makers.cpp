// Meshes from polygons.
#include "geometry.hpp"

namespace modal {
namespace {

constexpr Index most_corners = 4096;
/// A ring of so many sides rings within a cent of a round one.
constexpr int revolved_sides = 128;

double turn(const Eigen::Vector2d& a, const Eigen::Vector2d& b, const Eigen::Vector2d& c) {
    return (b.x() - a.x()) * (c.y() - a.y()) - (b.y() - a.y()) * (c.x() - a.x());
}

/// Cuts ears off a polygon that runs anticlockwise. One that has none is cut wherever it stands.
std::vector<Triangle> triangulate(const PlanePoints& polygon) {
    std::vector<int> left(polygon.size());
    std::iota(left.begin(), left.end(), 0);
    std::vector<Triangle> triangles;
    bool has_ears = true;
    for (Index at = 0, tried = 0; left.size() >= 3; at = (at + 1) % count(left)) {
        const Triangle ear{left[(at + count(left) - 1) % count(left)], left[at], left[(at + 1) % count(left)]};
        const Eigen::Vector2d& a = polygon[ear[0]];
        const Eigen::Vector2d& b = polygon[ear[1]];
        const Eigen::Vector2d& c = polygon[ear[2]];
        const double flat = 1e-12 * (c - a).squaredNorm();
        const auto is_inside = [&](int corner) {
            const Eigen::Vector2d& p = polygon[corner];
            return p != a && p != b && p != c && std::min({turn(a, b, p), turn(b, c, p), turn(c, a, p)}) >= -flat;
        };
        has_ears = has_ears && ++tried <= count(left);
        if (has_ears && (turn(a, b, c) <= flat || std::any_of(left.begin(), left.end(), is_inside)))
            continue;
        triangles.push_back(ear);
        left.erase(left.begin() + at);
        tried = 0;
    }
    return triangles;
}

/// Anticlockwise, without repeated corners. Throws unless it encloses an area and does not cross itself.
PlanePoints simple_polygon(PlanePoints polygon, const char* name) {
    polygon.erase(std::unique(polygon.begin(), polygon.end()), polygon.end());
    if (polygon.size() > 1 && polygon.front() == polygon.back())
        polygon.pop_back();
    const Index corners = count(polygon);
    if (corners < 3 || corners > most_corners)
        fail("the ", name, " needs from 3 to ", most_corners, " different points");
    double area = 0;
    for (Index i = 0; i < corners; ++i) {
        const Eigen::Vector2d& a = polygon[i];
        const Eigen::Vector2d& b = polygon[(i + 1) % corners];
        area += turn(polygon[0], a, b);
        const double flat = 1e-20 * std::pow((b - a).squaredNorm(), 2);
        for (Index j = 0; j + 1 < i; ++j) {
            const Eigen::Vector2d& c = polygon[j];
            const Eigen::Vector2d& d = polygon[j + 1];
            if (turn(a, b, c) * turn(a, b, d) < -flat && turn(c, d, a) * turn(c, d, b) < -flat)
                fail("the ", name, " crosses itself, after points ", j, " and ", i,
                     "; give its points in order around it");
        }
    }
    if (!(std::abs(area) > 0 && std::abs(area) < infinity))
        fail("the ", name, " encloses nothing; give its points in order around it");
    if (area < 0)
        std::reverse(polygon.begin(), polygon.end());
    return polygon;
}

void add_quad(Mesh& mesh, int a, int b, int c, int d) {
    mesh.triangles.insert(mesh.triangles.end(), {{a, b, c}, {a, c, d}});
}

} // namespace

void add_face(Mesh& mesh, const std::vector<int>& corners) {
    if (count(mesh.triangles) + count(corners) - 2 > limits::triangles)
        fail("it has more than the limit of ", limits::triangles, " triangles; decimate it");
    if (corners.size() == 3)
        mesh.triangles.push_back({corners[0], corners[1], corners[2]});
    if (corners.size() <= 3)
        return;
    if (count(corners) > most_corners)
        fail("a face has more than the limit of ", most_corners, " corners; export it as triangles");
    Point normal = Point::Zero();
    for (Index k = 2; k < count(corners); ++k)
        normal += area_vector(mesh, {corners[0], corners[k - 1], corners[k]});
    Index axis = 0;
    normal.cwiseAbs().maxCoeff(&axis);
    PlanePoints flat;
    for (const int corner : corners)
        flat.emplace_back(mesh.points[corner]((axis + 1) % 3),
                          std::copysign(1.0, normal(axis)) * mesh.points[corner]((axis + 2) % 3));
    for (const Triangle& triangle : triangulate(flat))
        mesh.triangles.push_back({corners[triangle[0]], corners[triangle[1]], corners[triangle[2]]});
}

Mesh revolve(PlanePoints section) {
    section = simple_polygon(std::move(section), "section");
    const double step = two_pi / revolved_sides;
    const double wider = std::sqrt(step / std::sin(step)); // So that each ring has the area of its circle
    Mesh mesh;
    const int corners = static_cast<int>(section.size());
    for (int k = 0; k < corners; ++k) {
        if (section[k].x() < 0)
            fail("a radius must not be negative");
        for (int side = 0; side < revolved_sides; ++side) {
            const Complex place = std::polar(wider * section[k].x(), step * side);
            mesh.points.emplace_back(place.real(), place.imag(), section[k].y());
            const int here = k * revolved_sides;
            const int next = (k + 1) % corners * revolved_sides;
            const int beside = (side + 1) % revolved_sides;
            add_quad(mesh, here + side, here + beside, next + beside, next + side);
        }
    }
    return mesh;
}

Mesh fill_outline(PlanePoints outline) {
    outline = simple_polygon(std::move(outline), "outline");
    Mesh mesh{{}, triangulate(outline)};
    for (const Eigen::Vector2d& corner : outline)
        mesh.points.emplace_back(corner.x(), corner.y(), 0);
    return mesh;
}

Mesh make_bar(double length, double width, const std::vector<double>& heights) {
    if (heights.empty() || count(heights) > most_corners)
        fail("a bar needs from 1 to ", most_corners, " heights");
    if (!(std::min({length, width, *std::min_element(heights.begin(), heights.end())}) > 0))
        fail("a bar's length, width and heights must be above 0");
    Mesh mesh;
    const int places = std::max(2, static_cast<int>(heights.size()));
    for (int k = 0; k < places; ++k) {
        const double x = length * k / (places - 1);
        const double z = -heights[k % heights.size()];
        mesh.points.insert(mesh.points.end(), {{x, 0, z}, {x, width, z}, {x, width, 0}, {x, 0, 0}});
        for (int side = 0; side < 4 && k > 0; ++side)
            add_quad(mesh, 4 * k - 4 + side, 4 * k - 4 + (side + 1) % 4, 4 * k + (side + 1) % 4, 4 * k + side);
    }
    add_quad(mesh, 3, 2, 1, 0);
    add_quad(mesh, 4 * places - 4, 4 * places - 3, 4 * places - 2, 4 * places - 1);
    return mesh;
}

} // namespace modal
