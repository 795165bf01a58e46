#include "remesh.hpp"

#include <map>

namespace modal {
namespace {

using Edge = std::pair<int, int>;

double length_of(const Mesh& mesh, const Edge& edge) {
    return (mesh.points[edge.first] - mesh.points[edge.second]).norm();
}

/// Removes points by sliding each onto a neighbour, where that changes the surface least (Garland and Heckbert, 1997).
class Decimator {
public:
    explicit Decimator(Mesh mesh)
        : mesh_(std::move(mesh)), planes_(mesh_.points.size(), Eigen::Matrix4d::Zero()), around_(mesh_.points.size()),
          left_(count(mesh_.points)) {
        for (int t = 0; t < count(mesh_.triangles); ++t) {
            const Triangle& triangle = mesh_.triangles[t];
            const Point normal = area_vector(mesh_, triangle).normalized();
            const Eigen::Vector4d plane(normal.x(), normal.y(), normal.z(), -normal.dot(mesh_.points[triangle[0]]));
            // By its length and not its area, or a plate's rim would count for nothing.
            const double weight =
                length_of(mesh_, {triangle[0], triangle[1]}) + length_of(mesh_, {triangle[0], triangle[2]});
            for (const int corner : triangle) {
                planes_[corner] += weight * plane * plane.transpose();
                around_[corner].push_back(t);
            }
        }
    }

    Index points() const { return left_; }

    /// Slides each point whose best slide costs less than this length, but not two neighbours.
    void pass(double most_cost, Progress progress) {
        std::vector<bool> grown(mesh_.points.size(), false);
        for (int from = 0; from < count(mesh_.points); ++from) {
            progress.check();
            int best = -1;
            double least = most_cost;
            for (const int t : around_[from])
                for (int k = 0; k < 3 && !grown[from]; ++k)
                    if (const int to = mesh_.triangles[t][(k + 1) % 3];
                        mesh_.triangles[t][k] == from && to != from && !grown[to])
                        if (const double own = cost(from, to); own < least && keeps_facing(from, to)) {
                            least = own;
                            best = to;
                        }
            if (best >= 0) {
                slide(from, best);
                grown[best] = true;
            }
        }
    }

    Mesh mesh() const {
        Mesh left{mesh_.points, {}};
        std::remove_copy_if(mesh_.triangles.begin(), mesh_.triangles.end(), std::back_inserter(left.triangles),
                            is_collapsed);
        return without_loose_points(left);
    }

private:
    double cost(int from, int to) const {
        const Eigen::Vector4d place = mesh_.points[to].homogeneous();
        const double square = place.dot(planes_[from] * place) / (planes_[from].topLeftCorner<3, 3>().trace() + 1e-300);
        return length_of(mesh_, {from, to}) + 12 * std::sqrt(std::abs(square));
    }

    bool keeps_facing(int from, int to) const {
        return std::all_of(around_[from].begin(), around_[from].end(), [&](int t) {
            Triangle moved = mesh_.triangles[t];
            std::replace(moved.begin(), moved.end(), from, to);
            if (is_collapsed(moved))
                return true;
            const Point before = area_vector(mesh_, mesh_.triangles[t]);
            return before.norm() < 1e-12 || before.normalized().dot(area_vector(mesh_, moved).normalized()) > 0.5;
        });
    }

    void slide(int from, int to) {
        planes_[to] += planes_[from];
        std::vector<int>& joined = around_[to];
        for (const int t : std::exchange(around_[from], {})) {
            std::replace(mesh_.triangles[t].begin(), mesh_.triangles[t].end(), from, to);
            joined.push_back(t);
        }
        joined.erase(
            std::remove_if(joined.begin(), joined.end(), [&](int t) { return is_collapsed(mesh_.triangles[t]); }),
            joined.end());
        --left_;
    }

    Mesh mesh_;
    std::vector<Eigen::Matrix4d>
        planes_; ///< The sum of the squared distances from those of the triangles that a point stands for
    std::vector<std::vector<int>> around_;
    Index left_;
};

/// Turns the edges between thin triangles that lie in one plane, as Delaunay would have them.
void turn_edges(Mesh& mesh) {
    std::vector<bool> turned(mesh.triangles.size(), false);
    for_each_edge(mesh.triangles, [&](const EdgeUse* first, const EdgeUse* last) {
        if (last - first != 2 || first[0].rising == first[1].rising || turned[first[0].triangle] ||
            turned[first[1].triangle])
            return;
        Triangle& up = mesh.triangles[first[first->rising ? 0 : 1].triangle];
        Triangle& down = mesh.triangles[first[first->rising ? 1 : 0].triangle];
        const int a = up[0] + up[1] + up[2] - first->low - first->high;
        const int b = down[0] + down[1] + down[2] - first->low - first->high;
        if (a == b || area_vector(mesh, up).normalized().dot(area_vector(mesh, down).normalized()) < 0.99 ||
            corner_angle(mesh, {a, first->low, first->high}, 0) + corner_angle(mesh, {b, first->low, first->high}, 0) <
                1.01 * pi)
            return;
        up = {a, first->low, b};
        down = {b, first->high, a};
        turned[first[0].triangle] = turned[first[1].triangle] = true;
    });
}

/// Halves the longest edges, and at most `most` of them.
void split_edges(Mesh& mesh, Index most) {
    std::vector<std::pair<double, Edge>> edges;
    for_each_edge(mesh.triangles, [&](const EdgeUse* use, const EdgeUse*) {
        edges.emplace_back(-length_of(mesh, {use->low, use->high}), Edge(use->low, use->high));
    });
    std::sort(edges.begin(), edges.end());
    std::map<Edge, int> middles;
    for (Index k = 0; k < std::min(most, count(edges)) && edges[k].first <= 0.8 * edges[0].first; ++k)
        middles[edges[k].second] =
            add_point(mesh, (mesh.points[edges[k].second.first] + mesh.points[edges[k].second.second]) / 2);
    for (Index t = 0; t < count(mesh.triangles); ++t)
        for (int k = 0; k < 3; ++k) {
            const Triangle whole = mesh.triangles[t];
            if (const auto middle = middles.find(std::minmax(whole[k], whole[(k + 1) % 3])); middle != middles.end()) {
                mesh.triangles[t][(k + 1) % 3] = middle->second;
                mesh.triangles.push_back({middle->second, whole[(k + 1) % 3], whole[(k + 2) % 3]});
            }
        }
}

Mesh part_at_creases(const Mesh& mesh) {
    Mesh parted;
    std::vector<std::vector<std::pair<Point, int>>> copies(mesh.points.size()); // The normal of each, and its number
    for (Triangle triangle : mesh.triangles) {
        const Point area = area_vector(mesh, triangle);
        if (!(area.norm() > 1e-12))
            continue;
        for (int& corner : triangle) {
            auto& own = copies[corner];
            auto copy = std::find_if(own.begin(), own.end(),
                                     [&](const auto& one) { return one.first.dot(area) > 0.7 * area.norm(); });
            if (copy == own.end())
                copy = own.insert(copy, {area.normalized(), add_point(parted, mesh.points[corner])});
            corner = copy->second;
        }
        parted.triangles.push_back(triangle);
    }
    return parted;
}

} // namespace

Mesh remesh(Mesh mesh, Index points, Progress progress) {
    const double spacing = std::sqrt(area_of(mesh) / static_cast<double>(points));
    Decimator decimator(without_loose_points(mesh));
    double most_cost =
        spacing * std::min(0.5, std::sqrt(static_cast<double>(points) / static_cast<double>(decimator.points())));
    const auto too_many = [&] {
        return decimator.points() > points / 2 || count(part_at_creases(decimator.mesh()).points) > points;
    };
    for (int pass = 0; pass < 100 && (most_cost < spacing || too_many()); ++pass) {
        decimator.pass(most_cost, progress);
        most_cost *= 1.2;
    }
    mesh = decimator.mesh();
    Mesh parted = part_at_creases(mesh);
    for (int pass = 0; pass < 200 && !parted.points.empty() && count(parted.points) < points - points / 20; ++pass) {
        progress.check();
        for (int round = 0; round < 3; ++round)
            turn_edges(mesh);
        split_edges(mesh, (points - count(parted.points)) / 2);
        parted = part_at_creases(mesh);
    }
    return parted;
}

} // namespace modal
