#include "surface.hpp"

#include "../base/error.hpp"

#include <Eigen/Geometry>

namespace modal {

Point nearest_in_triangle(const Point& point, const Point& a, const Point& b, const Point& c) noexcept {
    const Point u = b - a;
    const Point v = c - a;
    const Point w = point - a;
    const double area = u.dot(u) * v.dot(v) - u.dot(v) * u.dot(v);
    const double s = v.dot(v) * w.dot(u) - u.dot(v) * w.dot(v);
    const double t = u.dot(u) * w.dot(v) - u.dot(v) * w.dot(u);
    if (s > 0 && t > 0 && s + t < area)
        return {1 - (s + t) / area, s / area, t / area};
    const std::array<const Point*, 3> corners{&a, &b, &c};
    Point best(1, 0, 0);
    double least = infinity;
    for (int k = 0; k < 3; ++k) {
        const Point edge = *corners[(k + 1) % 3] - *corners[k];
        const double part = std::clamp((point - *corners[k]).dot(edge) / (edge.squaredNorm() + 1e-300), 0.0, 1.0);
        if (const double square = (*corners[k] + part * edge - point).squaredNorm(); square < least) {
            least = square;
            best = (1 - part) * Point::Unit(k) + part * Point::Unit((k + 1) % 3);
        }
    }
    return best;
}

Surface::Surface(Mesh mesh, Matrix values) : mesh_(std::move(mesh)), values_(std::move(values)) {
    if (mesh_.triangles.empty() || count(mesh_.triangles) > most_triangles)
        fail("a surface must have from 1 to ", most_triangles, " triangles");
    if (values_.rows() != count(mesh_.points) || !(values_.array().abs() < 1e30).all())
        fail("a surface needs a finite value for each of its ", mesh_.points.size(), " points");
    low_.setConstant(infinity);
    Point high = -low_;
    for (const Point& point : mesh_.points) {
        if (!(point.array().abs() < 1e30).all())
            fail("a point of a surface is not finite");
        low_ = low_.cwiseMin(point);
        high = high.cwiseMax(point);
    }
    extent_ = (high - low_).cwiseMax(1e-30);
    balls_.resize(4, count(mesh_.triangles));
    for (Index k = 0; k < balls_.cols(); ++k) {
        Eigen::Matrix3d corners;
        for (int corner = 0; corner < 3; ++corner) {
            const int index = mesh_.triangles[k][corner];
            if (index < 0 || index >= count(mesh_.points))
                fail("a triangle of a surface has a corner that is none of its points");
            corners.col(corner) = mesh_.points[index];
        }
        const Point centre = corners.rowwise().mean();
        balls_.col(k) << centre, (corners.colwise() - centre).colwise().norm().maxCoeff();
    }
}

Surface::Spot Surface::search(const Point& place) const noexcept {
    const Point point = low_ + place.cwiseProduct(extent_);
    const auto square_to = [&](Index k) { return (balls_.col(k).head<3>().matrix() - point).squaredNorm(); };
    double bound = infinity;
    for (Index k = 0; k < balls_.cols(); ++k)
        bound = std::min(bound, square_to(k));
    bound = std::sqrt(bound);
    Spot spot{place};
    double least = infinity;
    for (Index k = 0; k < balls_.cols(); ++k) {
        if (const double reach = 1.01 * bound + balls_(3, k); square_to(k) > reach * reach)
            continue;
        const Triangle& corners = mesh_.triangles[k];
        const Point& a = mesh_.points[corners[0]];
        const Point& b = mesh_.points[corners[1]];
        const Point& c = mesh_.points[corners[2]];
        const Point weights = nearest_in_triangle(point, a, b, c);
        // At an edge, the larger face is struck: a plate's top, and not its side.
        const double distance = (weights(0) * a + weights(1) * b + weights(2) * c - point).norm() -
                                1e-6 * std::sqrt((b - a).cross(c - a).norm());
        if (distance < least) {
            least = distance;
            spot = {place, corners, weights};
        }
    }
    return spot;
}

Surface::Spot Surface::find(const Point& place) const noexcept {
    if (busy_.exchange(true, std::memory_order_acquire))
        return search(place);
    std::size_t age = 0;
    const auto at_age = [&]() -> Spot& { return recent_[(newest_ - age) % recent_.size()]; };
    while (age < recent_.size() && at_age().place != place)
        ++age;
    if (age == recent_.size()) {
        ++newest_;
        at_age() = search(place);
    }
    Spot spot = at_age();
    busy_.store(false, std::memory_order_release);
    return spot;
}

double Surface::value(Index mode, const Point& place) const noexcept {
    const Spot spot = find(place);
    double sum = 0;
    for (int k = 0; k < 3; ++k)
        sum += spot.weights(k) * values_(spot.corners[k], mode);
    return sum;
}

Point Surface::nearest(const Point& place) const noexcept {
    const Spot spot = find(place);
    Point sum = Point::Zero();
    for (int k = 0; k < 3; ++k)
        sum += spot.weights(k) * mesh_.points[spot.corners[k]];
    return place_of(sum);
}

} // namespace modal
