#include "repair.hpp"

#include "orientation.hpp"

#include <map>

namespace modal {
namespace {

/// Of a shell's area. A wider gap was meant, as the mouth of a cup is.
constexpr double widest_hole = 0.04;

std::vector<Mesh> split_into_shells(const Mesh& mesh) {
    Sets joined(count(mesh.points));
    for (const Triangle& triangle : mesh.triangles) {
        joined.join(triangle[0], triangle[1]);
        joined.join(triangle[0], triangle[2]);
    }
    std::vector<Mesh> shells;
    std::vector<Index> shell_of(mesh.points.size(), -1);
    std::vector<int> renamed(mesh.points.size(), -1);
    for (Triangle triangle : mesh.triangles) {
        Index& shell = shell_of[joined.find(triangle[0])];
        if (shell < 0) {
            shell = count(shells);
            shells.emplace_back();
        }
        for (int& corner : triangle) {
            if (renamed[corner] < 0)
                renamed[corner] = add_point(shells[shell], mesh.points[corner]);
            corner = renamed[corner];
        }
        shells[shell].triangles.push_back(triangle);
    }
    return shells;
}

using Rim = std::vector<int>;

/// The loops of edges that have a triangle on one side only, each the way its triangles run.
std::vector<Rim> find_rims(const Mesh& shell) {
    std::multimap<int, int> open;
    for_each_edge(shell.triangles, [&](const EdgeUse* first, const EdgeUse* last) {
        Index excess = 2 * std::count_if(first, last, [](const EdgeUse& use) { return use.rising; }) - (last - first);
        for (; excess != 0; excess += excess > 0 ? -1 : 1)
            excess > 0 ? open.emplace(first->low, first->high) : open.emplace(first->high, first->low);
    });
    std::vector<Rim> rims;
    std::vector<Index> place(shell.points.size(), -1);
    // As many open edges leave each point as reach it, so a walk can only end by meeting itself.
    for (Rim walk; !open.empty();) {
        if (walk.size() <= 1)
            walk = {open.begin()->first};
        place[walk.back()] = count(walk) - 1;
        const auto edge = open.find(walk.back());
        const int next = edge->second;
        open.erase(edge);
        if (const Index met = place[next]; met >= 0 && met < count(walk) && walk[met] == next) {
            rims.emplace_back(walk.begin() + met, walk.end());
            walk.resize(met + 1);
        } else {
            walk.push_back(next);
        }
    }
    return rims;
}

double area_inside(const Mesh& shell, const Rim& rim) {
    Point sum = Point::Zero();
    for (Index k = 2; k < count(rim); ++k)
        sum += area_vector(shell, {rim[0], rim[k - 1], rim[k]});
    return sum.norm();
}

void cap(Mesh& shell, const Rim& rim) {
    Point centre = Point::Zero();
    for (const int corner : rim)
        centre += shell.points[corner] / static_cast<double>(rim.size());
    const int middle = add_point(shell, centre);
    for (Index k = 0; k < count(rim); ++k)
        shell.triangles.push_back({rim[(k + 1) % count(rim)], rim[k], middle});
}

/// The surface becomes the middle of the wall.
void make_wall(Mesh& shell, const std::vector<Rim>& rims, double thickness) {
    const int points = static_cast<int>(shell.points.size());
    std::vector<Point> normals(points, Point::Zero());
    std::vector<double> angles(points, 1e-300);
    for (const Triangle& triangle : shell.triangles)
        for (int k = 0; k < 3; ++k) {
            const double angle = corner_angle(shell, triangle, k);
            normals[triangle[k]] += angle * area_vector(shell, triangle).normalized();
            angles[triangle[k]] += angle;
        }
    for (int k = 0; k < points; ++k) {
        // The mean normal is shorter at a crease, by just as much as the offset must be longer.
        const Point offset = thickness / 2 * normals[k].normalized() / std::max(0.4, normals[k].norm() / angles[k]);
        add_point(shell, shell.points[k] - offset);
        shell.points[k] += offset;
    }
    for (const Triangle& outer : std::vector(shell.triangles))
        shell.triangles.push_back({outer[0] + points, outer[2] + points, outer[1] + points});
    for (const Rim& rim : rims)
        for (Index k = 0; k < count(rim); ++k) {
            const int from = rim[k];
            const int to = rim[(k + 1) % count(rim)];
            shell.triangles.insert(shell.triangles.end(),
                                   {{to, from, from + points}, {to, from + points, to + points}});
        }
}

} // namespace

ClosedMesh close_mesh(Mesh mesh, double thickness, Notes* notes, Progress progress) {
    mesh = weld_and_orient(std::move(mesh), progress);
    const double whole_area = area_of(mesh);
    std::vector<Mesh> shells = split_into_shells(mesh);
    ClosedMesh closed;
    Index holes = 0;
    for (Mesh& shell : shells) {
        progress.check();
        const std::vector<Rim> rims = find_rims(shell);
        const double area = area_of(shell);
        bool holed = false;
        bool wide = false;
        for (const Rim& rim : rims) {
            const double gap = area_inside(shell, rim);
            holed = holed || gap > 1e-5 * area;
            // One triangle that is missing is a fault, however large.
            wide = wide || (gap > (rim.size() == 3 ? 0.5 : widest_hole) * area && area > 0.01 * whole_area);
        }
        closed.was_open = closed.was_open || holed;
        if (wide && thickness == 0)
            fail(
                "it is an open surface. Send 'thickness METRES' to make a wall of it, or 'thickness solid' to fill it");
        if (holed && thickness > 0 && thickness < infinity) {
            make_wall(shell, rims, thickness);
            continue;
        }
        for (const Rim& rim : rims)
            cap(shell, rim);
        holes += holed ? count(rims) : 0;
    }
    if (holes > 0 && thickness == 0)
        add_note(notes, "capped ", holes, holes == 1 ? " hole" : " holes",
                 "; if it is a wall, send 'thickness METRES'");
    if (!closed.was_open && thickness > 0 && thickness < infinity)
        add_note(notes, "it is closed, so the thickness is not used");
    face_outward(shells, progress);
    for (const Mesh& shell : shells) {
        const int first = static_cast<int>(closed.mesh.points.size());
        closed.mesh.points.insert(closed.mesh.points.end(), shell.points.begin(), shell.points.end());
        for (const Triangle& triangle : shell.triangles)
            closed.mesh.triangles.push_back({triangle[0] + first, triangle[1] + first, triangle[2] + first});
    }
    if (!(volume_of(closed.mesh) > 1e-6 * whole_area))
        fail("it encloses nothing. A flat or open surface needs 'thickness METRES', and at least a ten-thousandth of "
             "its size");
    return closed;
}

} // namespace modal
