#include "../support/playing.hpp"
#include "io/setup_file.hpp"
#include "io/variables.hpp"
#include "model/response.hpp"
#include "model/sampling.hpp"

#include <Eigen/LU>

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

/// Equal masses of 1 g between two walls, or with free ends.
MechanicalSystem chain(Index masses, Index drive, Index listen, bool walls = true) {
    Matrix k = 2 * Matrix::Identity(masses, masses);
    k.diagonal(1).setConstant(-1);
    k.diagonal(-1).setConstant(-1);
    if (!walls)
        k(0, 0) = k(masses - 1, masses - 1) = 1;
    return {1e-3 * Matrix::Identity(masses, masses), 1e5 * k, {}, 0, 0, Vector::Unit(masses, drive),
            Vector::Unit(masses, listen).transpose()};
}

/// Straight from the equation of motion.
Complex direct(const MechanicalSystem& system, Complex s) {
    ComplexMatrix dynamic =
        (s * s + s * system.rayleigh_alpha_per_s) * system.mass + (1.0 + s * system.rayleigh_beta_s) * system.stiffness;
    if (system.damping.size() > 0)
        dynamic += s * system.damping;
    return (system.c * dynamic.partialPivLu().solve(ComplexMatrix(system.b)))(0) *
           std::pow(s, static_cast<int>(system.motion));
}

void check_response(const MechanicalSystem& system, const std::string& name) {
    const Conversion result = diagonalize(system);
    for (const Complex s : {Complex(1, 300), Complex(5, 7000), Complex(0, 15000)}) {
        const double error = to_db(std::abs(transfer(result.model, s)(0) / direct(system, s) - 1.0));
        BOOST_TEST(error < -140, name << ", motion " << static_cast<int>(system.motion) << ": " << error);
    }
    BOOST_TEST(result.residual_db < -120, name << ": " << result.residual_db);
}

} // namespace

BOOST_AUTO_TEST_SUITE(mechanics_tests)

BOOST_AUTO_TEST_CASE(a_chain_has_its_closed_form_frequencies) {
    const Model model = diagonalize(chain(60, 0, 0)).model;
    BOOST_REQUIRE(model.modes() == 60);
    for (Index k = 0; k < 60; ++k) {
        BOOST_TEST(cents(model.poles[k].freq_hz, 1e4 / pi * std::sin(pi * static_cast<double>(k + 1) / 122)) < 1e-8);
        BOOST_TEST(model.poles[k].decay_per_s == 0);
    }
}

BOOST_AUTO_TEST_CASE(every_kind_of_system_has_the_response_of_its_equation) {
    for (const Motion motion : {Motion::displacement, Motion::velocity, Motion::acceleration})
        for (const bool walls : {true, false}) {
            MechanicalSystem system = chain(6, 1, 1, walls);
            system.motion = motion;
            check_response(system, "undamped");
            system.rayleigh_alpha_per_s = 3;
            system.rayleigh_beta_s = 2e-4;
            check_response(system, "Rayleigh, partly overdamped");
            system.mass(3, 3) = system.mass(4, 4) = 0;
            check_response(system, "massless");
            system.damping = 2 * Vector::Unit(6, 2).asDiagonal().toDenseMatrix();
            check_response(system, "one damper");
            system.damping(3, 3) = 1;
            check_response(system, "a damper without mass");
            system.stiffness(1, 2) *= 0.99;
            check_response(system, "not symmetric");
        }
}

BOOST_AUTO_TEST_CASE(a_massless_coordinate_gives_way_at_once) {
    MechanicalSystem system = chain(4, 2, 2);
    system.mass(2, 2) = 0;
    check_response(system, "driven where there is no mass");
    system.motion = Motion::velocity;
    CHECK_ERROR(diagonalize(system), "without mass");
    system.rayleigh_beta_s = 1e-5;
    check_response(system, "the same, damped");
}

BOOST_AUTO_TEST_CASE(critical_damping_is_a_block) {
    const MechanicalSystem system{Matrix{{1}}, Matrix{{1e6}}, Matrix{{2e3}}, 0, 0, Matrix{{1}}, Matrix{{1}}};
    BOOST_TEST(diagonalize(system).model.blocks.size() == 1U);
    check_response(system, "critical");
}

BOOST_AUTO_TEST_CASE(modes_at_a_node_are_left_out_until_a_position_wakes_them) {
    const Conversion middle = diagonalize(chain(5, 2, 0));
    BOOST_TEST(middle.left_out == 2);
    BOOST_TEST(pole_count(middle.model) == 3);
    BOOST_TEST(list_modes(middle.model, 48000).size() == 3U);
}

BOOST_AUTO_TEST_CASE(positions_along_the_coordinates_equal_other_ports) {
    for (const Motion motion : {Motion::displacement, Motion::acceleration})
        for (const int kind : {0, 1, 2}) {
            const auto make = [&](Index drive, Index listen) {
                MechanicalSystem system = chain(5, drive, listen, kind != 2 || motion == Motion::acceleration);
                system.motion = motion;
                if (kind == 1)
                    system.damping = 0.1 * Vector::Unit(5, 1).asDiagonal().toDenseMatrix();
                return diagonalize(system).model;
            };
            Bank bank;
            bank.set_model(share(make(2, 0)));
            bank.set_position(Side::input, std::nullopt, {0.75});
            bank.set_position(Side::output, 0, {0.75});
            BOOST_TEST(error_db(play(bank, impulse(500)), play(make(3, 3), impulse(500))) < -160);
        }
}

BOOST_AUTO_TEST_CASE(negative_stiffness_is_refused) {
    MechanicalSystem system = chain(3, 0, 0);
    system.stiffness(1, 1) = -1;
    CHECK_ERROR(diagonalize(system), "unstable");
    CHECK_ERROR(coordinate_ports(system.mass, {3}), "no coordinate 3");
}

BOOST_AUTO_TEST_CASE(the_shaft_has_its_published_modes, *utf::precondition(has_data) * utf::precondition(has_matio)) {
    SystemSetup setup;
    read_setup(data_path("statespace/shaft.mat"), setup);
    const Conversion result = setup.convert(48000);
    const auto modes = list_modes(result.model, 48000);
    const std::array published{8.9593, 56.5655, 159.2386};
    for (std::size_t k = 0; k < published.size(); ++k)
        BOOST_TEST(std::abs(modes.at(k).freq_hz - published[k]) < 1e-4);
    BOOST_TEST_MESSAGE("shaft: residual " << result.residual_db << ", left out " << result.left_out);
}

BOOST_AUTO_TEST_CASE(a_stiff_beam_plays_its_continuous_response,
                     *utf::precondition(has_data) * utf::precondition(has_matio)) {
    SystemSetup setup;
    read_setup(data_path("statespace/LF10.mat"), setup);
    const Variables file = read_variables(data_path("statespace/LF10.mat"), {"M", "K", "D", "B", "C"});
    const MechanicalSystem beam{file.real("M"), file.real("K"), file.real("D"), 0, 0, file.real("B"), file.real("C")};
    const ComplexVector played = play(setup.convert(48000).model, impulse(24000));
    double worst = 0;
    double peak = 0;
    for (const double freq_hz : Vector(Vector::LinSpaced(101, 0, 1000))) {
        const ComplexVector wave =
            (Complex(0, two_pi * freq_hz / 48000) * Eigen::ArrayXd::LinSpaced(24000, 0, 23999)).exp();
        worst = std::max(worst, std::abs(wave.dot(played) - direct(beam, {0, two_pi * freq_hz})));
        peak = std::max(peak, std::abs(direct(beam, {0, two_pi * freq_hz})));
    }
    BOOST_TEST_MESSAGE("LF10: " << to_db(worst / peak));
    BOOST_TEST(to_db(worst / peak) < -120);
}

BOOST_AUTO_TEST_SUITE_END()
