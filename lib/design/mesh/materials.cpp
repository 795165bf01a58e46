#include "../mesh.hpp"

#include "../../base/strings.hpp"

namespace modal {
namespace {

// From the Wood Handbook (Forest Products Laboratory). It lacks rosewood, for which Honduras mahogany stands in. It
// also lacks maple's rolling shear, G_RT, which is estimated from the other hardwoods'.
constexpr Orthotropy sitka_spruce{0.078, 0.043, 0.064, 0.061, 0.003, 0.372, 0.467, 0.435};
constexpr Orthotropy sugar_maple{0.132, 0.065, 0.111, 0.063, 0.021, 0.424, 0.476, 0.774};
constexpr Orthotropy mahogany{0.107, 0.064, 0.066, 0.086, 0.028, 0.314, 0.533, 0.600};

} // namespace

void Material::validate() const {
    if (!(young_pa >= 1 && young_pa <= 1e14))
        fail("Young's modulus must be from 1 to 1e14 Pa; steel has 2e11");
    if (!(poisson > -0.95 && poisson <= 0.495))
        fail("Poisson's ratio must be above -0.95 and at most 0.495");
    if (!(density_kg_m3 >= 1e-3 && density_kg_m3 <= 1e6))
        fail("the density must be from 0.001 to 1e6 kg/m^3");
    if (!(loss_factor >= 0 && loss_factor <= 1))
        fail("the loss factor must be from 0 to 1");
}

Material named_material(const std::string& name) {
    const std::vector<std::pair<std::string, Material>> table{
        {"steel", {}},
        {"iron", {110e9, 0.26, 7200, 2e-3}},
        {"bronze", {105e9, 0.33, 8600, 3e-4}},
        {"brass", {100e9, 0.34, 8500, 5e-4}},
        {"aluminium", {70e9, 0.35, 2700, 1e-4}},
        {"glass", {62e9, 0.20, 2600, 1e-3}},
        {"soda-lime", {72e9, 0.22, 2520, 1e-3}},
        {"borosilicate", {65e9, 0.20, 2235, 1e-3}},
        {"lead-crystal", {58e9, 0.22, 3000, 5e-4}},
        {"ceramic", {72e9, 0.19, 2700, 1e-3}},
        {"stone", {55e9, 0.25, 2700, 4e-3}},
        {"plastic", {3e9, 0.37, 1190, 0.04}},
        {"spruce", {11.9e9, 0.372, 400, 0.007, sitka_spruce}},
        {"maple", {12.6e9, 0.424, 700, 0.009, sugar_maple}},
        {"rosewood", {21e9, 0.314, 1000, 0.004, mahogany}},
    };
    const std::string wanted = lower_case(name) == "aluminum" ? "aluminium" : lower_case(name);
    std::string names;
    for (const auto& [known, material] : table) {
        if (known == wanted)
            return material;
        names += " " + known;
    }
    fail("there is no material ", in_quotes(name), ". Give four numbers, or one of", names);
}

} // namespace modal
