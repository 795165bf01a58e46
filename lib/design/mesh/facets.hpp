// The surface within one cell, in coordinates from -1 to 1.
#pragma once

#include "basis.hpp"

namespace modal {

/// A convex polygon, anticlockwise as seen from outside.
struct Facet {
    int triangle;
    std::vector<Point> corners;

    const Point& operator[](Index k) const { return corners[k % count(corners)]; }
    Point area_vector() const;
    Point centre() const;
    /// How many corners lie on the cell's face at `side`, which is -1 or 1.
    Index corners_on(int axis, double side) const;
};

/// Adds the facet's part of the moments of what lies behind it, by the divergence theorem. Over all facets of a piece
/// of material that gives its moments, less those of the whole cell if the piece holds the corner (1, 1, 1).
void add_moments(const Facet& facet, MomentSum& moments);

/// Which facets bound the same piece of material. A slot or a gap that is narrower than the cell parts it in two.
class Partition {
public:
    /// `touch` is the gap, along each axis, under which two pieces count as one.
    Partition(const std::vector<Facet>& facets, const Point& touch);

    int pieces() const { return static_cast<int>(sides_.size()); }
    int piece_of(Index facet) const { return piece_of_[facet]; }
    /// -1 outside the material.
    int piece_at(const Point& point) const;
    /// Whether surfaces lie against each other. There is then one piece, and piece_at() does not know it.
    bool touching() const { return touching_; }

private:
    bool is_behind(const std::vector<int>& patch, const Point& point) const;
    bool touches_another(const std::vector<int>& patch, const Point& touch) const;

    const std::vector<Facet>* facets_;
    std::vector<std::vector<int>> patches_; ///< Facets that hang together, the largest first
    std::vector<std::vector<bool>> sides_;  ///< For each piece, whether it is behind each patch
    std::vector<int> piece_of_;
    bool touching_ = false;
};

} // namespace modal
