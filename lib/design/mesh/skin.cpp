#include "skin.hpp"

#include "remesh.hpp"

namespace modal {
namespace {

/// With four digits a value, 64 modes then take under 2 MB.
constexpr Index skin_points = 2800;

/// A third of the area vectors of its triangles.
std::vector<Point> point_areas(const Mesh& mesh) {
    std::vector<Point> areas(mesh.points.size(), Point::Zero());
    for (const Triangle& triangle : mesh.triangles)
        for (const int corner : triangle)
            areas[corner] += area_vector(mesh, triangle) / 3;
    return areas;
}

struct Foothold {
    Index piece = 0;
    Point point;
    Point normal;
};

/// The nearest point of the true surface that faces much the same way.
Foothold find_foothold(const Mesh& closed, const CutSolid& solid, const Point& point, const Point& normal) {
    constexpr double same_place = 1e-6;
    std::vector<std::pair<double, Index>> by_distance;
    for (Index k = 0; k < count(solid.pieces); ++k)
        by_distance.emplace_back(-solid.grid.bounds(solid.pieces[k].cell).exteriorDistance(point), k);
    std::make_heap(by_distance.begin(), by_distance.end());
    Foothold best{by_distance[0].second, point, normal};
    double least = solid.grid.bounds(solid.pieces[best.piece].cell).diagonal().norm();
    for (; !by_distance.empty() && -by_distance[0].first < least + same_place; by_distance.pop_back()) {
        const Index piece = by_distance[0].second;
        std::pop_heap(by_distance.begin(), by_distance.end());
        const Bounds cell = solid.grid.bounds(solid.pieces[piece].cell);
        for (const int index : solid.pieces[piece].triangles) {
            const Triangle& triangle = closed.triangles[index];
            const Point facing = area_vector(closed, triangle).normalized();
            if (facing.dot(normal) < 0.6)
                continue;
            const auto& [a, b, c] =
                std::tie(closed.points[triangle[0]], closed.points[triangle[1]], closed.points[triangle[2]]);
            const Point weights = nearest_in_triangle(point, a, b, c);
            const Point foot =
                (weights(0) * a + weights(1) * b + weights(2) * c).cwiseMax(cell.min()).cwiseMin(cell.max());
            Index corner = 0;
            const double share =
                weights.maxCoeff(&corner) > 1 - 1e-9 ? corner_angle(closed, triangle, static_cast<int>(corner)) : 1;
            if (const double distance = (foot - point).norm(); distance < least - same_place) {
                least = distance;
                best = {piece, foot, share * facing};
            } else if (distance < least + same_place) {
                best.normal += share * facing;
            }
        }
    }
    best.normal.normalize();
    return best;
}

/// The mean of the square of each mode's slope along the surface, over that of its value.
Vector square_wave_numbers(const Surface& surface, const Vector& energies) {
    const Mesh& mesh = surface.mesh();
    const Matrix values = surface.values().transpose();
    Vector sum = Vector::Zero(values.rows());
    for (const Triangle& triangle : mesh.triangles) {
        const Point u = mesh.points[triangle[1]] - mesh.points[triangle[0]];
        const Point v = mesh.points[triangle[2]] - mesh.points[triangle[0]];
        const Eigen::ArrayXd along_u = values.col(triangle[1]) - values.col(triangle[0]);
        const Eigen::ArrayXd along_v = values.col(triangle[2]) - values.col(triangle[0]);
        // A sliver would turn the rounding of its values into a slope.
        if (const double area = u.cross(v).norm() / 2; area > 0.01 * (u.dot(u) + v.dot(v)))
            sum.array() +=
                (along_u.square() * v.dot(v) + along_v.square() * u.dot(u) - 2 * along_u * along_v * u.dot(v)) /
                (4 * area);
    }
    return sum.cwiseQuotient(energies);
}

} // namespace

Skin make_skin(const Mesh& closed, const CutSolid& solid, const Vibration& vibration, Progress progress) {
    std::vector<bool> bounds_a_piece(closed.triangles.size(), false);
    for (const Piece& piece : solid.pieces)
        for (const int triangle : piece.triangles)
            bounds_a_piece[triangle] = true;
    Mesh own{closed.points, {}};
    for (Index k = 0; k < count(closed.triangles); ++k)
        if (bounds_a_piece[k])
            own.triangles.push_back(closed.triangles[k]);
    Skin skin{remesh(std::move(own), skin_points, progress), {}};
    if (skin.mesh.triangles.empty() || count(skin.mesh.triangles) > Surface::most_triangles)
        fail("its surface is too intricate to keep; simplify it");
    const std::vector<Point> areas = point_areas(skin.mesh);
    skin.motions.resize(count(areas), vibration.squares.size());
    for (Index k = 0; k < count(areas); ++k) {
        progress.report(k, count(areas));
        const Foothold foot = find_foothold(closed, solid, skin.mesh.points[k], areas[k].normalized());
        skin.mesh.points[k] = foot.point;
        skin.motions.row(k) =
            vibration.motion(foot.piece, solid.grid.local(solid.pieces[foot.piece].cell, foot.point), foot.normal);
    }
    return skin;
}

// Kirchhoff's integral for the far field, with the pressure on the surface guessed from the speed there: the air moves
// with it to a depth that is one over the wave number along the surface. That is exact for a sphere that swells.
Vector radiation_efficiencies(const Surface& surface, const Vector& wave_numbers) {
    constexpr int directions = 48;
    const std::vector<Point> areas = point_areas(surface.mesh());
    const auto as_rows = [](const std::vector<Point>& points) {
        return Eigen::MatrixX3f(
            Eigen::Map<const Eigen::Matrix3Xd>(points[0].data(), 3, count(points)).transpose().cast<float>());
    };
    const Eigen::MatrixX3f places = as_rows(surface.mesh().points);
    const Eigen::MatrixX3f outward = as_rows(areas);
    const Eigen::ArrayXf sizes = outward.rowwise().norm();
    const Vector energies =
        (surface.values().array().square().colwise() * sizes.cast<double>()).colwise().sum() + 1e-30;
    // Air finds its way around a narrow thing. For a ball, this is one over the radius.
    const double across = 2 * bounds_of(surface.mesh().points).sizes().maxCoeff() * pi / area_of(surface.mesh());
    const Vector near = (square_wave_numbers(surface, energies).array() + across * across).sqrt();
    Vector efficiencies = Vector::Zero(energies.size());
    for (int d = 0; d < directions; ++d) {
        const double z = (2 * d + 1.0) / directions - 1;
        const Complex flat = std::polar(std::sqrt(1 - z * z), d * pi * (3 - std::sqrt(5.0)));
        const Eigen::Vector3f direction = Point(flat.real(), flat.imag(), z).cast<float>();
        const Eigen::ArrayXf ahead = places * direction;
        const Eigen::ArrayXf facing = outward * direction;
        for (Index mode = 0; mode < energies.size(); ++mode) {
            const double k = std::min(wave_numbers(mode), near(mode));
            const Eigen::ArrayXf values = surface.values().col(mode).cast<float>();
            const Eigen::ArrayXf re = values * (static_cast<float>(k) * ahead).cos();
            const Eigen::ArrayXf im = values * (static_cast<float>(k) * ahead).sin();
            const Complex field =
                Complex((re * sizes).sum(), (im * sizes).sum()) +
                Complex(0, k) / Complex(near(mode), k) * Complex((re * facing).sum(), (im * facing).sum());
            efficiencies(mode) += k * k * std::norm(field) / (4 * pi * directions * energies(mode));
        }
    }
    // A wave that is faster than the air's radiates in full.
    for (Index mode = 0; mode < energies.size(); ++mode)
        efficiencies(mode) =
            std::min(1.0, efficiencies(mode) * std::pow(std::max(1.0, wave_numbers(mode) / near(mode)), 6));
    return efficiencies;
}

Matrix silhouette(const Surface& surface, int along, int up, Index places) {
    Matrix edges(places, 2);
    edges.col(0).setZero();
    edges.col(1).setOnes();
    const auto last = static_cast<double>(places - 1);
    for (const Triangle& triangle : surface.mesh().triangles)
        for (int k = 0; k < 3; ++k) {
            const Point a = surface.place_of(surface.mesh().points[triangle[k]]);
            const Point b = surface.place_of(surface.mesh().points[triangle[(k + 1) % 3]]);
            const auto end = std::min<Index>(places - 1, std::lround(std::max(a(along), b(along)) * last));
            for (Index place = std::lround(std::min(a(along), b(along)) * last); place <= end; ++place) {
                const double part = (static_cast<double>(place) / last - a(along)) / (b(along) - a(along));
                const double height = a(up) + (b(up) - a(up)) * (part > 0 ? std::min(part, 1.0) : 0);
                edges.row(place) << std::max(edges(place, 0), height), std::min(edges(place, 1), height);
            }
        }
    return edges;
}

} // namespace modal
