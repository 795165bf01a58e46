#include "../support/support.hpp"

#include "io/scala_file.hpp"
#include "model/limits.hpp"

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(scala_files_tests)

// From published tables of intervals.
constexpr double just_third = 386.313714, just_fifth = 701.955001;

void check_degrees(const std::string& text, const std::vector<double>& truth) {
    BOOST_TEST_CONTEXT(text) {
        const std::vector<double> cents = parse_scale(text);
        BOOST_TEST_REQUIRE(cents.size() == truth.size());
        for (std::size_t k = 0; k < truth.size(); ++k)
            BOOST_TEST(std::abs(cents[k] - truth[k]) < 1e-5);
    }
}

/// 0 Hz stands for a silent key.
void check_frequencies(const Scale& scale, const std::vector<std::pair<double, double>>& keys_and_hz) {
    validate(scale);
    for (const auto& [key, hz] : keys_and_hz) {
        const std::optional<double> pitch = tuned_pitch(scale, key);
        BOOST_TEST_INFO("key " << key);
        BOOST_TEST((hz == 0 ? !pitch : std::abs(cents(440 * std::exp2((pitch.value_or(0) - 69) / 12), hz)) < 1e-3));
    }
}

Scale just_major(const std::string& map) {
    return {parse_scale("Ptolemy\n7\n9/8\n5/4\n4/3\n3/2\n5/3\n15/8\n2\n"), parse_keyboard_map(map)};
}

BOOST_AUTO_TEST_CASE(a_scale_reads_the_same_however_it_is_saved) {
    for (const char* const text : {
             "! triad.scl\n!\nA triad\n 3\n!\n 5/4\n 701.955001\n 2/1\n",
             "!\n\n3\n5/4\n3/2\n2",
             "3\n5/4\n3/2\n2\n",
             "12\n3\n5/4\n3/2\n2\n",
             "!\n\n4 notes with the octave\n\n3\n\n5/4\n\n3/2\n2\n\n",
             "Caf\xE9\r3 notes\r\t5/4\tE\r3 / 2 ! G\r1200.\r\x1A",
             "\xEF\xBB\xBF! x\r\nx\r\n3\r\n386,313714 cents\r\n701.955001cents\r\n+1.2e3\r\n",
             "x\n3\n5//4\n3:2\n2 octave\nThe end\n",
         })
        check_degrees(text, {just_third, just_fifth, 1200});
}

BOOST_AUTO_TEST_CASE(degrees_may_be_negative_unsorted_or_huge) {
    check_degrees("x\n4\n3/2\n-5.5\n4/5\n3\n", {just_fifth, -5.5, -just_third, 1200 + just_fifth});
    const std::string zeros(400, '0');
    check_degrees("x\n2\n3" + zeros + "/2" + zeros + "\n19383245667680019896796723/19342813113834066795298816",
                  {just_fifth, 3.615046}); // Mercator's comma
}

BOOST_AUTO_TEST_CASE(a_scale_of_no_notes_has_one_pitch) {
    Notes notes;
    check_frequencies({parse_scale("!\nNothing\n0\n", &notes)}, {{0, 261.625565}, {100, 261.625565}});
    BOOST_TEST(contains(notes.at(0), "one pitch"));
}

BOOST_AUTO_TEST_CASE(a_bad_scale_is_refused_with_its_line) {
    for (const std::string pitch : {"-3/2", "3/0", "0", "3/", "abc", "7\\12", "2^(1/2)", "1.5/1", "700 cents", "1.2.3",
                                    "3/2.5", "1.0e9", ".", "1,200.0"})
        CHECK_ERROR(parse_scale("!\nx\n2\n" + pitch + "\n2\n"), "line 4: ");
    CHECK_ERROR(parse_scale("2 fifths\n3\n3/2\n9/4\n"), "line 2: the scale should have 3 notes, but 2 follow");
    CHECK_ERROR(parse_scale("x\nmany\n"), "line 2: a Scala scale has the number");
    CHECK_ERROR(parse_scale("x\n65537\n"), "the limit is 65536");
    CHECK_ERROR(parse_scale("! only this\n"), "not a Scala scale");
    Notes notes;
    parse_scale("x\n1\n1200\n2/1\n", &notes);
    BOOST_TEST(contains(notes.at(0), "line 3: '1200' is read as a ratio"));
    BOOST_TEST(contains(notes.at(1), "line 4: passed over"));
}

BOOST_AUTO_TEST_CASE(without_a_map_the_scale_starts_at_middle_c) {
    const TemporaryFile file("tritave.scl", "x\n2\n5/3\n3\n");
    constexpr double c = 261.625565;
    check_frequencies(read_scale(file.path), {{60, c}, {61, c * 5 / 3}, {64, c * 9}, {59, c * 5 / 9}, {56, c / 9}});
    CHECK_ERROR(read_scale(file.path, file.path), "tritave.scl: it is not a Scala keyboard map");
}

BOOST_AUTO_TEST_CASE(a_map_puts_degrees_on_the_white_keys) {
    const Scale scale =
        just_major("! white\n12\n48\n84\n60\n69\n440,0 Hz\n7\n0\nx\n1\nX\n2 ! E\n3\nx\n4\nx\n5\nx\n6\n");
    check_frequencies(scale, {{69, 440}, {60, 264}, {62, 297}, {59, 247.5}, {48, 132}, {84, 1056}});
    check_frequencies(scale, {{61, 0}, {47, 0}, {86, 0}, {60.7, 0}, {infinity, 0}});
    check_frequencies(scale, {{64.5, std::sqrt(330.0 * 352)}, {60.25, 264 * std::exp2(0.25 / 12)}});
}

BOOST_AUTO_TEST_CASE(a_map_may_be_empty_short_or_repeat_at_another_degree) {
    check_frequencies(just_major("0\n0\n127\n50\n54\n300\n0\n"), {{50, 200}, {57, 400}, {49, 187.5}});
    check_frequencies(just_major("4\n0\n127\n60\n60\n100\n7\n0\n4\n"), {{61, 150}, {62, 0}, {63, 0}, {65, 300}});
    check_frequencies(just_major("2\n0\n127\n60\n60\n100\n4\n0\n2\n"), {{62, 150}, {65, 281.25}, {59, 125 / 1.5}});
    check_frequencies(just_major("2\n0\n127\n60\n60\n100\n14\n0\n9\n"), {{61, 250}, {62, 400}});
    check_frequencies(just_major("2\n0\n127\n60\n60\n100\n0\n0\n-1\n"), {{61, 93.75}, {62, 200}});
    check_frequencies(just_major("0\n60\n62\n60\n67\n200\n7\n"), {{60, 100}, {67, 0}});
}

BOOST_AUTO_TEST_CASE(a_bad_map_is_refused_with_its_line) {
    CHECK_ERROR(parse_keyboard_map("2\n0\n127\n60\n61\n440\n2\n0\nx\n"), "line 5: the reference key 61 has no degree");
    CHECK_ERROR(parse_keyboard_map("0\n0\n127\n60\n69\n0\n0\n"), "line 6: the reference frequency");
    CHECK_ERROR(parse_keyboard_map("0\n70\n60\n60\n69\n440\n0\n"), "line 3: the last key");
    CHECK_ERROR(parse_keyboard_map("0\n0\n127\n60\n440.5\n69\n0\n"), "line 5: the reference key must be a whole");
    CHECK_ERROR(parse_keyboard_map("1\n0\n127\n60\n69\n440\n1\ny\n"), "line 8: ");
    CHECK_ERROR(parse_keyboard_map("70000\n0\n127\n60\n69\n440\n1\n"), "the limit is 65536");
    CHECK_ERROR(validate(Scale{}), "at least its period");
    CHECK_ERROR(validate(Scale{{std::nan("")}}), "cents");
    CHECK_ERROR(validate(Scale{std::vector<double>(limits::scale_degrees + 1, 1)}), "the limit is 65536");
}

BOOST_AUTO_TEST_SUITE_END()
