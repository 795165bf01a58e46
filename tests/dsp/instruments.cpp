#include "../support/keyboards.hpp"
#include "design/shapes.hpp"
#include "dsp/midi_reader.hpp"
#include "io/instrument_file.hpp"
#include "io/model_file.hpp"

using namespace modal;
using namespace modal::test;

namespace {

/// It plays typed modes as they are, at the pitch of the key.
Instrument plain_instrument(std::vector<Layer> layers) {
    Instrument instrument{{{{}, std::move(layers)}}};
    instrument.settings.controls.even = Even::off;
    instrument.settings.controls.track = 0;
    instrument.settings.controls.limit = 0;
    instrument.settings.keyboard.hardness = {1, 1};
    return instrument;
}

Layer layer_of(const std::vector<TypedMode>& modes, int softest = 0, int loudest = 127) {
    return {{share(typed_model(modes))}, softest, loudest};
}

InstrumentPtr sine_instrument() {
    return share(plain_instrument({layer_of({{440, 1, 0.5}})}));
}

Vector seeded_playing(const InstrumentPtr& instrument) {
    Voices voices(6);
    voices.set_instrument(instrument);
    Random random(5);
    Vector sound(40 * 500);
    for (Index k = 0; k < 40; ++k) {
        voices.note(std::round(random.uniform(55, 66)), k % 4 == 3 ? 0 : std::round(random.uniform(1, 127)));
        sound.segment(500 * k, 500) = heard(voices, 500);
    }
    return sound;
}

} // namespace

struct MidiKeyboard {
    MidiKeyboard() { voices.set_instrument(sine_instrument()); }
    void send(std::initializer_list<int> bytes) {
        for (const int byte : bytes)
            reader.take(static_cast<std::uint8_t>(byte));
    }
    /// After any glide.
    Vector sound() { return heard(voices, 20000).tail(16000); }
    static bool has(const Vector& sound, double key) {
        const Measured partial = partial_at(sound, key);
        return std::abs(cents(partial.freq_hz, hz_of_key(key))) < 0.05 && partial.level > 0.1;
    }

    Voices voices;
    MidiReader reader{voices};
};

BOOST_AUTO_TEST_SUITE(instruments_tests)

BOOST_AUTO_TEST_CASE(a_new_instrument_changes_no_sample_of_what_rings) {
    const InstrumentPtr saved = read_playable(MODAL_TEST_FILES "/version-4.json").instrument;
    Instrument bowed{{{{}, {{{share(make_body({Body::string, 220, 20, {}}))}}}}}};
    bowed.settings.keyboard.touched = true;
    bowed.settings.keyboard.release_per_s = 3;
    bowed.settings.contact.kind = ContactKind::bow;
    bowed.settings.controls.tilt_db_per_octave = -3;
    bowed.settings.ports.inputs = {Position{0.1}};
    const std::array instruments{saved, share(bowed), sine_instrument()};
    for (const InstrumentPtr& first : instruments)
        for (const InstrumentPtr& second : instruments) {
            const auto play = [&](bool switches) {
                Voices voices;
                voices.set_instrument(first);
                voices.note(57, 90);
                voices.note(62, 50);
                Vector sound(9000);
                sound.head(3000) = heard(voices, 3000);
                if (switches)
                    voices.set_instrument(second);
                sound.segment(3000, 3000) = heard(voices, 3000);
                voices.note(57, 0);
                sound.tail(3000) = heard(voices, 3000);
                return sound;
            };
            BOOST_TEST(largest(play(false)) > 1e-3);
            BOOST_TEST(largest(play(true) - play(false)) == 0);
        }
}

BOOST_AUTO_TEST_CASE(a_new_model_spares_what_rings_unless_it_is_live) {
    for (const bool live : {false, true}) {
        Voices voices;
        voices.set_instrument(sine_instrument());
        voices.set_live(live);
        voices.note(69, 127);
        heard(voices, 640);
        voices.set_model(share(typed_model({{440, 1, 9}})));
        BOOST_TEST(partial_at(heard(voices, 20000), 69, 0.05).decay_per_s == (live ? 9 : 0.5),
                   boost::test_tools::tolerance(1e-3));
    }
}

BOOST_AUTO_TEST_CASE(a_model_that_was_made_ready_before_an_instrument_may_be_taken_after_it) {
    Voices voices;
    const Voices::Ready ready = voices.make_ready(share(typed_model({{440, 1, 9}})));
    voices.set_instrument(sine_instrument());
    voices.take_ready(ready);
    voices.note(69, 127);
    BOOST_TEST(partial_at(heard(voices, 20000), 69, 0.05).decay_per_s == 9, boost::test_tools::tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(a_motion_or_a_pressure_that_is_no_number_is_dropped) {
    Voices voices;
    voices.set_instrument(sine_instrument());
    const std::string before = instrument_text(voices.instrument());
    voices.set_motion(std::nan(""));
    voices.set_pressure(infinity);
    BOOST_TEST(instrument_text(voices.instrument()) == before);
}

BOOST_AUTO_TEST_CASE(a_written_instrument_plays_the_same_samples) {
    const InstrumentPtr saved = read_playable(MODAL_TEST_FILES "/version-4.json").instrument;
    Voices voices;
    voices.set_instrument(saved);
    voices.set_model(share(read_model(MODAL_TEST_FILES "/version-3.json")), {58, 59, 20, 100});
    voices.set_tilt(-1.234567);
    const std::string text = instrument_text(voices.instrument());
    const InstrumentPtr again = parse_playable(text).instrument;
    BOOST_TEST(instrument_text(*again) == text);
    BOOST_TEST(largest(seeded_playing(again) - seeded_playing(share(voices.instrument()))) == 0);
    BOOST_TEST(error_db(seeded_playing(again), seeded_playing(saved)) > -40);
}

BOOST_AUTO_TEST_CASE(a_file_of_version_4_opens_whole) {
    Voices voices;
    voices.set_instrument(read_playable(MODAL_TEST_FILES "/version-4.json").instrument);
    const Instrument instrument = voices.instrument();
    BOOST_TEST(describe(instrument) == "an instrument of 2 zones and 4 models of up to 2 modes");
    BOOST_TEST(instrument.settings.contact.obstacles[1].value_or(Touch{}).value == 0.25);
    BOOST_TEST((instrument.settings.keyboard.vary == 0.25 && instrument.settings.keyboard.seed == 7));
    voices.set_variation(0);
    // Its scale has key 62 a just tone over 260 Hz. Its soft layer is 10 cents sharp, and has a gain of 2.
    const double freq_hz = 260 * 9.0 / 8 * std::exp2(0.1 / 12);
    const double gain = 0.5 * 2 * Voices::headroom * 0.3;
    Vector truth = closed_form({{freq_hz, 0.5 * gain, 3}, {3 * freq_hz, 0.1 * gain, 6}}, 48000, 4800);
    BOOST_TEST(error_db(note_of(voices, 62, 40, 4800).tail(4700), truth.tail(4700)) < -100);
    BOOST_TEST(note_of(voices, 61, 100).isZero(0));
}

BOOST_AUTO_TEST_CASE(an_instrument_of_version_5_opens_whole) {
    Voices voices;
    voices.set_instrument(read_playable(MODAL_TEST_FILES "/version-5-instrument.json").instrument);
    const Instrument instrument = voices.instrument();
    const Mounting& mounting = instrument.mounting;
    BOOST_TEST_REQUIRE(mounting.body);
    BOOST_TEST(mounting.body->poles[1].freq_hz == 410);
    BOOST_TEST(mounting.bridge.value_or(Position{}).x == 0.25);
    BOOST_TEST(mounting.unison_cents == (std::vector<double>{-3, 2}));
    const KeyboardSettings& keyboard = instrument.settings.keyboard;
    BOOST_TEST((keyboard.strength == 0.375 && keyboard.mix == 0.25 && !keyboard.tunes));
    BOOST_TEST((keyboard.strings == std::array<double, 2>{40, 52}));
    BOOST_TEST((keyboard.half_pedal && keyboard.legato && keyboard.motor_hz == 5 && keyboard.motor_depth == 0.5));
    BOOST_TEST((instrument.settings.contact.noise == 0.125 && instrument.settings.contact.dynamics_db == 24));
    BOOST_TEST(middle_model(instrument)->poles[1].freq_hz == 440);
}

BOOST_AUTO_TEST_CASE(a_faulty_file_names_its_fault) {
    const std::string text = instrument_text(*sine_instrument());
    const auto read_with = [&](const std::string& part, const std::string& other) {
        parse_playable(std::string(text).replace(text.find(part), part.size(), other));
    };
    CHECK_ERROR(read_with(R"("takes":[0])", R"("takes":[1])"), "there is no model 1");
    CHECK_ERROR(read_with(R"("vary":0.0)", R"("vary":2)"), "the variation");
    CHECK_ERROR(read_with(R"("even":"off")", R"("even":"loud")"), "'even'");
    CHECK_ERROR(read_with(R"("velocities":[0,127])", R"("velocities":[90,20])"), "rising velocities");
    CHECK_ERROR(read_with(R"("version":4)", R"("version":99)"), "version");
}

BOOST_AUTO_TEST_CASE(between_layers_of_opposite_phase_each_partial_goes_over_in_even_steps) {
    for (const double mistuning : {1.0, 1.004}) {
        Voices voices;
        voices.set_instrument(
            share(plain_instrument({layer_of({{440, 0.5, 1}, {1320, 0.1, 2}}, 0, 40),
                                    layer_of({{440, 1, 1, pi}, {1320 * mistuning, 1, 2, 2.5}}, 80, 127)})));
        for (int velocity = 40; velocity <= 80; velocity += 4) {
            const double amount = (velocity - 40) / 40.0;
            const Vector sound = note_of(voices, 69, velocity) / (Voices::headroom * std::pow(velocity / 127.0, 2));
            const Measured high = measure_partial(sound, 48000, 1320 * std::pow(mistuning, amount), 0.2);
            BOOST_TEST(std::abs(to_db(partial_at(sound, 69).level) - (1 - amount) * to_db(0.5)) < 0.7);
            BOOST_TEST(std::abs(to_db(high.level) - (1 - amount) * to_db(0.1)) < 1);
            BOOST_TEST(high.decay_per_s == 2, boost::test_tools::tolerance(0.01)); // A beat would bend it
        }
    }
}

BOOST_AUTO_TEST_CASE(varied_notes_differ_and_a_seed_repeats_them) {
    Instrument instrument{{{{}, {{{share(make_body({Body::string, 220, 20, {}}))}}}}}};
    instrument.settings.keyboard.vary = 0.5;
    Voices voices;
    voices.set_instrument(share(instrument));
    const auto two_notes = [&](std::uint32_t seed) {
        voices.set_seed(seed);
        const Vector first = note_of(voices, 57, 90, 2000);
        return std::pair(first, note_of(voices, 57, 90, 2000));
    };
    const auto [first, second] = two_notes(1);
    BOOST_TEST(error_db(second, first) > -30);
    BOOST_TEST(std::abs(to_db(second.norm() / first.norm())) < 3);
    BOOST_TEST(error_db(two_notes(2).first, first) > -30);
    BOOST_TEST(largest(two_notes(1).second - second) == 0);
}

BOOST_FIXTURE_TEST_CASE(midi_has_running_status_and_passes_over_system_messages, MidiKeyboard) {
    send({0xF0, 69, 127, 0xF7, 0x93, 57, 0xF8, 127, 81, 127, 0xC3, 5, 60, 0xB3, 64, 127, 0x83, 57, 0});
    BOOST_TEST((has(sound(), 57) && voices.sounding() == 2));
    send({0xB3, 101, 0, 100, 0, 6, 12, 38, 50, 0xE3, 0, 0x20}); // Half of a range of 12.5 semitones, downwards
    BOOST_TEST(has(sound(), 81 - 6.25));
    send({0xB3, 64, 0, 123, 0});
    heard(voices, 96000);
    BOOST_TEST(voices.sounding() == 0);
}

BOOST_FIXTURE_TEST_CASE(in_mpe_two_channels_hold_one_key_each_with_the_bend_sent_before_it, MidiKeyboard) {
    send({0xB0, 101, 0, 100, 6, 6, 15, 0xE1, 0, 0x50, 0x91, 69, 127, 0xE2, 0, 0x30, 0x92, 69, 127});
    Vector both = sound();
    BOOST_TEST((has(both, 81) && has(both, 57)));
    send({0xE0, 0, 0x60}); // The master bends all, in a range of 2
    both = sound();
    BOOST_TEST((has(both, 82) && has(both, 58)));
    send({0x81, 69, 0});
    heard(voices, 9600);
    both = sound();
    BOOST_TEST((!has(both, 82) && has(both, 58)));
}

BOOST_AUTO_TEST_CASE(pressure_sent_before_a_note_counts_for_its_channel_alone) {
    const auto bowed = [](const std::function<void(MidiKeyboard&)>& before) {
        MidiKeyboard keyboard;
        keyboard.voices.set_model(share(make_body({Body::string, 220, 20, {}})));
        keyboard.voices.set_contact(ContactKind::bow);
        keyboard.reader.set_mpe(15);
        before(keyboard);
        keyboard.send({0x91, 57, 100});
        return heard(keyboard.voices, 4000);
    };
    const Vector pressed = bowed([](MidiKeyboard& keyboard) { keyboard.voices.set_pressure(100 / 127.0); });
    BOOST_TEST(largest(bowed([](MidiKeyboard& keyboard) { keyboard.send({0xD1, 100}); }) - pressed) == 0);
    BOOST_TEST(error_db(bowed([](MidiKeyboard& keyboard) { keyboard.send({0xD2, 100}); }), pressed) > -20);
}

BOOST_AUTO_TEST_SUITE_END()
