#include "../support/keyboards.hpp"
#include "design/fit.hpp"

using namespace modal;
using namespace modal::test;

namespace {

/// Samples of a bar, whose names are their keys and then p or f. Each has a level and a brightness of its own.
Recording bar_sample(const std::string& name) {
    if (name == "missing")
        fail("there is no such file");
    const int key = std::stoi(name);
    const bool loud = name.back() == 'f';
    const double freq_hz = hz_of_key(key + 0.07);
    const double gain = (loud ? 0.4 : 0.15) * (key == 60 ? 0.5 : 1);
    const double bright = (loud ? 0.8 : 0.1) * (key == 60 ? 0.6 : 1);
    Matrix sound = 1e-5 * Random(key).noise(30000, 1);
    sound.bottomRows(29000) += closed_form({{freq_hz, gain, 5, loud ? 3.0 : 0},
                                            {3 * freq_hz, gain * bright, 9, loud ? 0 : 2.0},
                                            {6.1 * freq_hz, gain * bright * bright, 14}},
                                           48000, 29000);
    return {sound * Eigen::RowVector2d(1, key == 60 ? 2 : 0.5), 48000};
}

SampleRegion bar_region(int key, bool loud) {
    SampleRegion region{words(key, loud ? "f" : "p"), words(key, loud ? "f" : "p"), key - 3, key + 2};
    std::tie(region.softest, region.loudest) = loud ? std::pair(70, 127) : std::pair(1, 69);
    region.root_key = key;
    return region;
}

SampleMap bar_map() {
    return {{bar_region(60, false), bar_region(60, true), bar_region(66, false), bar_region(66, true)}};
}

const LibraryFit& bar_fit() {
    static const LibraryFit fit = fit_library(bar_map(), bar_sample, {8, {}});
    return fit;
}

/// The level, and the centroid in dB.
std::array<double, 2> colour_of(const Vector& sound) {
    const Index last = sound.size() - 1;
    return {to_db(sound.norm()), to_db((sound.tail(last) - sound.head(last)).norm() / sound.norm())};
}

} // namespace

BOOST_AUTO_TEST_SUITE(libraries_tests)

BOOST_AUTO_TEST_CASE(each_sample_plays_as_a_sampler_would) {
    SampleMap map = bar_map();
    map.regions[3].cents = -130;
    map.regions[3].gain = 0.5;
    Voices voices;
    voices.set_instrument(share(fit_library(map, bar_sample, {8, {}}).instrument));
    for (const SampleRegion& region : map.regions) {
        const int root = region.root_key.value_or(0);
        const int velocity = region.softest == 1 ? 30 : 110;
        const double pitch = root + 0.07 + region.cents / 100;
        const Measured ours = partial_at(note_of(voices, root, velocity, 30000), pitch, 0.2);
        const Measured real = partial_at(bar_sample(region.path).samples.col(0).tail(29000), root + 0.07, 0.2);
        BOOST_TEST(std::abs(cents(ours.freq_hz, hz_of_key(pitch))) < 0.1);
        BOOST_TEST(std::abs(to_db(ours.level / (real.level * region.gain * std::pow(velocity / 127.0, 2)))) < 0.2);
    }
}

BOOST_AUTO_TEST_CASE(the_layers_of_a_key_share_their_poles_and_leave_no_step) {
    const Zone& zone = middle_zone(bar_fit().instrument);
    BOOST_TEST((zone.layers.size() == 2 && zone.layers[0].takes[0]->poles == zone.layers[1].takes[0]->poles));
    Voices voices;
    voices.set_instrument(share(bar_fit().instrument));
    std::array<double, 2> last = colour_of(note_of(voices, 60, 30));
    for (int velocity = 31; velocity <= 127; ++velocity) {
        const std::array<double, 2> next = colour_of(note_of(voices, 60, velocity));
        BOOST_TEST((next[0] > last[0] && next[0] < last[0] + 1), "level at " << velocity);
        BOOST_TEST(std::abs(next[1] - last[1]) < 1, "brightness at " << velocity);
        last = next;
    }
}

BOOST_AUTO_TEST_CASE(the_keys_between_two_samples_go_over_in_even_steps) {
    Voices voices;
    voices.set_instrument(share(bar_fit().instrument));
    const std::array<double, 2> low = colour_of(note_of(voices, 60, 120));
    const std::array<double, 2> high = colour_of(note_of(voices, 66, 120));
    BOOST_TEST(high[0] - low[0] > 6);
    for (int step = 1; step < 6; ++step)
        for (const int measure : {0, 1})
            BOOST_TEST(std::abs(colour_of(note_of(voices, 60 + step, 120))[measure] - low[measure] -
                                (high[measure] - low[measure]) * step / 6) < 0.6);
}

BOOST_AUTO_TEST_CASE(a_bad_sample_costs_only_its_own_region) {
    SampleMap map = bar_map();
    map.regions[2].path = "missing";
    const LibraryFit fit = fit_library(map, bar_sample, {8, {}});
    BOOST_TEST(fit.samples == 3);
    BOOST_TEST(contains(fit.notes.at(0), "66p is left out: there is no such file"));
    Voices voices;
    voices.set_instrument(share(fit.instrument));
    BOOST_TEST(partial_at(note_of(voices, 66, 127), 66.07).level == 0.4, boost::test_tools::tolerance(0.02));
    map.regions = {map.regions[2]};
    CHECK_ERROR(fit_library(map, bar_sample), "none of its 1 samples can be fitted");
}

BOOST_AUTO_TEST_CASE(in_a_folder_the_sound_gives_the_octave) {
    SampleMap map = bar_map();
    map.from_names = true;
    for (SampleRegion& region : map.regions)
        region.root_key = region.root_key.value_or(0) - 12;
    const LibraryFit fit = fit_library(map, bar_sample, {8, {}});
    BOOST_TEST(contains(fit.notes.at(0), "12 semitones over their names"));
    Voices voices;
    voices.set_instrument(share(fit.instrument));
    for (const double key : {48, 63, 80})
        BOOST_TEST(std::abs(cents(partial_at(note_of(voices, key, 127), key).freq_hz, hz_of_key(key + 0.07))) < 0.5);
}

BOOST_AUTO_TEST_CASE(a_sample_without_a_note_is_tuned_as_the_others_are) {
    for (const bool alone : {false, true}) {
        SampleMap map{{bar_region(66, true), bar_region(60, true)}};
        map.from_names = true;
        map.regions.resize(alone ? 1 : 2);
        map.regions[0].root_key.reset();
        Voices voices;
        voices.set_instrument(share(fit_library(map, bar_sample, {8, {}}).instrument));
        const double wanted_hz = hz_of_key(alone ? 66 : 66.07);
        BOOST_TEST(std::abs(cents(partial_at(note_of(voices, 66, 127), 66).freq_hz, wanted_hz)) < 0.5);
    }
}

BOOST_AUTO_TEST_SUITE_END()
