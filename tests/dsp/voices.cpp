#include "dsp/voices.hpp"
#include "../support/keyboards.hpp"
#include "../support/playing.hpp"
#include "design/shapes.hpp"

using namespace modal;
using namespace modal::test;

namespace {

ModelPtr row_of(Index modes) {
    return share(make_body({Body::string, 2, modes, {}}));
}

} // namespace

BOOST_AUTO_TEST_SUITE(voices_tests)

BOOST_AUTO_TEST_CASE(the_hardness_can_be_set_through_a_player) {
    Voices voices;
    voices.set_model(share(typed_model({{110, 1, 0}})));
    voices.set_even(false);
    static_cast<Player&>(voices).set_hardness(0); // 10 ms wide, so it has half its gain at 100 Hz
    voices.set_track(0);
    voices.note(69 + 12 * std::log2(100.0 / 440), 127);
    BOOST_TEST(largest(heard(voices, 6000).tail(3000)) == 0.5 * Voices::headroom, boost::test_tools::tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(the_limit_counts_the_engines_of_all_zones) {
    Voices voices(256);
    voices.set_model(row_of(16), {});
    voices.set_model(row_of(9000), {0, 0}); // One key needs one voice of that size
    CHECK_ERROR(voices.set_model(row_of(9000), {1, 57}), "526096 modes in all, past the limit of 524288");
    voices.note(0, 127);
    voices.note(1, 127);
    BOOST_TEST(voices.sounding() == 2);
}

BOOST_AUTO_TEST_CASE(many_large_voices_take_up_a_change_in_turn_and_all_arrive) {
    std::vector<TypedMode> modes(2000, {20000, 0, 1});
    modes[0] = {440, 1, 0};
    Voices voices(12);
    voices.set_model(share(typed_model(modes)));
    voices.set_limit(0);
    for (int key = 50; key < 62; ++key)
        voices.note(key, 127);
    const double before = largest(heard(voices, 640));
    voices.set_ramp_s(0);
    voices.set_gain(0);
    BOOST_TEST(largest(heard(voices, 64)) > 0.1 * before);
    BOOST_TEST(heard(voices, 13 * 64).tail(64).isZero(0));
}

BOOST_AUTO_TEST_CASE(a_forgotten_zone_rings_on_and_a_changed_one_follows) {
    Voices voices;
    voices.set_track(0);
    voices.set_even(false);
    voices.set_hardness(1);
    voices.set_model(share(typed_model({{440, 1, 2}})), {69, 69});
    voices.note(69, 127);
    heard(voices, 640);
    voices.set_model(share(typed_model({{440, 2, 2}})), {69, 69});
    heard(voices, 640);
    voices.forget_zones();
    voices.note(69, 127); // It has no model now
    BOOST_TEST(error_db(heard(voices, 640), closed_form({{440, 0.5, 2}}, 48000, 1920).tail(640)) < -110);
}

BOOST_AUTO_TEST_CASE(each_key_gets_a_level_of_its_own) {
    for (const double key : {45, 93}) {
        Voices voices;
        voices.set_model(share(typed_model({{440, 1, 200}})));
        voices.set_level(Level::peak);
        voices.note(69, 1e-9);
        heard(voices, 64);
        voices.note(69, 0);
        voices.note(key, 1e-9);
        Vector sound = closed_form({{440 * std::exp2((key - 69) / 12), 1, 0}}, 48000, 24000);
        double* const channel = sound.data();
        voices.process(channel, &channel, sound.size());
        BOOST_TEST(largest(sound.tail(2000)) == Voices::headroom, boost::test_tools::tolerance(0.02));
    }
}

BOOST_AUTO_TEST_SUITE_END()
