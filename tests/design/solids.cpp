// The frequencies are Lamb's for the sphere, Leissa's for the plates, and of Ritz solutions for the rest.
#include "../support/support.hpp"

#include "io/mesh_file.hpp"
#include "io/model_file.hpp"

#include <Eigen/Geometry>

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(solids_tests)

constexpr double young_pa = 2e11;
constexpr double density = 7850;
const double shear_speed = std::sqrt(young_pa / 2.6 / density);

SolidSpec solid_of(Mesh mesh, Index modes, Quality quality = Quality::draft) {
    SolidSpec spec;
    spec.mesh = std::make_shared<const Mesh>(std::move(mesh));
    spec.material.poisson = 0.3;
    spec.modes = modes;
    spec.quality = quality;
    return spec;
}

Mesh moved(Mesh mesh, const Point& by, double angle = 0) {
    for (Point& point : mesh.points)
        point = Eigen::AngleAxisd(angle, Point(1, 2, 3).normalized()) * point + by;
    return mesh;
}

Mesh together(Mesh mesh, const Mesh& other) {
    const auto first = static_cast<int>(mesh.points.size());
    mesh.points.insert(mesh.points.end(), other.points.begin(), other.points.end());
    for (const Triangle& triangle : other.triangles)
        mesh.triangles.push_back({triangle[0] + first, triangle[1] + first, triangle[2] + first});
    return mesh;
}

PlanePoints arc(double radius, double from, double to, int steps) {
    PlanePoints points;
    for (int k = 0; k <= steps; ++k) {
        const double angle = from + (to - from) * k / steps;
        points.emplace_back(std::abs(radius * std::sin(angle)), -radius * std::cos(angle));
    }
    return points;
}

Mesh steel_bar() {
    return make_bar(0.3, 0.03, {0.01});
}
std::vector<double> steel_bar_hz() {
    return {574.40, 1573.22, 1671.32, 2936.52, 3055.59};
}

/// Also that the estimate is honest, as far as the truth's own digits can tell.
Solid check_solid(const SolidSpec& spec, const std::vector<double>& truth, double most_cents, double unit_hz = 1) {
    Solid solid = make_solid(spec);
    for (Index k = 0; k < count(truth); ++k) {
        const double error = std::abs(cents(solid.model.poles.at(k).freq_hz, truth[k] * unit_hz));
        BOOST_TEST(error < most_cents, "mode " << k << " is " << error << " cents off");
        BOOST_TEST(error < 3 * solid.error_cents + 0.5);
    }
    return solid;
}

BOOST_AUTO_TEST_CASE(a_sphere_and_a_cube_have_every_repeated_mode, *takes_s(1)) {
    std::vector<double> lamb;
    for (const auto& [value, times] : {std::pair{2.50113, 5}, {2.64622, 5}, {3.52999, 3}, {3.86470, 7}, {3.93740, 7}})
        lamb.insert(lamb.end(), times, value);
    const Solid ball = check_solid(solid_of(revolve(arc(0.1, 0, pi, 64)), 27), lamb, 3, shear_speed / 0.1 / two_pi);
    BOOST_TEST(ball.mass_kg == 4 * pi / 3 * 1e-3 * density, boost::test_tools::tolerance(1e-3));
    for (const double angle : {0.0, 0.9})
        check_solid(solid_of(moved(make_bar(0.1, 0.1, {0.1}), {3, 1, 2}, angle), 11),
                    {0.90911, 0.90911, 1.22421, 1.22421, 1.22421, 1.24499, 1.24499, 1.24499, 1.41421, 1.41421, 1.41421},
                    3, shear_speed / 0.2);
}

BOOST_AUTO_TEST_CASE(a_bar_is_the_same_turned_and_moved) {
    check_solid(solid_of(steel_bar(), 5), steel_bar_hz(), 3);
    check_solid(solid_of(moved(steel_bar(), {-2, 1, 4}, 2.1), 5), steel_bar_hz(), 3);
}

BOOST_AUTO_TEST_CASE(free_plates) {
    const double plate_hz = 0.002 * std::sqrt(young_pa / 12 / 0.91 / density) / two_pi;
    SolidSpec square = solid_of(fill_outline({{0, 0}, {0, 1}, {1, 1}, {1, 0}}), 7);
    CHECK_ERROR(make_solid(square), "thickness METRES");
    square.thickness_m = 0.002;
    check_solid(square, {13.468, 19.596, 24.270, 34.801, 34.801, 61.093, 61.093}, 3, plate_hz);
    check_solid(solid_of(revolve({{0, 0}, {1, 0}, {1, 0.002}, {0, 0.002}}), 7),
                {5.3583, 5.3583, 9.0031, 12.439, 12.439, 20.475, 20.475}, 3, plate_hz);
}

BOOST_AUTO_TEST_CASE(a_thin_hemisphere, *takes_s(4)) {
    PlanePoints section = arc(1.0025, 0, pi / 2, 48);
    for (const Eigen::Vector2d& point : arc(0.9975, pi / 2, 0, 48))
        section.push_back(point);
    check_solid(solid_of(revolve(section), 8, Quality::normal),
                {5.224, 5.224, 14.469, 14.469, 27.55, 27.55, 44.14, 44.14}, 10);
}

BOOST_AUTO_TEST_CASE(a_stem_with_sharp_corners, *takes_s(8)) {
    // In mm. The truth is from quadratic triangles on the section, for one harmonic at a time. On an even grid, the
    // pair in which the foot rocks is 87 cents sharp.
    const PlanePoints section{{0, 0},    {35, 0},   {35, 4},     {4, 4},      {4, 80},       {22, 90},   {36, 110},
                              {40, 135}, {34, 180}, {32.5, 180}, {38.5, 135}, {34.5, 110.5}, {21, 91.5}, {0, 84}};
    SolidSpec spec = solid_of(revolve(section), 16, Quality::normal);
    spec.material = named_material("soda-lime");
    check_solid(spec,
                {445.1, 471.7, 471.7, 948.1, 948.1, 1272.6, 1272.6, 2549.3, 2549.3, 3106.4, 4570.2, 4570.2, 4728.7,
                 4728.7, 5393.9, 5393.9},
                20);
}

BOOST_AUTO_TEST_CASE(a_clamped_bar_is_a_cantilever) {
    const double beam_hz = 0.002 * std::sqrt(young_pa / 12 / density) / two_pi;
    SolidSpec spec = solid_of(make_bar(1, 0.004, {0.002}), 3);
    for (const double held : {0.0, 0.237}) { // At its end, and along a part that is no whole number of cells
        spec.clamp = Region{{0, 0, 0}, {held, 1, 1}};
        check_solid(spec, {3.5160, 2 * 3.5160, 22.0345}, 3, beam_hz / std::pow(1 - held, 2));
    }
    spec.clamp = Region{{0, 0, 0}, {1, 1, 1}};
    CHECK_ERROR(make_solid(spec), "holds all of it");
}

BOOST_AUTO_TEST_CASE(a_spruce_plate_bends_as_beams_along_and_across_its_grain) {
    // Its Poisson's ratios multiply to only 0.011, which can add up to 9 cents.
    SolidSpec spec = solid_of(make_bar(0.5, 0.2, {0.001}), 8);
    spec.material = named_material("Spruce");
    const auto beam_hz = [](double young, double length) {
        return 22.373 * 0.001 * std::sqrt(young / 12 / 400) / two_pi / length / length;
    };
    for (const bool across : {false, true}) {
        spec.grain_axis = across ? std::optional(1) : std::nullopt;
        const Model model = make_solid(spec).model;
        for (const double wanted :
             {beam_hz(11.9e9 * (across ? 0.078 : 1), 0.5),
              across ? beam_hz(11.9e9 * 0.078, 0.5) * 61.673 / 22.373 : beam_hz(11.9e9 * 0.078, 0.2)})
            BOOST_TEST(std::any_of(model.poles.begin(), model.poles.end(),
                                   [&](const Pole& pole) { return std::abs(cents(pole.freq_hz, wanted)) < 10; }),
                       wanted);
    }
}

BOOST_AUTO_TEST_CASE(a_slot_far_narrower_than_a_cell_stays_open) {
    // Two leaves of 0.4 m on a held root ring as two cantilevers. Glued, they would be an octave higher.
    SolidSpec spec = solid_of(
        fill_outline(
            {{0, 0}, {0.5, 0}, {0.5, 0.001}, {0.1, 0.001}, {0.1, 0.0011}, {0.5, 0.0011}, {0.5, 0.0021}, {0, 0.0021}}),
        2);
    spec.thickness_m = 0.003;
    spec.clamp = Region{{0, 0, 0}, {0.2, 1, 1}};
    check_solid(spec, {3.5160, 3.5160}, 5, 0.001 * std::sqrt(young_pa / 12 / density) / two_pi / 0.16);
}

BOOST_AUTO_TEST_CASE(a_damaged_mesh_rings_as_the_clean_one) {
    const Mesh clean = make_bar(0.3, 0.03, std::vector(31, 0.01));
    Random random(3);
    Mesh soup;
    for (const Triangle& triangle : clean.triangles) {
        const double luck = random.uniform(0, 1);
        for (int copy = 0; copy < (luck < 0.03 ? 0 : luck < 0.15 ? 2 : 1); ++copy) {
            const auto first = static_cast<int>(soup.points.size());
            for (const int corner : triangle)
                soup.points.emplace_back(1000 * clean.points[corner] + 1e-5 * random.noise(3));
            soup.triangles.push_back(random.uniform(0, 1) < 0.6 ? Triangle{first, first + 2, first + 1}
                                                                : Triangle{first, first + 1, first + 2});
        }
    }
    Notes notes;
    make_solid(solid_of(soup, 1), &notes);
    BOOST_TEST(contains(notes.at(0), "taken as mm"));
    BOOST_TEST(contains(notes.at(1), "capped"));
    check_solid(solid_of(soup, 5), steel_bar_hz(), 3);
}

BOOST_AUTO_TEST_CASE(shells_that_touch_or_overlap_are_one_body, *takes_s(1)) {
    const Mesh left = make_bar(0.17, 0.03, {0.01});
    for (const Mesh& mesh :
         {together(left, moved(make_bar(0.13, 0.03, {0.01}), {0.17, 0, 0})), together(left, moved(left, {0.13, 0, 0})),
          together(moved(make_bar(0.3, 0.03, {0.004}), {0, 0, -0.006}), make_bar(0.3, 0.03, std::vector(4, 0.006)))}) {
        const Solid solid = check_solid(solid_of(mesh, 5), steel_bar_hz(), 3);
        BOOST_TEST(solid.mass_kg == 0.7065, boost::test_tools::tolerance(1e-3));
    }
    Notes notes;
    const SolidSpec apart = solid_of(together(steel_bar(), moved(left, {0, 0.0305, 0})), 5);
    BOOST_TEST(std::abs(cents(make_solid(apart, &notes).model.poles[0].freq_hz, 574.40)) < 3);
    BOOST_TEST(contains(notes.at(0), "other 36%"));
    const Mesh hollow = together(make_bar(1, 1, {1}), moved(make_bar(0.8, 0.8, {0.8}), {0.1, 0.1, -0.1}));
    BOOST_TEST(make_solid(solid_of(hollow, 1)).mass_kg == (1 - 0.512) * density, boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(shapes_are_signed_and_scaled_by_mass) {
    const Solid solid = make_solid(solid_of(make_bar(1, 0.02, {0.005}), 2));
    const ShapeReader reader;
    const auto at = [&](Index mode, double x) {
        return reader.gain(solid.model.shapes[mode], Side::input, {x, 0.5}).real();
    };
    // A free beam's first shape is 2 at its ends, -1.2156 in its middle and 0 at 0.2242, for a mean square of 1.
    BOOST_TEST(at(0, 0.5) / at(0, 0) == -0.6078, boost::test_tools::tolerance(3e-3));
    BOOST_TEST(std::abs(at(0, 0.2242)) < 2e-3);
    BOOST_TEST(std::abs(at(1, 0.5)) < 2e-3);
    BOOST_TEST(at(0, 0) * at(0, 0) * solid.model.shapes[0].inverse_mass_per_kg == 4 / 0.785,
               boost::test_tools::tolerance(3e-3));
    BOOST_TEST(reader.gain(solid.model.shapes[0], Side::input, {0.5, 0.5, 0}).real() == -at(0, 0.5),
               boost::test_tools::tolerance(3e-3));
}

BOOST_AUTO_TEST_CASE(modes_that_radiate_little_are_quiet) {
    // A slow bar moves air from one side to the other, at wave numbers that leave under a thousandth of the power.
    SolidSpec spec = solid_of(steel_bar(), 12);
    spec.size_m = 0.3;
    const Solid heard = make_solid(spec);
    spec.radiation = 0;
    const Solid felt = make_solid(spec, nullptr, {}, heard.solution);
    const auto rise_db = [](const Model& model) {
        return to_db(std::abs(model.shapes[8].weight / model.shapes[0].weight));
    };
    const double velocity_db = to_db(heard.model.poles[8].freq_hz / heard.model.poles[0].freq_hz);
    BOOST_TEST(rise_db(heard.model) - rise_db(felt.model) - velocity_db > 20);
}

/// One of Lamb's families of modes, for a Poisson's ratio of 0.1.
struct SphereFamily {
    int degree;
    Index first_mode;
    double frequency;     ///< Times the radius, in radians, over the speed of shear waves
    double normal_motion; ///< Its mean square over the surface, over that of all motion in the whole ball
};

/// The efficiency of a sphere is 1 / |x h'(x)|^2, with Hankel's function h of that degree.
double sphere_efficiency(int degree, double ka) {
    const double x = ka * ka;
    return std::array{x / (1 + x), x * x / (4 + x * x), x * x * x / (81 + 9 * x - 2 * x * x + x * x * x)}.at(degree);
}

BOOST_AUTO_TEST_CASE(a_sphere_is_as_loud_as_its_velocity_and_efficiency_say, *takes_s(1)) {
    const std::array<SphereFamily, 3> families{
        {{0, 13, 3.39771, 1.15637}, {1, 10, 3.07374, 0.31772}, {2, 5, 2.61523, 0.77888}}};
    SolidSpec spec = solid_of(revolve(arc(0.1, 0, pi, 64)), 14);
    Solid ball;
    // From steel, which radiates in full, to a jelly that is far smaller than its waves in air.
    for (const auto& [shear_m_s, most_db] : {std::pair{3000.0, 0.2}, {100.0, 1.0}, {20.0, 1.0}}) {
        spec.material = {2.2 * density * shear_m_s * shear_m_s, 0.1, density, 0};
        ball = make_solid(spec, nullptr, {}, ball.solution);
        std::vector<double> excess_db;
        for (const auto& [degree, first_mode, frequency, normal_motion] : families) {
            const int modes = 2 * degree + 1;
            double level = 0; // Of the whole family, which is the same wherever it is struck
            for (Index k = first_mode; k < first_mode + modes; ++k) {
                BOOST_TEST(std::abs(cents(ball.model.poles[k].freq_hz, frequency * shear_m_s / 0.1 / two_pi)) < 3);
                level += std::abs(ball.model.input_gains(k) * ball.model.output_gains(k));
            }
            const double efficiency = sphere_efficiency(degree, frequency * shear_m_s / 343);
            excess_db.push_back(to_db(level / (modes * normal_motion * std::sqrt(efficiency))));
        }
        for (const int degree : {1, 2})
            BOOST_TEST(std::abs(excess_db[degree] - excess_db[0]) < most_db,
                       shear_m_s << " m/s, degree " << degree << ": " << excess_db[degree] - excess_db[0] << " dB");
    }
}

BOOST_AUTO_TEST_CASE(maple_twists_and_bends_as_the_wood_handbook_says) {
    const auto lowest_hz = [](Mesh mesh, Index mode) {
        SolidSpec spec = solid_of(std::move(mesh), mode + 1);
        spec.material = named_material("maple");
        spec.grain_axis = 0;
        return make_solid(spec).model.poles[mode].freq_hz;
    };
    // A strip across the grain bends by E_R. One along it first bends twice, and then twists by G_LR.
    BOOST_TEST(std::abs(cents(lowest_hz(make_bar(0.01, 0.5, {0.002}), 0),
                              22.373 * 0.002 * std::sqrt(0.132 * 12.6e9 / 12 / 700) / two_pi / 0.25)) < 3);
    const double twist_hz = 0.0005 / 0.04 * std::sqrt(0.111 * 12.6e9 / 700) / 0.5;
    BOOST_TEST(std::abs(cents(lowest_hz(make_bar(0.5, 0.04, {0.0005}), 2), twist_hz)) < 20);
}

BOOST_AUTO_TEST_CASE(size_stiffness_and_density_need_no_new_solve) {
    SolidSpec spec = solid_of(steel_bar(), 5);
    const Solid first = make_solid(spec);
    spec.size_m = 0.6;
    spec.material = {young_pa * 9, 0.3, density * 4, 0.01};
    const Solid second = make_solid(spec, nullptr, {}, first.solution);
    BOOST_TEST(second.solution == first.solution);
    BOOST_TEST(second.model.poles[0].freq_hz == 0.75 * first.model.poles[0].freq_hz,
               boost::test_tools::tolerance(1e-12));
    BOOST_TEST(second.model.poles[0].t60_s() == 2.2 / 0.01 / second.model.poles[0].freq_hz,
               boost::test_tools::tolerance(1e-3));
    BOOST_TEST(second.mass_kg == 32 * first.mass_kg, boost::test_tools::tolerance(1e-12));
    spec.material.poisson = 0.2;
    BOOST_TEST(make_solid(spec, nullptr, {}, first.solution).solution != first.solution);
}

BOOST_AUTO_TEST_CASE(a_saved_model_keeps_its_shapes, *takes_s(1)) {
    const Model made = make_solid(solid_of(make_bar(0.3, 0.2, {0.02, 0.01, 0.02}), 64)).model;
    const std::string text = native_text(made);
    BOOST_TEST(text.size() < 2'000'000U);
    const Model read = parse_model(text);
    for (Index k = 0; k < 64; ++k)
        BOOST_TEST(ShapeReader().gain(read.shapes[k], Side::output, {0.3, 0.9, 0.1}) ==
                   ShapeReader().gain(made.shapes[k], Side::output, {0.3, 0.9, 0.1}));
    const Model saved = read_model(MODAL_TEST_FILES "/version-3.json");
    BOOST_TEST(ShapeReader().gain(saved.shapes.at(1), Side::input, {0.25, 0.5, 1}).real() == -0.5,
               boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(bad_shapes_say_why) {
    CHECK_ERROR(revolve({{1, 0}, {2, 1}, {2, 0}, {1, 2}}), "crosses itself");
    CHECK_ERROR(revolve({{-1, 0}, {2, 1}, {2, 0}}), "negative");
    CHECK_ERROR(fill_outline({{0, 0}, {1, 1}, {2, 2}}), "encloses nothing");
    CHECK_ERROR(named_material("cheese"), "bronze");
    CHECK_ERROR(make_solid(solid_of(steel_bar(), 513)), "limit of 512");
    ProgressState state;
    state.cancelled = true;
    BOOST_CHECK_THROW(make_solid(solid_of(steel_bar(), 1), nullptr, Progress(state)), Cancelled);
}

BOOST_AUTO_TEST_CASE(published_meshes, *takes_s(2) * boost::unit_test::precondition(has_data)) {
    SolidSpec fork = solid_of(read_mesh(data_path("meshes/fork_TET-1-0.msh")), 4);
    fork.material = {207e9, 0.33, 7829, 0};
    const Model model = make_solid(fork).model;
    const std::array published_hz{440.05, 673.51, 1689.30, 1825.55};
    for (Index k = 0; k < 4; ++k)
        BOOST_TEST(std::abs(cents(model.poles[k].freq_hz, published_hz[k])) < 15);
    CHECK_ERROR(make_solid(solid_of(read_mesh(data_path("meshes/teapot.stl")), 1)), "thickness");
    for (const std::string name :
         {"bowl.stl", "makealot_bell.stl", "evo_bowl_col.obj"}) { // All round, so their first modes are a pair
        const Model round = make_solid(solid_of(read_mesh(data_path("meshes/" + name)), 2)).model;
        BOOST_TEST(cents(round.poles[1].freq_hz, round.poles[0].freq_hz) < 15, name);
    }
}

BOOST_AUTO_TEST_SUITE_END()
