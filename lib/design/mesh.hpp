// The modes of a solid object, from its surface and its material. docs/solids.md has the method. All of it may allocate
// and throw.
#pragma once

#include "../base/progress.hpp"
#include "../model/model.hpp"

#include <optional>

namespace modal {

/// A wood's stiffness in its other directions, over that along the grain (L). R is radial and T tangential.
struct Orthotropy {
    double young_r, young_t;
    double shear_lr, shear_lt, shear_rt;
    double poisson_lr, poisson_lt, poisson_rt;
};

struct Material {
    double young_pa = 200e9; ///< Along the grain
    double poisson = 0.29;
    double density_kg_m3 = 7850;
    double loss_factor = 2e-4;
    std::optional<Orthotropy> wood{}; ///< In place of `poisson`

    void validate() const;
};

/// Throws, and lists the names, if there is none of this one.
Material named_material(const std::string& name);

using PlanePoints = std::vector<Eigen::Vector2d>;

/// A closed section of radii and heights, turned about Z.
Mesh revolve(PlanePoints section);
/// A flat sheet, which needs a thickness.
Mesh fill_outline(PlanePoints outline);
/// Along X, with a flat top. Its height runs straight between `heights`, which are evenly spaced.
Mesh make_bar(double length, double width, const std::vector<double>& heights);
/// Adds a flat or nearly flat face with any number of corners, which must be among the points.
void add_face(Mesh& mesh, const std::vector<int>& corners);

enum class Quality { draft, normal, fine };

/// Corners from 0 to 1 across the object's box.
struct Region {
    Point low;
    Point high;
};

struct SolidSpec {
    std::shared_ptr<const Mesh> mesh;
    Material material;
    std::optional<double> unit_m; ///< Without one, the mesh's own; or else m, or mm if it would be over 5 m long
    std::optional<double> size_m; ///< The longest side, in place of the unit
    double thickness_m = 0;       ///< Of the wall that an open surface becomes. 0 for none; infinity fills it in
    std::optional<Region> clamp;
    std::optional<int> grain_axis; ///< Without one, the grain runs along the longest side
    Index modes = 64;
    Quality quality = Quality::normal;
    double radiation = 1; ///< How far levels follow what each mode radiates; at 0 they are a contact pickup's
    bool refines = true;  ///< Whether a second grid may be laid, which is finer where the error is

    /// All but the mesh.
    void validate() const;
};

/// What was solved, in a form that serves any size, stiffness and density.
struct SolidSolution;

struct Solid {
    Model model;
    Point extent_m;
    double mass_kg = 0;
    double error_cents = 0; ///< An estimate, for the worst mode
    Index unknowns = 0;
    std::shared_ptr<const SolidSolution> solution;
};

/// It solves only if the `earlier` solution does not serve.
Solid make_solid(const SolidSpec& spec, Notes* notes = nullptr, Progress progress = {},
                 std::shared_ptr<const SolidSolution> earlier = {});

/// The highest and lowest places of a surface on the axis `up`, from 0 to 1, at evenly spaced places on the axis
/// `along`.
Matrix silhouette(const Surface& surface, int along, int up, Index places);

} // namespace modal
