#pragma once

#include "facets.hpp"

namespace modal {

/// Rays that rise through a column of cells, and count the surfaces that they pass. What they find is rough, but right
/// for any closed surface, however it crosses itself.
class Rays {
public:
    Rays() : rule_(gauss_rule(10)), windings_(rule_.size() * rule_.size(), 0) {}

    /// Goes on through the next cell.
    void pass(const std::vector<Facet>& facets);

    /// In that cell, which has a volume of 8.
    double volume() const { return volume_; }
    /// Whether any of it is inside twice, or inside out.
    bool tangled() const { return tangled_; }
    Moments moments(int order) const;

private:
    struct Span {
        Index ray;
        double from;
        double to;
    };
    void add_span(Index ray, double from, double to);
    double weight(Index ray) const { return rule_[ray / count(rule_)].weight * rule_[ray % count(rule_)].weight; }

    std::vector<GaussPoint> rule_;
    std::vector<int> windings_;
    std::vector<Span> spans_; ///< In the material
    double volume_ = 0;
    bool tangled_ = false;
};

} // namespace modal
