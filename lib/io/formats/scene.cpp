#include "scene.hpp"

#include "../../model/limits.hpp"

namespace modal {

void require_room_for(Index points, Index triangles) {
    if (triangles > limits::triangles)
        fail("it has more than the limit of ", limits::triangles, " triangles; decimate it");
    if (points > limits::mesh_points)
        fail("it has more than the limit of ", limits::mesh_points, " points; decimate it");
}

void require_room_for_parts(Index parts) {
    if (parts > limits::mesh_parts)
        fail("it has more than the limit of ", limits::mesh_parts, " parts; export only the object that is to sound");
}

void Scene::visit(Index depth) {
    if (depth > limits::nesting)
        fail("a part holds itself, or its parts are nested deeper than the limit of ", limits::nesting);
    require_room_for_parts(++visits_);
}

void Scene::add(const Mesh& part, const Placement& placement) {
    require_room_for(count(whole_.points) + count(part.points), count(whole_.triangles) + count(part.triangles));
    const auto first = static_cast<int>(whole_.points.size());
    for (const Point& point : part.points)
        whole_.points.emplace_back(placement * point);
    const bool mirrored = placement.linear().determinant() < 0;
    for (const auto& [a, b, c] : part.triangles)
        whole_.triangles.push_back({first + a, first + (mirrored ? c : b), first + (mirrored ? b : c)});
}

Mesh Scene::finish(std::optional<double> unit_m) {
    whole_.unit_m = unit_m;
    return std::move(whole_);
}

} // namespace modal
