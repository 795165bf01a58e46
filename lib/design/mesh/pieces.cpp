#include "pieces.hpp"

#include "../../base/linear_algebra.hpp"
#include "rays.hpp"

#include <map>

namespace modal {
namespace {

constexpr double cell_volume = 8;
constexpr double least_volume = 1e-7 * cell_volume;
/// Of the object's size. Parts that are nearer than this are glued.
constexpr double touching_gap = 5e-5;

/// How a cell meets the next, at one of its faces. Pieces are numbered through the whole solid, and -1 is none.
struct Face {
    std::map<int, int> crossings; ///< The piece that each triangle which passes through the face bounds
    int whole = -1;               ///< Without such triangles, the piece that fills it
};
using Faces = std::array<Face, 6>; ///< The lower and then the upper on each axis

/// A surface that crosses itself can give moments that no material has.
bool is_possible(Moments moments, const Basis& basis) {
    moments.volume() += cell_volume * void_stiffness / 2;
    Matrix energy = basis.integrals(moments, -1, -1);
    for (int axis = 0; axis < 3; ++axis)
        energy += basis.integrals(moments, axis, axis);
    return solve_positive(energy, Matrix(energy.rows(), 0)).has_value();
}

/// The share of a face that is material, as far as the moments can tell.
double share_of_face(const Moments& moments, int axis, double side) {
    const Legendre at_side = legendre(side, moments.degree);
    const int terms = moments.degree + 1;
    const std::array steps{terms, 1, terms * terms};
    double share = 0;
    for (int k = 0; k < terms; ++k)
        share += at_side[k] * (2 * k + 1) / cell_volume * moments.values(k * steps[axis]);
    return share;
}

class Cutter {
public:
    Cutter(const Grid& grid, int order, bool rough)
        : solid_{grid, {}, {}}, order_(order), basis_(order), rough_(rough) {}

    /// Cells come in their order, and `rays` have passed this one.
    void add_cell(const Cell& cell, const std::vector<Facet>& facets, const Rays& rays) {
        const Partition partition(facets, 2 * touching_gap * solid_.grid.bounds(cell).sizes().cwiseInverse());
        std::vector<Moments> moments;
        if (!rough_ && !rays.tangled())
            moments = exact_moments(facets, partition, rays.volume());
        const bool exact = !moments.empty();
        if (!exact)
            moments.push_back(rays.moments(order_));
        std::vector<int> numbers;
        for (const Moments& own : moments) {
            numbers.push_back(own.volume() > least_volume ? static_cast<int>(solid_.pieces.size()) : -1);
            if (numbers.back() >= 0)
                solid_.pieces.push_back({cell, own, {}});
        }
        Faces& faces = faces_[cell];
        for (Index k = 0; k < count(facets); ++k) {
            const int piece = numbers[exact ? partition.piece_of(k) : 0];
            if (piece >= 0)
                solid_.pieces[piece].triangles.push_back(facets[k].triangle);
            for (int face = 0; face < 6; ++face)
                if (facets[k].corners_on(face / 2, side_of(face)) >= 2)
                    faces[face].crossings[facets[k].triangle] = piece;
        }
        for (int face = 0; face < 6; ++face) {
            if (!faces[face].crossings.empty())
                continue;
            const int piece = exact && !partition.touching() ? partition.piece_at(side_of(face) * Point::Unit(face / 2))
                              : share_of_face(moments[0], face / 2, side_of(face)) > 0.5 ? 0
                                                                                         : -1;
            faces[face].whole = piece >= 0 ? numbers[piece] : -1;
        }
        for (int axis = 0; axis < 3; ++axis)
            join_below(cell, axis);
    }

    CutSolid finish() { return std::move(solid_); }

private:
    static double side_of(int face) { return face % 2 == 0 ? -1 : 1; }

    /// Empty if they do not make sense.
    std::vector<Moments> exact_moments(const std::vector<Facet>& facets, const Partition& partition,
                                       double sampled) const {
        std::vector<Moments> moments;
        double sum = 0;
        for (int piece = 0; piece < partition.pieces(); ++piece) {
            MomentSum own_sum(order_);
            for (Index k = 0; k < count(facets); ++k)
                if (partition.piece_of(k) == piece)
                    add_moments(facets[k], own_sum);
            Moments& own = moments.emplace_back(own_sum.total());
            // A volume is known but for whole cells, so the rays must tell nearly none from nearly all.
            const double over = own.volume() - cell_volume * std::round(own.volume() / cell_volume);
            const bool unsure = std::abs(over) < (partition.touching() ? 1e-3 : 1e-9);
            own.volume() =
                over + ((unsure ? partition.pieces() == 1 && sampled > cell_volume / 2 : over < 0) ? cell_volume : 0);
            sum += own.volume();
            if (!facets.empty() && own.volume() > least_volume && !is_possible(own, basis_))
                return {};
        }
        return std::abs(sum - sampled) < 0.4 * cell_volume ? moments : std::vector<Moments>();
    }

    void join_below(const Cell& cell, int axis) {
        Cell below = cell;
        --below[axis];
        const auto found = faces_.find(below);
        if (found == faces_.end())
            return;
        const Face& from = found->second[2 * axis + 1];
        const Face& to = faces_[cell][2 * axis];
        const Index first = count(solid_.joints);
        const auto join = [&](int a, int b) {
            if (a >= 0 && b >= 0 &&
                std::none_of(solid_.joints.begin() + first, solid_.joints.end(),
                             [&](const Joint& joint) { return joint.from == a && joint.to == b; }))
                solid_.joints.push_back({a, b, axis});
        };
        join(from.whole, to.whole);
        for (const auto& [triangle, piece] : from.crossings)
            if (const auto same = to.crossings.find(triangle); same != to.crossings.end())
                join(piece, same->second);
    }

    CutSolid solid_;
    int order_;
    Basis basis_;
    bool rough_;
    std::map<Cell, Faces> faces_;
};

CutSolid largest_body(const CutSolid& all) {
    Sets bodies(count(all.pieces));
    for (const Joint& joint : all.joints)
        bodies.join(joint.from, joint.to);
    CutSolid kept{all.grid, {}, {}};
    std::vector<int> members;
    for (const std::vector<int>& body : bodies.lists()) {
        double volume = 0;
        for (const int index : body)
            volume +=
                all.pieces[index].moments.volume() / cell_volume * all.grid.bounds(all.pieces[index].cell).volume();
        kept.volume_left_out += std::min(volume, kept.volume);
        if (volume > kept.volume) {
            kept.volume = volume;
            members = body;
        }
    }
    std::vector<int> renamed(all.pieces.size(), -1);
    for (const int index : members) {
        renamed[index] = static_cast<int>(kept.pieces.size());
        kept.pieces.push_back(all.pieces[index]);
    }
    for (const Joint& joint : all.joints)
        if (renamed[joint.from] >= 0)
            kept.joints.push_back({renamed[joint.from], renamed[joint.to], joint.axis});
    return kept;
}

} // namespace

CutSolid cut_solid(const Mesh& closed, const Grid& grid, int order, bool rough, Progress progress) {
    std::map<Cell, std::vector<Facet>> cut;
    for (int triangle = 0; triangle < count(closed.triangles); ++triangle) {
        progress.check();
        grid.clip(closed, closed.triangles[triangle], [&](const Cell& cell, const Polygon& polygon) {
            Facet facet{triangle, std::vector<Point>(polygon.size)};
            for (int k = 0; k < polygon.size; ++k)
                facet.corners[k] = grid.local(cell, polygon[k]);
            cut[cell].push_back(std::move(facet));
        });
    }
    Cutter cutter(grid, order, rough);
    Rays rays;
    Index done = 0;
    for (auto at = cut.begin(); at != cut.end(); ++at) {
        progress.report(done++, count(cut));
        rays.pass(at->second);
        cutter.add_cell(at->first, std::exchange(at->second, {}), rays);
        const auto next = std::next(at);
        if (next == cut.end() || next->first[0] != at->first[0] || next->first[1] != at->first[1]) {
            rays = {};
            continue;
        }
        // Between two cells that the surface cuts, all are full or all are empty.
        rays.pass({});
        for (Cell cell = at->first; ++cell[2] < next->first[2] && rays.volume() > cell_volume / 2;)
            cutter.add_cell(cell, {}, rays);
    }
    return largest_body(cutter.finish());
}

} // namespace modal
