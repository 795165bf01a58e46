// Joined models: what is heard of them, and how they are played and saved.
#include "../support/bodies.hpp"

#include "design/join.hpp"
#include "dsp/contact.hpp"
#include "dsp/render.hpp"
#include "io/model_file.hpp"
#include "model/joined_shapes.hpp"
#include "model/response.hpp"
#include "model/transforms.hpp"

namespace modal::test {

BOOST_AUTO_TEST_SUITE(joins_tests)

namespace {

Model plate_body() {
    BodySpec spec{Body::plate, 83, 60, DecayTimes{0.4, 0.05, 3000}};
    spec.aspect = 1.3;
    return make_body(spec);
}

Model at_places(const Model& model, std::optional<Position> struck, std::optional<Position> heard) {
    return place(model, {{struck}, {heard}});
}

Matrix struck_once(const Model& model, Index samples = 4800) {
    return impulse_response(model, 48000, samples);
}

JoinSettings with_thing(AttachmentKind kind, double amount, Position position) {
    JoinSettings settings;
    settings.on_model[0] = {kind, amount, position};
    return settings;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_weak_joint_is_a_filter) {
    const Model bell = typed_model(Random(3).modes(8, 200, 3000, 0.5, 2));
    const Model board = random_board(30);
    JoinSettings settings;
    settings.strength = settings.mix = 0;
    BOOST_TEST(error_db(struck_once(join(bell, &board, settings).model), struck_once(bell)) < -80);

    // The force on the body is each mode's size, in the phase of a sine.
    Model force = bell;
    for (Index k = 0; k < bell.modes(); ++k)
        force.output_gains(k) = Complex(0, -std::abs(bell.residue(k))) / bell.input_gains(k);
    settings.mix = 1;
    const Model filtered = join(bell, &board, settings).model;
    const auto ratio = [&](double freq_hz) {
        return frequency_response(filtered, freq_hz)(0) /
               (frequency_response(force, freq_hz)(0) * frequency_response(board, freq_hz)(0));
    };
    for (const double freq_hz : {50.0, 333.0, 1000.0, 4000.0})
        BOOST_TEST(std::abs(ratio(freq_hz) / ratio(200) - 1.0) < 0.01);
}

BOOST_AUTO_TEST_CASE(a_position_is_on_the_model_and_a_pickup_on_the_body) {
    const Model string = even_string(147, 24);
    const Model plate = plate_body();
    JoinSettings settings = with_thing(AttachmentKind::damper, 0.05, {0.4});
    settings.mix = 1;
    const Model whole = join(string, &plate, settings).model;
    BOOST_TEST(error_db(struck_once(at_places(whole, default_strike, default_pickup)), struck_once(whole)) < -100);

    // The same as a join of parts that were placed beforehand, but for its level.
    settings.bridge = default_strike;
    const Model other_plate = at_places(plate, std::nullopt, Position{0.2, 0.7});
    const Matrix truth =
        struck_once(join(at_places(string, Position{0.11}, std::nullopt), &other_plate, settings).model);
    const Matrix moved = struck_once(at_places(whole, Position{0.11}, Position{0.2, 0.7}));
    BOOST_TEST(error_db(moved.normalized(), truth.normalized()) < -100);
}

BOOST_AUTO_TEST_CASE(a_mass_on_a_free_bar_moves_the_bar_as_a_whole) {
    // 1 - cos b cosh b = 0.1 b (sin b cosh b - cos b sinh b), with a tenth of its mass at one end.
    double wave = 4.4;
    const auto miss = [](double b) {
        return 1 - std::cos(b) * std::cosh(b) + 0.1 * b * (std::sin(b) * std::cosh(b) - std::cos(b) * std::sinh(b));
    };
    for (int step = 0; step < 20; ++step)
        wave -= miss(wave) * 1e-6 / (miss(wave + 1e-6) - miss(wave));
    const Model loaded =
        join(make_body({Body::bar, 200, 16, {}}), nullptr, with_thing(AttachmentKind::mass, 0.1, {0})).model;
    BOOST_TEST(std::abs(cents(loaded.poles[0].freq_hz, 200 * std::pow(wave / 4.730040745, 2))) < 0.5);
}

BOOST_AUTO_TEST_CASE(a_pin_in_a_membrane_does_not_depend_on_the_count) {
    const auto pinned_hz = [](Index modes) {
        const Model head = make_body({Body::membrane, 100, modes, {}});
        return join(head, nullptr, with_thing(AttachmentKind::spring, 1, {0})).model.poles[0].freq_hz;
    };
    BOOST_TEST(std::abs(cents(pinned_hz(64), pinned_hz(1000))) < 30);
}

BOOST_AUTO_TEST_CASE(copies_with_things_on_them_are_solved) {
    const Model string = even_string(110, 20);
    const Model board = random_board(40);
    for (const AttachmentKind kind :
         {AttachmentKind::mass, AttachmentKind::spring, AttachmentKind::damper, AttachmentKind::glue})
        for (const double amount : {0.01, 0.5, 1.0})
            for (const double x : {0.0, 0.25, 0.37}) {
                JoinSettings settings = with_thing(kind, amount, {x});
                settings.unison_cents = {0, 0, 0};
                settings.drones_hz = {110, 220, 165};
                BOOST_TEST(join(string, &board, settings).residual_db < -80, static_cast<int>(kind)
                                                                                 << " " << amount << " " << x);
            }
}

BOOST_AUTO_TEST_CASE(copies_whose_poles_stay_close_at_the_first_draw_are_solved) {
    JoinSettings settings = with_thing(AttachmentKind::damper, 1, {0.37});
    settings.unison_cents = {0, 0, 0};
    settings.drones_hz = {110, 220, 165};
    for (const unsigned seed : {21, 47}) {
        const Model board = random_board(40, seed);
        BOOST_TEST(join(even_string(110, 20), &board, settings).residual_db < -80);
    }
}

BOOST_AUTO_TEST_CASE(a_drone_rings_on_after_the_string) {
    const Model string = even_string(220, 5, 20);
    const Model board = random_board(40);
    JoinSettings settings = with_thing(AttachmentKind::damper, 0.2, {0.13});
    const auto heard = [&] { return struck_once(join(string, &board, settings).model, 96000); };
    const Matrix alone = heard();
    settings.drones_hz = {220};
    const double late = heard().bottomRows(24000).norm();
    BOOST_TEST(to_db(late / alone.bottomRows(24000).norm()) > 20);
    BOOST_TEST(to_db(late / alone.norm()) > -60);
}

BOOST_AUTO_TEST_CASE(a_joined_model_is_saved_whole_and_can_be_joined_again) {
    const Model plate = plate_body();
    const Model prepared = join(even_string(147, 12), nullptr, with_thing(AttachmentKind::mass, 0.1, {0.3})).model;
    const Model whole = join(prepared, &plate, {}).model;
    const std::string text = native_text(whole);
    BOOST_TEST(contains(text, R"("version":5)"));
    BOOST_TEST(native_text(parse_native(text)) == text);
    BOOST_TEST((struck_once(at_places(parse_native(text), Position{0.1}, Position{0.3, 0.3})) ==
                struck_once(at_places(whole, Position{0.1}, Position{0.3, 0.3}))));
    Model deep = whole;
    const auto deepen = [&] { deep = join(deep, nullptr, with_thing(AttachmentKind::spring, 0.1, {0.2})).model; };
    for (int depth = 2; depth < JoinedShapes::most_depth; ++depth)
        deepen();
    CHECK_ERROR(deepen(), "limit of 8");
}

BOOST_AUTO_TEST_CASE(a_file_of_version_5_opens_whole) {
    // A string of 100 Hz with a quarter of its mass at 0.3.
    const Model saved = read_model(MODAL_TEST_FILES "/version-5.json");
    BOOST_TEST(std::abs(cents(saved.poles[0].freq_hz, 84.8773)) < 0.5);
    BOOST_TEST(error_db(struck_once(at_places(saved, default_strike, default_pickup)), struck_once(saved)) < -100);
    // Its lowest mode is a sine on each side of the mass.
    const auto shape = [&](double x) { return at_places(saved, Position{x}, std::nullopt).input_gains(0).real(); };
    BOOST_TEST(std::abs(shape(0.5) / shape(0.8) - std::sin(0.848773 * pi * 0.5) / std::sin(0.848773 * pi * 0.2)) <
               0.01);
}

BOOST_AUTO_TEST_CASE(a_large_join_keeps_the_nearest_parts_of_each_shape) {
    const Model plate = make_body({Body::plate, 30, 1200, {}});
    const Model whole = join(plate, nullptr, with_thing(AttachmentKind::mass, 0.002, {0.3, 0.6})).model;
    BOOST_TEST(whole.shapes[0].joined->sums(Side::input).weights.rows() < 1200);
    BOOST_TEST(error_db(struck_once(at_places(whole, default_strike, default_pickup), 1000), struck_once(whole, 1000)) <
               -30);
}

BOOST_AUTO_TEST_CASE(bad_settings_are_refused) {
    const Model string = even_string(100, 8);
    CHECK_ERROR(join(string, nullptr, with_thing(AttachmentKind::spring, 2, {0.5})), "from 0 to 1");
    CHECK_ERROR(join(string, nullptr, with_thing(AttachmentKind::mass, 1, {1.5})), "position");
    const Model empty;
    CHECK_ERROR(join(string, &empty, {}), "the body has no mode that rings");
    const Model huge = even_string(1, 20000);
    CHECK_ERROR(join(string, &huge, {}), "limit of 16384");
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace modal::test
