#include "model/transforms.hpp"
#include "../support/examples.hpp"
#include "../support/playing.hpp"
#include "design/shapes.hpp"
#include "design/transfer_function.hpp"
#include "dsp/render.hpp"
#include "model/response.hpp"

using namespace modal;
using namespace modal::test;

namespace {

Matrix heard(const Model& model, Index input = 0) {
    validate(model);
    return impulse_response(model, 48000, 1000, input);
}

std::vector<double> frequencies(const Model& model) {
    std::vector<double> all;
    for (const Pole& pole : model.poles)
        all.push_back(std::round(pole.freq_hz * 1e6) / 1e6);
    return all;
}

Model three() {
    return typed_model({{100, 1, 5}, {400, 0.001, 5}, {200, 0.1, 5}});
}

} // namespace

BOOST_AUTO_TEST_SUITE(transforms_tests)

BOOST_AUTO_TEST_CASE(poles_blocks_and_ports_move_as_their_matrices_would) {
    const Model model = diagonalize(mixed_system()).model;
    BOOST_REQUIRE((model.blocks.size() == 1 && model.fir.size() == 3));
    BOOST_TEST(error_db(heard(transpose(model, 12), 1), state_recursion(mixed_system(0.99, 0.2), 1000, 1)) < -200);
    BOOST_TEST(error_db(heard(scale_decay(model, 0.5)), state_recursion(mixed_system(0.99 * 0.99), 1000)) < -200);
    BOOST_TEST(error_db(heard(amplify(model, -2)), -2 * state_recursion(mixed_system(), 1000)) < -200);
    Bank live(2, 2);
    live.set_model(share(model));
    live.set_decay_factor(0.5);
    Matrix in = Matrix::Zero(1000, 2);
    in(0, 1) = 1;
    BOOST_TEST(error_db(play(live, in, 64, Vector::Constant(1000, 12)),
                        state_recursion(mixed_system(0.99 * 0.99, 0.2), 1000, 1)) < -200);
}

BOOST_AUTO_TEST_CASE(stretch_and_tilt_turn_on_the_fundamental) {
    BOOST_TEST((frequencies(stretch(three(), 2)) == std::vector<double>{100, 1600, 400}));
    BOOST_TEST(error_db(heard(tilt(three(), 20)), closed_form({{100, 1, 5}, {400, 0.1, 5}, {200, 1, 5}}, 48000, 1000)) <
               -200);
}

BOOST_AUTO_TEST_CASE(modes_are_dropped_by_band_and_by_energy) {
    BOOST_TEST((frequencies(keep_range(three(), 150, 400)) == std::vector<double>{400, 200}));
    BOOST_TEST((frequencies(prune(three(), 40)) == std::vector<double>{100, 200}));
    BOOST_TEST((frequencies(keep_strongest(three(), 2)) == std::vector<double>{100, 200}));
    BOOST_TEST(
        (frequencies(keep_strongest(typed_model({{100, 1, 1000}, {200, 0.5, 1}}), 1)) == std::vector<double>{200}));
    BOOST_TEST(prune(typed_model({{100, 0, 1}, {200, 1, 1}}), infinity).modes() == 1);
    const Model mixed = diagonalize(mixed_system()).model;
    BOOST_TEST(keep_range(mixed, 0, 1000).blocks.empty());
    BOOST_TEST(pole_count(keep_strongest(mixed, 3)) == 3);
}

BOOST_AUTO_TEST_CASE(merged_models_add_whatever_their_timebases) {
    const Model mixed = diagonalize(mixed_system()).model;
    BOOST_TEST(error_db(heard(merge(three(), mixed, 48000), 1), heard(three()).replicate(1, 2) + heard(mixed, 1)) <
               -200);
    const Model loud = amplify(free_masses(), 1e8);
    BOOST_TEST(error_db(heard(merge(loud, three(), 48000)), heard(three()) + heard(loud)) < -200);
    Model wide = three();
    wide.output_gains.setOnes(3, 3);
    CHECK_ERROR(merge(wide, mixed, 48000), "equal, or 1");
}

BOOST_AUTO_TEST_CASE(a_morph_is_exact_at_its_ends_and_smooth_between) {
    const Model few = typed_model(Random(1).modes(50, 100, 900));
    const Model many = typed_model(Random(2).modes(700, 60, 1000));
    BOOST_TEST((heard(morph(few, many, 0, 48000)) == heard(few) && heard(morph(few, many, 1, 48000)) == heard(many)));
    BOOST_TEST(error_db(heard(morph(few, many, 1e-9, 48000)), heard(few)) < -120);
    BOOST_TEST(error_db(heard(morph(few, many, 1 - 1e-9, 48000)), heard(many)) < -120);
    BOOST_TEST((frequencies(morph(typed_model({{100, 1, 1}}), typed_model({{400, 1, 1}}), 0.5, 48000)) ==
                std::vector<double>{200}));
    Bank bank;
    bank.set_model(share(many));
    bank.strike(1);
    Vector sound(201 * 128);
    for (Index step = 0; step <= 200; ++step) {
        sound.segment(step * 128, 128) = ring(bank, 128);
        bank.set_model(share(morph(few, many, std::abs(static_cast<double>(step - 100)) / 100, 48000)));
    }
    BOOST_TEST(click_height(sound) < 1e-3 * largest(sound));
    BOOST_TEST(sound.tail(5000).norm() > 0.01 * sound.head(5000).norm());
}

BOOST_AUTO_TEST_CASE(a_steep_filter_is_not_taken_apart) {
    const Model lowpass = butterworth_lowpass(16, 6000);
    CHECK_ERROR(transpose(lowpass, 12), "steep filter");
    CHECK_ERROR(tilt(lowpass, -1), "steep filter");
    CHECK_ERROR(keep_strongest(lowpass, 3), "steep filter");
    Bank bank;
    bank.set_tilt(-3);
    bank.set_model(share(lowpass));
    bank.set_decay_factor(2);
    BOOST_TEST(error_db(play(bank, impulse(1000), 64, Vector::Constant(1000, 12)), heard(lowpass)) < -120);
}

BOOST_AUTO_TEST_CASE(a_damped_repeated_pair_has_a_pitch_and_counts_as_the_strongest) {
    const auto doubled = [](double angle) {
        const Complex pole = std::polar(0.96, angle);
        return diagonalize(
                   TransferFunction::from_roots(Domain::z, {}, {pole, pole, std::conj(pole), std::conj(pole)}, 1))
            .model;
    };
    BOOST_TEST(fundamental_hz(transpose(doubled(0.04), 12)) == 0.08 * 48000 / two_pi,
               boost::test_tools::tolerance(1e-9));
    BOOST_TEST(pole_count(keep_strongest(doubled(0.5), 1)) == 2);
}

BOOST_AUTO_TEST_CASE(beats_are_pairs) {
    BOOST_TEST(error_db(heard(add_beats(typed_model({{440, 1, 6, 1}, {0, 1, 9, 1}}), 2, 3, 0.5)),
                        closed_form({{440, 1, 6, 1}, {442, 0.5, 2, 1}, {0, 1, 9, 1}}, 48000, 1000)) < -200);
}

BOOST_AUTO_TEST_CASE(normalize_sets_the_peak_even_if_it_comes_late) {
    const ModelPtr swelling = share(typed_model({{500, 1, 1}, {501, -1, 1}}));
    BOOST_TEST(largest(impulse_response(normalize(swelling, 0.5, 48000), 48000, 96000)) == 0.5,
               boost::test_tools::tolerance(1e-5));
    CHECK_ERROR(normalize(share(Model{}), 0.5, 48000), "silent");
    CHECK_ERROR(
        normalize(
            share(diagonalize(StateSpace{Domain::z, Matrix{{1, 1}, {0, 1}}, Matrix{{0}, {1}}, Matrix{{1, 0}}, {}, {}})
                      .model),
            1, 48000),
        "grow");
}

BOOST_AUTO_TEST_CASE(a_model_is_extended_as_its_own_higher_modes_are) {
    for (const Body body : {Body::string, Body::bar, Body::plate}) {
        const DecayTimes decay{20, 0.2, 5000};
        const Model whole = make_body({body, 50, 400, decay, 0, 1.37});
        const Model low = keep_range(whole, 0, 2500);
        const Model extended = extend(low, 10000);
        BOOST_TEST((select_modes(extended, order_by_frequency(low)).poles == low.poles));
        const Model made = keep_range(extended, 5000, infinity);
        const Model truth = keep_range(whole, 5000, 10000);
        BOOST_TEST(std::abs(made.modes() - truth.modes()) <= 1 + truth.modes() / 8);
        BOOST_TEST(made.poles.back().freq_hz <= 10000);
        const auto power = [](const Model& model) { return model.input_gains.cwiseProduct(model.output_gains).norm(); };
        BOOST_TEST(std::abs(to_db(power(made) / power(truth))) < 8);
        const auto decay_over_hz = [](const Model& model) {
            return model.poles[0].decay_per_s / model.poles[0].freq_hz;
        };
        BOOST_TEST(std::abs(decay_over_hz(made) / decay_over_hz(truth) - 1) < 0.3);
        BOOST_TEST(extend(low, 100).modes() == low.modes());
    }
    CHECK_ERROR(extend(Model(), -1), "frequency");
}

BOOST_AUTO_TEST_CASE(shapes_survive_every_verb) {
    const ModelPtr bar = share(make_body({Body::bar, 100, 6, {}}));
    for (const Model& changed :
         {transpose(*bar, 3), stretch(*bar, 1.1), scale_decay(*bar, 2), tilt(*bar, -5), normalize(bar, 0.5, 48000),
          keep_range(*bar, 200, 900), prune(*bar, 20), keep_strongest(*bar, 3), add_beats(*bar, 1, 2, 0.5),
          merge(three(), *bar, 48000), morph(*bar, transpose(tilt(*bar, 3), 2), 0.3, 48000)}) {
        Bank bank;
        bank.set_model(share(changed));
        bank.set_position(Side::input, std::nullopt, default_pickup);
        bank.set_position(Side::output, std::nullopt, default_strike);
        BOOST_TEST(error_db(play(bank, impulse(1000)), heard(changed)) < -120);
        bank.clear();
        bank.set_position(Side::input, std::nullopt, {0.5});
        BOOST_TEST(error_db(play(bank, impulse(1000)), heard(changed)) > -40);
    }
}

BOOST_AUTO_TEST_CASE(a_block_of_one_state_cannot_have_a_shape_that_needs_a_table) {
    Model model = three();
    Block& block = model.blocks.emplace_back();
    block.a = -ComplexMatrix::Ones(1, 1);
    block.b = block.c = ComplexMatrix::Ones(1, 1);
    validate(model);
    block.shape.kind = ShapeKind::round_cosine;
    CHECK_ERROR(validate(model), "a coupled block cannot have a round");
}

BOOST_AUTO_TEST_CASE(one_mode_changes_or_is_appended) {
    const Model changed = with_mode(with_mode(three(), 1, {300, 2, 7, 1}, 48000), 3, {50, 1, 0}, 48000);
    BOOST_TEST(error_db(heard(changed),
                        closed_form({{100, 1, 5}, {300, 2, 7, 1}, {200, 0.1, 5}, {50, 1, 0}}, 48000, 1000)) < -200);
    CHECK_ERROR(with_mode(three(), 5, {}, 48000), "append is 3");
    CHECK_ERROR(with_mode(three(), 0, {100, 1, -1}, 48000), "unstable");
}

BOOST_AUTO_TEST_SUITE_END()
