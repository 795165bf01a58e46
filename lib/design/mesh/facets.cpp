#include "facets.hpp"

namespace modal {
namespace {

/// Past this, a cell holds a tangle that it cannot resolve anyway.
constexpr Index most_patches = 32;

const std::vector<GaussPoint>& rule_of(int points) {
    // Never destroyed: workers may outlive static destructors.
    static const auto& rules = *new auto([] {
        std::array<std::vector<GaussPoint>, highest_order + 5> all;
        for (int size = 1; size < count(all); ++size)
            all[size] = gauss_rule(size);
        return all;
    }());
    return rules[points];
}

/// The flux of P_l(x) P_m(y) (the integral of P_r)(z) upward through a triangle.
void add_flux(const Point& corner, const Point& u, const Point& v, MomentSum& moments) {
    const double shadow = u.x() * v.y() - u.y() * v.x();
    if (shadow == 0)
        return;
    // Over a small triangle the high powers are lost in rounding.
    const double size = std::max(largest(u), largest(v));
    const int exact = moments.total_degree() / 2 + 1;
    const int points = size < 0.01 ? 4 : size < 0.04 ? 5 : size < 0.12 ? 6 : exact + 1;
    for (const GaussPoint& outer : rule_of(std::min(points, exact + 1)))
        for (const GaussPoint& inner : rule_of(std::min(points, exact))) {
            const double s = (1 + outer.x) / 2;
            const Point at = corner + s * u + (1 - s) * (1 + inner.x) / 2 * v;
            moments.add(shadow * outer.weight * inner.weight * (1 - s) / 4, legendre(at.x(), moments.degree()),
                        legendre(at.y(), moments.degree()), legendre_integrals(at.z(), moments.degree()));
        }
}

/// The flux through the cell's top face, by Green's theorem along the edges that lie in it, and then along its own
/// edge.
void add_top_edge(const Point& from, const Point& to, MomentSum& moments) {
    const Legendre whole{2};
    for (const auto& [x, weight] : rule_of(moments.total_degree() / 2 + 1)) {
        const Point at = from + (to - from) * (1 + x) / 2;
        moments.add(weight * (to.x() - from.x()) / 2, legendre(at.x(), moments.degree()),
                    legendre_integrals(at.y(), moments.degree()), whole);
    }
    if (from.y() == 1)
        moments.add(1, legendre_integrals(from.x(), moments.degree()), whole, whole);
    if (to.y() == 1)
        moments.add(-1, legendre_integrals(to.x(), moments.degree()), whole, whole);
}

/// How far along `direction` a line from `start` meets the facet; infinity if it misses.
double meeting(const Facet& facet, const Point& start, const Point& direction) {
    const Point normal = facet.area_vector();
    const double along = normal.dot(facet[0] - start) / normal.dot(direction);
    const Point at = start + along * direction;
    for (Index k = 0; k < count(facet.corners); ++k)
        if (!((facet[k + 1] - facet[k]).cross(at - facet[k]).dot(normal) >= -1e-9 * normal.squaredNorm()))
            return infinity;
    return along;
}

std::vector<std::vector<int>> find_patches(const std::vector<Facet>& facets) {
    std::vector<std::pair<std::array<double, 3>, int>> corners;
    std::vector<double> areas;
    for (int k = 0; k < count(facets); ++k) {
        areas.push_back(facets[k].area_vector().squaredNorm());
        for (const Point& corner : facets[k].corners)
            corners.push_back({{corner.x(), corner.y(), corner.z()}, k});
    }
    std::sort(corners.begin(), corners.end());
    Sets joined(count(facets));
    for (Index k = 1; k < count(corners); ++k)
        if (corners[k].first == corners[k - 1].first)
            joined.join(corners[k].second, corners[k - 1].second);
    std::vector<std::vector<int>> patches = joined.lists();
    for (std::vector<int>& patch : patches)
        std::iter_swap(patch.begin(),
                       std::max_element(patch.begin(), patch.end(), [&](int a, int b) { return areas[a] < areas[b]; }));
    return patches;
}

} // namespace

Point Facet::area_vector() const {
    Point sum = Point::Zero();
    for (Index k = 2; k < count(corners); ++k)
        sum += (corners[k - 1] - corners[0]).cross(corners[k] - corners[0]) / 2;
    return sum;
}

Point Facet::centre() const {
    Point sum = Point::Zero();
    for (const Point& corner : corners)
        sum += corner;
    return sum / static_cast<double>(corners.size());
}

Index Facet::corners_on(int axis, double side) const {
    return std::count_if(corners.begin(), corners.end(), [&](const Point& corner) { return corner(axis) == side; });
}

void add_moments(const Facet& facet, MomentSum& moments) {
    for (Index k = 2; k < count(facet.corners); ++k)
        add_flux(facet[0], facet[k - 1] - facet[0], facet[k] - facet[0], moments);
    for (Index k = 0; k < count(facet.corners); ++k)
        if (facet[k].z() == 1 && facet[k + 1].z() == 1)
            add_top_edge(facet[k], facet[k + 1], moments);
}

Partition::Partition(const std::vector<Facet>& facets, const Point& touch)
    : facets_(&facets), patches_(find_patches(facets)), piece_of_(facets.size(), 0) {
    touching_ = count(patches_) > most_patches || std::any_of(patches_.begin(), patches_.end(), [&](const auto& patch) {
                    return touches_another(patch, touch);
                });
    // Each patch parts the cell in two, and two patches bound the same piece if no other comes between them.
    for (Index k = 0; k < count(patches_) && !touching_; ++k) {
        std::vector<bool> sides(patches_.size(), true);
        for (Index other = 0; other < count(patches_); ++other)
            sides[other] = other == k || is_behind(patches_[other], facets[patches_[k][0]].centre());
        const auto piece = static_cast<int>(std::find(sides_.begin(), sides_.end(), sides) - sides_.begin());
        if (piece == pieces())
            sides_.push_back(sides);
        for (const int facet : patches_[k])
            piece_of_[facet] = piece;
    }
    if (sides_.empty())
        sides_.emplace_back();
}

bool Partition::is_behind(const std::vector<int>& patch, const Point& point) const {
    const Facet* nearest = &(*facets_)[patch[0]];
    const Point direction = nearest->centre() - point;
    double least = 1 - 1e-9;
    for (const int index : patch)
        if (const double along = meeting((*facets_)[index], point, direction); along >= 0 && along < least) {
            least = along;
            nearest = &(*facets_)[index];
        }
    return nearest->area_vector().dot(direction) > 0;
}

bool Partition::touches_another(const std::vector<int>& patch, const Point& touch) const {
    constexpr Index most_tries = 6;
    const Index tries = patches_.size() > 1 ? std::min(most_tries, count(patch)) : 0;
    for (Index k = 0; k < tries; ++k) {
        const Facet& facet = (*facets_)[patch[k * count(patch) / tries]];
        const Point normal = facet.area_vector();
        const Point gap = touch.cwiseProduct(touch.cwiseProduct(normal).normalized());
        for (const std::vector<int>& other : patches_)
            for (Index j = 0; &other != &patch && j < count(other); ++j)
                if (const double along = meeting((*facets_)[other[j]], facet.centre(), gap);
                    along > -0.05 && along < 1 && (*facets_)[other[j]].area_vector().dot(gap) < 0)
                    return true;
    }
    return false;
}

int Partition::piece_at(const Point& point) const {
    std::vector<bool> sides(patches_.size());
    for (Index k = 0; k < count(patches_); ++k)
        sides[k] = is_behind(patches_[k], point);
    const auto piece = static_cast<int>(std::find(sides_.begin(), sides_.end(), sides) - sides_.begin());
    return piece < pieces() ? piece : -1;
}

} // namespace modal
