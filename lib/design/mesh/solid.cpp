// From a solution to a model, at a size and in a material.
#include "../../model/typed.hpp"
#include "skin.hpp"
#include "solution.hpp"

namespace modal {
namespace {

constexpr double air_speed_m_s = 343;
constexpr double longest_in_metres = 5;
constexpr double lowest_audible_hz = 20;
constexpr double highest_audible_hz = 20000;

double longest_side(const Mesh& mesh) {
    if (mesh.triangles.empty() || count(mesh.triangles) > limits::triangles)
        fail("a mesh must have from 1 to ", limits::triangles, " triangles");
    Bounds bounds;
    for (const Triangle& triangle : mesh.triangles)
        for (const int corner : triangle) {
            if (corner < 0 || corner >= count(mesh.points) || !(mesh.points[corner].array().abs() < 1e30).all())
                fail("a corner of a triangle is missing or not finite");
            bounds.extend(mesh.points[corner]);
        }
    if (!(bounds.sizes().maxCoeff() > 1e-30))
        fail("all its points are in one place");
    return bounds.sizes().maxCoeff();
}

double size_in_metres(const SolidSpec& spec, Notes* notes) {
    const double side = longest_side(*spec.mesh);
    if (spec.size_m)
        return *spec.size_m;
    if (const std::optional<double> stated_m = spec.mesh->unit_m) {
        const double stated_size_m = side * *stated_m;
        if (spec.unit_m && *spec.unit_m != *stated_m)
            add_note(notes, "its file makes it ", format_number(stated_size_m, 4),
                     " m long, but 'unit' overrides that; 'unit auto' follows the file");
        if (!spec.unit_m && stated_size_m > longest_in_metres)
            add_note(notes, "its file makes it ", format_number(stated_size_m, 4),
                     " m long; 'unit' or 'size' says otherwise");
        return side * spec.unit_m.value_or(*stated_m);
    }
    const bool guessed = !spec.unit_m && side > longest_in_metres;
    if (guessed)
        add_note(notes, "it would be ", format_number(side, 4),
                 " m long, so its numbers are taken as mm; 'unit' or 'size' says otherwise");
    return side * spec.unit_m.value_or(guessed ? 1e-3 : 1);
}

/// A wrong unit is the usual reason.
void note_if_inaudible(const Eigen::ArrayXd& freqs_hz, double size_m, Notes* notes) {
    if ((freqs_hz >= lowest_audible_hz && freqs_hz <= highest_audible_hz).any())
        return;
    const bool too_high = freqs_hz.maxCoeff() > highest_audible_hz;
    add_note(notes, "no mode can be heard: the ",
             too_high ? words("lowest is at ", format_number(freqs_hz.minCoeff() / 1000, 3), " kHz")
                      : words("highest is at ", format_number(freqs_hz.maxCoeff(), 3), " Hz"),
             ". It is ", format_number(size_m, 4), " m long; is the unit right? If not, send 'unit' or 'size'");
}

/// Where a strike wakes the loud modes best, and misses few of the others.
Position liveliest_place(const Surface& surface, const Vector& weights) {
    Point best = Point::Zero();
    double most = -infinity;
    for (const auto& [a, b, c] : surface.mesh().triangles) { // Their middles, since a point on an edge has two faces
        const Matrix& values = surface.values();
        const Vector squares = ((values.row(a) + values.row(b) + values.row(c)) / 3).cwiseAbs2();
        if (const double worth = (squares.array() + 0.01).log().matrix().dot(weights); worth > most) {
            most = worth;
            best = (surface.mesh().points[a] + surface.mesh().points[b] + surface.mesh().points[c]) / 3;
        }
    }
    const Point place = surface.place_of(best).cwiseMax(0).cwiseMin(1);
    return {place.x(), place.y(), place.z()};
}

} // namespace

void SolidSpec::validate() const {
    material.validate();
    if (!(unit_m.value_or(1) > 0) || !(size_m.value_or(1) >= 1e-6 && size_m.value_or(1) <= 1e4))
        fail("the size must be from 1e-6 to 10000 m");
    if (!(thickness_m >= 0))
        fail("the thickness must not be negative");
    if (clamp &&
        !(clamp->low.minCoeff() >= 0 && clamp->high.maxCoeff() <= 1 && (clamp->high - clamp->low).minCoeff() >= 0))
        fail("the corners of the clamp must be from 0 to 1, the lower one first");
    if (grain_axis && (*grain_axis < 0 || *grain_axis > 2))
        fail("the grain must be along x, y or z");
    if (modes < 1 || modes > limits::lowest_modes)
        fail("the count must be from 1 to the limit of ", limits::lowest_modes);
    if (!(radiation >= 0 && radiation <= 1))
        fail("the radiation must be from 0 to 1");
}

Solid make_solid(const SolidSpec& spec, Notes* notes, Progress progress, std::shared_ptr<const SolidSolution> earlier) {
    spec.validate();
    if (!spec.mesh)
        fail("there is no object yet; send 'read FILE', 'revolve', 'outline' or 'bar'");
    const double size_m = size_in_metres(spec, notes);
    const double thickness = spec.thickness_m / size_m;
    if (thickness > 2 && thickness < infinity)
        fail("the thickness is ", spec.thickness_m, " m, and the whole is only ", size_m,
             " m long; it is always in metres");
    if (!earlier || !earlier->serves(spec, thickness))
        earlier = std::make_shared<const SolidSolution>(solve_solid(spec, thickness, notes, progress));
    const SolidSolution& solution = *earlier;
    const Material& material = spec.material;
    const double unit_kg = material.density_kg_m3 * std::pow(size_m, 3);
    const Vector angular =
        solution.squares.cwiseSqrt() * (std::sqrt(material.young_pa / material.density_kg_m3) / size_m);

    note_if_inaudible(angular / two_pi, size_m, notes);

    // A blow gives each mode a velocity, and a displacement of that over its angular frequency, which is what a contact
    // pickup has. The pressure in the air is the velocity times the root of how well the mode radiates.
    const Vector efficiencies = radiation_efficiencies(*solution.surface, angular * (size_m / air_speed_m_s));
    const Eigen::ArrayXd displacements = solution.peaks.array().square() / angular.array();
    const Vector weights =
        displacements * (angular.array() * efficiencies.array().max(1e-12).sqrt()).pow(spec.radiation);
    const Vector audible = (angular.array() <= std::max(angular(0), two_pi * highest_audible_hz)).cast<double>();
    const Position place = liveliest_place(*solution.surface, audible.cwiseQuotient(angular.cwiseAbs2()));
    Model model;
    model.kind = BodyKind::other;
    model.input_gains.resize(angular.size(), 1);
    for (Index k = 0; k < angular.size(); ++k) {
        model.poles.push_back({angular(k) / two_pi, material.loss_factor * angular(k) / 2});
        Shape& shape = model.shapes.emplace_back();
        shape.kind = ShapeKind::surface;
        shape.m = static_cast<double>(k);
        shape.surface = solution.surface;
        shape.inverse_mass_per_kg = std::pow(solution.peaks(k), 2) / unit_kg;
        model.input_gains(k) = ShapeReader().gain(shape, Side::input, place);
    }
    const double total =
        (model.input_gains.col(0).real().array().square().max(1e-4) * weights.array() * audible.array()).sum();
    model.output_gains = model.input_gains;
    for (Index k = 0; k < angular.size(); ++k)
        scale_mode(model, k, TypedMode{model.poles[k].freq_hz, weights(k) / total}.residue());
    return {std::move(model),     solution.extent * size_m, solution.volume * unit_kg,
            solution.error_cents, solution.unknowns,        std::move(earlier)};
}

} // namespace modal
