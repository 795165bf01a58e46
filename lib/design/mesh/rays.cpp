#include "rays.hpp"

namespace modal {
namespace {

struct Hit {
    Index ray;
    double z;
    int step; ///< 1 on the way in
};

/// The height at which a ray meets the facet, if it does. A ray that leaves one facet enters its neighbour.
std::optional<Hit> hit_facet(const Facet& facet, double x, double y) {
    int step = 0;
    double low = 1;
    double high = -1;
    for (Index k = 0; k < count(facet.corners); ++k) {
        low = std::min(low, facet[k].z());
        high = std::max(high, facet[k].z());
        const bool rightward = facet[k].x() < facet[k + 1].x();
        const Point& left = facet[rightward ? k : k + 1];
        const Point& right = facet[rightward ? k + 1 : k];
        if (left.x() <= x && x < right.x() &&
            (y - left.y()) * (right.x() - left.x()) < (right.y() - left.y()) * (x - left.x()))
            step += rightward ? 1 : -1;
    }
    if (step == 0)
        return std::nullopt;
    const Point normal = facet.area_vector();
    const double z = facet[0].z() - (normal.x() * (x - facet[0].x()) + normal.y() * (y - facet[0].y())) / normal.z();
    return Hit{0, z >= low ? std::min(z, high) : low, step};
}

} // namespace

void Rays::add_span(Index ray, double from, double to) {
    tangled_ = tangled_ || (to - from > 1e-4 && windings_[ray] != 0 && windings_[ray] != 1);
    if (windings_[ray] > 0) {
        spans_.push_back({ray, from, to});
        volume_ += weight(ray) * (to - from);
    }
}

void Rays::pass(const std::vector<Facet>& facets) {
    const Index across = count(rule_);
    std::vector<Hit> hits;
    for (const Facet& facet : facets) {
        const Bounds bounds = bounds_of(facet.corners);
        for (Index i = 0; i < across && rule_[i].x <= bounds.max().x(); ++i)
            for (Index j = 0; j < across && rule_[i].x >= bounds.min().x(); ++j)
                if (const std::optional<Hit> hit = hit_facet(facet, rule_[i].x, rule_[j].x))
                    hits.push_back({i * across + j, hit->z, hit->step});
    }
    std::sort(hits.begin(), hits.end(),
              [](const Hit& a, const Hit& b) { return std::tie(a.ray, a.z) < std::tie(b.ray, b.z); });
    spans_.clear();
    volume_ = 0;
    tangled_ = false;
    auto hit = hits.begin();
    for (Index ray = 0; ray < count(windings_); ++ray) {
        double z = -1;
        for (; hit != hits.end() && hit->ray == ray; ++hit) {
            add_span(ray, std::exchange(z, hit->z), hit->z);
            windings_[ray] += hit->step;
        }
        add_span(ray, z, 1);
    }
}

Moments Rays::moments(int order) const {
    MomentSum result(order);
    for (const Span& span : spans_) {
        const Legendre x = legendre(rule_[span.ray / count(rule_)].x, result.degree());
        const Legendre y = legendre(rule_[span.ray % count(rule_)].x, result.degree());
        result.add(weight(span.ray), x, y, legendre_integrals(span.to, result.degree()));
        result.add(-weight(span.ray), x, y, legendre_integrals(span.from, result.degree()));
    }
    return result.total();
}

} // namespace modal
