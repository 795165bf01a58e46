// A keyboard on a body.
#include "../support/bodies.hpp"
#include "../support/keyboards.hpp"

#include "design/join.hpp"
#include "io/instrument_file.hpp"

namespace modal::test {

BOOST_AUTO_TEST_SUITE(bridges_tests)

namespace {

struct OnBody : Voices {
    explicit OnBody(const Model& string, const Model& body = random_board(60), Index voices = 16) : Voices(voices) {
        set_model(share(string));
        set_body(share(body));
        set_limit(0);
    }
};

Model lossless(Model model) {
    for (Pole& pole : model.poles)
        pole.decay_per_s = 0;
    return model;
}

ContactSettings with_all_touches(ContactKind kind) {
    ContactSettings settings;
    settings.kind = kind;
    settings.obstacles[0] = {0.1, {0.05}};
    settings.finger = {0.01, {0.4}};
    return settings;
}

Vector heard_in_blocks(Voices& voices, Index samples, Index block) {
    Vector sound(samples);
    for (Index start = 0; start < samples; start += block)
        sound.segment(start, block) = heard(voices, block);
    return sound;
}

} // namespace

BOOST_AUTO_TEST_CASE(one_key_has_the_poles_of_the_same_join) {
    const Model string = even_string(hz_of_key(60), 40);
    const Model board = random_board(60);
    for (const bool touched : {false, true}) {
        OnBody voices(string, board);
        voices.set_mix(0);
        voices.set_hardness(1);
        if (touched)
            voices.set_contact(ContactKind::pluck);
        const Vector sound = note_of(voices, 60, 100, 48000);
        const Model whole = join(string, &board, {}).model;
        const double own = string.poles[0].decay_per_s;
        for (int number = 1; number * hz_of_key(60) < 5000; ++number) {
            const Pole truth = strongest_near(whole, number * hz_of_key(60));
            const Measured found = measure_partial(sound, 48000, truth.freq_hz, 0.2, 0.4);
            BOOST_TEST(std::abs(cents(found.freq_hz, truth.freq_hz)) < 0.1,
                       number << " " << cents(found.freq_hz, truth.freq_hz));
            BOOST_TEST(std::abs((found.decay_per_s - own) / (truth.decay_per_s - own) - 1) < 0.1,
                       number << " " << found.decay_per_s << " " << truth.decay_per_s);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_rigid_body_that_is_not_heard_changes_nothing) {
    const ModelPtr with_attack = read_playable(MODAL_TEST_FILES "/version-2.json").model;
    Voices plain;
    plain.set_model(with_attack);
    OnBody mounted(*with_attack);
    mounted.set_strength(0);
    mounted.set_mix(0);
    BOOST_TEST(error_db(note_of(mounted, 64, 100), note_of(plain, 64, 100)) < -100);
}

BOOST_AUTO_TEST_CASE(a_held_key_rings_on_at_the_partials_that_it_shares) {
    OnBody voices(even_string(220, 20, 20));
    voices.set_release_t60_s(0.05);
    voices.note(48, 1e-3);
    voices.note(60, 127);
    const double played = partial_at(heard(voices, 24000), 60).level;
    voices.note(60, 0);
    const Vector after = heard(voices, 72000).tail(24000);
    const double shared = partial_at(after, 60).level;
    BOOST_TEST(to_db(shared / played) > -40);
    BOOST_TEST(to_db(partial_at(after, 48).level / shared) < -20);
    voices.note(48, 0);
    BOOST_TEST(to_db(heard(voices, 96000).tail(24000).norm() / after.norm()) < -80);
}

BOOST_AUTO_TEST_CASE(the_pedal_frees_the_strings_as_far_as_voices_are_spare) {
    OnBody voices(even_string(220, 10), random_board(30), 8);
    voices.set_strings({{48, 52}});
    voices.set_sustain(true);
    BOOST_TEST(heard(voices, 640).isZero(0));
    BOOST_TEST(voices.sounding() == 5);
    voices.note(50, 100, 0, 3); // It plays the string that is there
    voices.note(70, 100);
    heard(voices, 4800);
    BOOST_TEST(voices.sounding() == 6);
    voices.set_strings({{30, 90}});
    heard(voices, 4800);
    BOOST_TEST(voices.sounding() == 8);
    voices.set_sustain(false);
    voices.release_all();
    heard(voices, 8 * 48000);
    BOOST_TEST(voices.sounding() == 0);
    BOOST_TEST(heard(voices, 640).isZero(0));
}

BOOST_AUTO_TEST_CASE(a_lossless_keyboard_keeps_its_energy) {
    for (const bool touched : {false, true}) {
        OnBody voices(lossless(even_string(220, 12)), lossless(random_board(20)));
        voices.set_strength(0.8);
        if (touched)
            voices.set_contact(ContactKind::hammer);
        voices.note(57, 100);
        voices.note(64, 100);
        heard(voices, 9600);
        const double before = voices.energy();
        heard(voices, 96000);
        BOOST_TEST(std::abs(voices.energy() / before - 1) < 0.01,
                   voices.energy() / before); // Its tension slips a little
    }
}

BOOST_AUTO_TEST_CASE(with_no_input_the_energy_never_rises) {
    for (unsigned seed = 0; seed < 12; ++seed) {
        Random random(seed);
        OnBody voices(lossless(even_string(220, 24)), lossless(random_board(20, seed)), 4);
        voices.set_strength(seed % 2 == 0 ? 1 : 0.6);
        voices.set_strings({{50, 70}});
        if (seed % 4 == 3)
            voices.set_unison({-1, 0, 2});
        if (seed % 3 > 0) {
            voices.set_contact(ContactKind::hammer);
            if (seed % 3 == 2)
                voices.set_contact_settings(with_all_touches(ContactKind::hammer));
        }
        double worst = 0;
        for (int step = 0; step < 150; ++step) {
            const double key = std::floor(random.uniform(45, 75));
            const double choice = random.uniform(0, 1);
            if (choice < 0.3) {
                voices.note(key, random.uniform(1, 127));
                heard(voices, 256); // The strike is input
            } else if (choice < 0.6) {
                voices.note(key, 0);
            } else if (choice < 0.8) {
                voices.bend(random.uniform(-12, 12));
            } else {
                voices.set_sustain(choice < 0.92);
            }
            for (int block = 0; block < 8; ++block) {
                const double before = voices.energy();
                heard(voices, seed < 8 ? 64 : 23);
                worst = std::max(worst, before > 0 ? voices.energy() / before - 1 : 0);
            }
        }
        BOOST_TEST(worst < 1e-5, "seed " << seed << " " << worst);
    }
}

BOOST_AUTO_TEST_CASE(the_block_size_does_not_matter) {
    for (const bool touched : {false, true}) {
        const auto played = [&](Index block) {
            OnBody voices(even_string(220, 30));
            voices.set_strength(0.8);
            if (touched)
                voices.set_contact(ContactKind::hammer);
            voices.note(57, 100, 21);
            voices.note(45, 1e-3);
            return heard_in_blocks(voices, 9600, block);
        };
        BOOST_TEST(error_db(played(8), played(64)) < -80);
    }
}

BOOST_AUTO_TEST_CASE(changes_make_no_click) {
    const ModelPtr other = share(make_body({Body::plate, 90, 8, DecayTimes{0.3, 0.3, 0}}));
    const std::vector<std::function<void(Voices&)>> changes{[](Voices& v) { v.set_strength(0.9); },
                                                            [](Voices& v) { v.set_mix(0.1); },
                                                            [](Voices& v) {
                                                                v.set_bridge({0.6, 0.2});
                                                            },
                                                            [](Voices& v) { v.set_body(nullptr); },
                                                            [&](Voices& v) { v.set_body(share(*other)); },
                                                            [](Voices& v) {
                                                                v.set_unison({-3, 3});
                                                            },
                                                            [](Voices& v) { v.bend(2); },
                                                            [](Voices& v) { v.note(45, 0); },
                                                            [](Voices& v) { v.note(47, 1e-3); },
                                                            [](Voices& v) { v.set_model(share(even_string(220, 3))); }};
    for (std::size_t k = 0; k < changes.size(); ++k) {
        OnBody voices(even_string(220, 4), *other, 1);
        const Vector before = note_of(voices, 45, 127, 9600).tail(4800);
        changes[k](voices);
        const Vector both = (Vector(4800 + 24000) << before, heard(voices, 24000)).finished();
        BOOST_TEST(click_height(both) < 1e-3 * largest(before),
                   "change " << k << " " << click_height(both) / largest(before));
        BOOST_TEST(largest(both) < 2.5 * largest(before), "change " << k);
    }
}

BOOST_AUTO_TEST_CASE(a_bow_plays_its_note_on_a_body) {
    for (const std::vector<double>& unison : {std::vector{0.0}, {0.0, 0.0}}) {
        OnBody voices(even_string(220, 40, 1.5));
        voices.set_unison(unison);
        voices.set_contact(ContactKind::bow);
        for (const double key : {48, 55, 64}) {
            const Vector sound = note_of(voices, key, 100, 72000).tail(24000);
            BOOST_TEST(std::abs(cents(partial_at(sound, key).freq_hz, hz_of_key(key))) < 10, key);
            BOOST_TEST((largest(sound) > 0.03 && largest(sound) < 0.5), key << " " << largest(sound));
        }
    }
}

BOOST_AUTO_TEST_CASE(an_instrument_keeps_its_body_and_the_old_one_rings_on) {
    const auto arrange = [](Voices& voices) {
        voices.set_unison({-1, 1});
        voices.set_bridge({0.3, 0.6});
        voices.set_strength(0.6);
        voices.set_mix(0.9);
        voices.set_strings({{40, 44}});
        voices.set_sustain(true);
    };
    const Model plate = make_body({Body::plate, 90, 20, DecayTimes{0.3, 0.3, 0}});
    OnBody voices(even_string(220, 10), plate);
    arrange(voices);
    Voices again;
    again.set_instrument(parse_playable(instrument_text(voices.instrument())).instrument);
    again.set_sustain(true);
    voices.note(52, 100);
    again.note(52, 100);
    BOOST_TEST(heard(again, 4800) == heard(voices, 4800));
    again.set_instrument(share(OnBody(even_string(100, 3)).instrument()));
    BOOST_TEST(heard(again, 4800) == heard(voices, 4800));
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace modal::test
