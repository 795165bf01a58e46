#include "design/shapes.hpp"
#include "../support/playing.hpp"

#include <boost/math/special_functions/bessel.hpp>

using namespace modal;
using namespace modal::test;

namespace {

Model body(Body kind, Index modes = 12) {
    BodySpec spec;
    spec.body = kind;
    spec.modes = modes;
    spec.freq_hz = 100;
    return make_body(spec);
}

void check_ratios(const Model& model, const std::vector<double>& ratios) {
    for (Index k = 0; k < count(ratios); ++k)
        BOOST_TEST(cents(model.poles[k].freq_hz, 100 * ratios[k]) < 0.002);
}

double shape_at(const Model& model, Index mode, Position position) {
    return ShapeReader(model.shapes).gain(model.shapes[mode], Side::input, position).real();
}

Vector sound(const Model& model, Position strike, Position pickup) {
    Bank bank;
    bank.set_model(share(model));
    bank.set_position(Side::input, std::nullopt, strike);
    bank.set_position(Side::output, std::nullopt, pickup);
    return play(bank, impulse(2000));
}

} // namespace

BOOST_AUTO_TEST_SUITE(shapes_tests)

BOOST_AUTO_TEST_CASE(frequencies_are_the_textbooks) {
    check_ratios(body(Body::bar), {1, 2.756539, 5.403918, 8.932950});
    check_ratios(body(Body::cantilever), {1, 6.266893, 17.547485});
    check_ratios(body(Body::membrane), {1, 1.593341, 1.593341, 2.135549, 2.135549, 2.295417});
    check_ratios(body(Body::rectangle), {1, std::sqrt(2.5), std::sqrt(2.5), 2});
    check_ratios(body(Body::plate), {1, 2.5, 2.5, 4, 5, 5});
    BodySpec spec{Body::tube, 100, 3, {}, 0.01, 2, true};
    check_ratios(make_body(spec), {1, 3, 5});
    spec.body = Body::string;
    check_ratios(make_body(spec), {1, 2 * std::sqrt(1.04 / 1.01)});
    spec.body = Body::plate;
    check_ratios(make_body(spec), {1, 8. / 5, 13. / 5});
}

BOOST_AUTO_TEST_CASE(a_plate_of_20000_misses_no_mode) {
    std::vector<double> squares;
    for (int m = 1; m < 200; ++m)
        for (int n = 1; n < 200; ++n)
            squares.push_back((m * m + n * n) / 2.0);
    std::sort(squares.begin(), squares.end());
    squares.resize(20000);
    check_ratios(body(Body::plate, 20000), squares);
}

BOOST_AUTO_TEST_CASE(a_large_membrane_matches_boosts_bessel_functions) {
    // In 64-bit ARM's long double, Boost 1.74 misses zeros of J_0.
    const boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;
    const Model model = body(Body::membrane, 3000);
    std::vector<double> zeros;
    for (int order = 0; order < 115; ++order)
        for (int k = 1; k == 1 || zeros.back() < 115; ++k)
            zeros.insert(zeros.end(), order == 0 ? 1 : 2,
                         boost::math::cyl_bessel_j_zero(static_cast<double>(order), k, in_double));
    std::sort(zeros.begin(), zeros.end());
    for (Index k = 0; k < 3000; k += 7) {
        BOOST_TEST(cents(model.poles[k].freq_hz, 100 * zeros[k] / zeros[0]) < 1e-4);
        const Shape& shape = model.shapes[k];
        if (shape.kind == ShapeKind::round_cosine)
            BOOST_TEST(std::abs(shape_at(model, k, {0.83, 0}) -
                                boost::math::cyl_bessel_j(shape.m, 0.83 * zeros[k], in_double)) < 1e-7);
    }
    BOOST_TEST(body(Body::membrane, limits::modes).modes() == limits::modes);
}

BOOST_AUTO_TEST_CASE(beam_shapes_are_orthonormal_up_to_the_100th) {
    for (const Body kind : {Body::bar, Body::cantilever}) {
        const Model model = body(kind, 100);
        constexpr Index points = 20000;
        Matrix shapes(points, 5);
        const std::array<Index, 5> modes{0, 1, 2, 98, 99};
        for (Index n = 0; n < points; ++n)
            for (Index k = 0; k < 5; ++k)
                shapes(n, k) = shape_at(model, modes[k], {(static_cast<double>(n) + 0.5) / points});
        BOOST_TEST(error_db(shapes.transpose() * shapes * 4 / points, Matrix::Identity(5, 5)) < -80);
        BOOST_TEST(std::abs(shape_at(model, 99, {1})) == 1, boost::test_tools::tolerance(1e-9));
    }
    BOOST_TEST(std::abs(shape_at(body(Body::bar), 0, {0.2242})) < 3e-4);
    BOOST_TEST(std::abs(shape_at(body(Body::cantilever), 1, {0.7834})) < 3e-4);
    BOOST_TEST(std::abs(shape_at(body(Body::cantilever), 5, {0})) < 1e-14);
    BOOST_TEST(cents(body(Body::bar, 100).poles[99].freq_hz, 100 * std::pow(100.5 * pi / 4.730040745, 2)) < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_mode_is_silent_at_its_node) {
    const Model second = select_modes(body(Body::string), {1});
    const double loud = sound(second, {0.25}, {0.25}).norm();
    BOOST_TEST(to_db(sound(second, {0.5}, {0.25}).norm() / loud) < -200);
    BOOST_TEST(to_db(sound(second, {0.25}, {0.5}).norm() / loud) < -200);
    BOOST_TEST(error_db(sound(second, {0.25}, {0.75}), -sound(second, {0.25}, {0.25})) < -120);
}

BOOST_AUTO_TEST_CASE(strike_and_pickup_can_swap) {
    for (const Body kind :
         {Body::string, Body::bar, Body::cantilever, Body::tube, Body::membrane, Body::rectangle, Body::plate})
        BOOST_TEST(error_db(sound(body(kind), {0.2, 0.6}, {0.9, 0.1}), sound(body(kind), {0.9, 0.1}, {0.2, 0.6})) <
                   -120);
}

BOOST_AUTO_TEST_CASE(a_drum_is_round) {
    const Model drum = body(Body::membrane, 15);
    BOOST_TEST(error_db(sound(drum, {0, 0}, {0.6, 0.2}), sound(select_modes(drum, {0, 5, 14}), {0, 0}, {0.6, 0.2})) <
               -120);
    BOOST_TEST(error_db(sound(drum, {0.5, 0.1}, {0.6, 0.2}), sound(drum, {0.5, 0.73}, {0.6, 0.83})) < -120);
}

BOOST_AUTO_TEST_CASE(positions_move_without_a_click_and_a_strike_meets_the_latest) {
    Bank bank(1, 2);
    const Model string = body(Body::string, 8);
    bank.set_model(share(string));
    bank.strike(1);
    for (const double x : {0.1, 0.9, 0.5}) {
        const Vector moved = across(bank, [&] { bank.set_position(Side::output, 0, {x}); });
        BOOST_TEST(click_height(moved) < 1e-3 * largest(moved));
    }
    Bank twin(1, 2);
    twin.set_model(share(string));
    twin.strike(1);
    ring(twin, Index{3} * 4096);
    bank.set_position(Side::input, std::nullopt, {0.4});
    bank.strike(1);
    BOOST_TEST(error_db((ring(bank, 2000) - ring(twin, 2000)).col(1), sound(string, {0.4}, default_pickup)) < -110);
}

BOOST_AUTO_TEST_CASE(decay_times_hold_at_both_points) {
    const Model model = make_body({Body::string, 100, 30, DecayTimes{3, 0.5, 2000}});
    BOOST_TEST(model.poles[0].t60_s() == 3, boost::test_tools::tolerance(1e-12));
    BOOST_TEST(model.poles[19].t60_s() == 0.5, boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(a_vowel_passes_its_first_formant_at_unit_gain) {
    BodySpec spec;
    spec.body = Body::vowel;
    spec.vowel = 'i';
    BOOST_TEST(largest(play(make_body(spec), closed_form({{290, 1, 0}}, 48000, 9600)).bottomRows(2000)) == 1,
               boost::test_tools::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(the_free_end_of_a_bar_has_a_quarter_of_its_mass_in_each_mode) {
    for (const Body body : {Body::bar, Body::cantilever}) {
        BodySpec spec{body, 100, 4, {}};
        spec.mass_kg = 2;
        for (const Shape& shape : make_body(spec).shapes)
            BOOST_TEST(std::abs(shape.inverse_mass_per_kg * std::norm(ShapeReader().gain(shape, Side::input, {1})) -
                                2) < 1e-9);
    }
}

BOOST_AUTO_TEST_SUITE_END()
