#include "../support/examples.hpp"
#include "design/shapes.hpp"
#include "io/file.hpp"
#include "io/model_file.hpp"
#include "io/response_file.hpp"
#include "io/variables.hpp"
#include "model/response.hpp"

#include <cstring>
#include <filesystem>

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

void check_modes(const Model& model, const std::vector<TypedMode>& modes) {
    BOOST_TEST(error_db(impulse_response(model, 48000, 2000), closed_form(modes, 48000, 2000)) < -160);
}

std::string utf16(const std::string& text, bool big_endian, bool mark) {
    std::string wide = !mark ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
    for (const char c : text)
        wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    return wide;
}

std::string word(std::size_t value) {
    return {static_cast<char>(value >> 24U), static_cast<char>(value >> 16U), static_cast<char>(value >> 8U),
            static_cast<char>(value)};
}

/// One frame of one matrix of one row.
std::string sdif(const std::string& frame, const std::string& matrix, const std::vector<float>& row) {
    std::string body = std::string(8, '\0') + word(0) + word(1) + matrix + word(4) + word(1) + word(row.size());
    for (const float value : row) {
        std::uint32_t bits = 0;
        std::memcpy(&bits, &value, sizeof bits);
        body += word(bits);
    }
    body.resize((body.size() + 7) / 8 * 8);
    return "SDIF" + word(8) + word(3) + word(1) + frame + word(body.size()) + body;
}

} // namespace

BOOST_AUTO_TEST_SUITE(model_files_tests)

BOOST_AUTO_TEST_CASE(tables_read_alike_however_they_were_saved) {
    const std::string clean = "freq,gain,t60_s\n440,0.5,2\n1234.5,0.1,0.25\n";
    for (const std::string& text : std::vector<std::string>{
             clean,
             "\xEF\xBB\xBF" + clean,
             utf16(clean, false, true),
             utf16(clean, true, true),
             utf16(clean, false, false),
             "My bell, 2 modes\r\n\r\nFrequency (Hz),Amplitude,T60 (ms)\r\n440,0.5,2000\r\n,,\r\n1234.5,0.1,250",
             "FREQ;GAIN;T60_S\r440;0,5;2\r1.234,5;0,1;0,25\r",
             "sep=;\nfreq;gain;t60_s;note\n440;0,5;2;caf\xE9\n1 234,5;0,1;0,25;\"a; b\"\n",
             "\"freq\",\"gain\",\"t60_s\"\n\"440\",\"0,5\",\"2\"\n\"1234,5\",\"0,1\",\"0,25\"\n",
             "freq,gain,t60_s\n440,0.5,2\n\"1,234.5\",0.1,0.25\n",
             "#,Decay Time [s],Gain,f (kHz)\n1,2,0.5,0.44\n2,0.25,0.1,1.2345\n",
             "# freq gain t60_s\n4.4e2 5D-1  +2\n# a remark\n\t1234.5 .1 0.25 # the second\n",
             "Frequency (Hz)  Gain  T60 (s)\n440 0,5 2\n1234,5 0,1 0,25\n",
             "Frequency\tLevel\tT60\nHz\tdB\ts\n440\t\u22126.020599913279624\t2\n1234.5\t-20\t0.25\n",
             "freq,gain,decayRate\n440,0.5,3.4538776394910684\n1234.5,0.1,27.631021115928547\n",
             "name,freq,gain,t60_s\n\x93\x8C,440,0.5,2\nb,1234.5,0.1,0.25\nTotal,1674.5,0.6,2.25\n",
             "freq|gain|bandwidth\n440|0.5|1.0994033983191416\n1234.5|0.1|8.795227186553133\n",
             "freq,gain,Q\n440,0.5,400.2170637936068\n1234.5,0.1,140.36021740147916\n",
             "0, 440 0.5 3.4538776394910684;\r1, 1234.5 0.1 27.631021115928547;\r",
         })
        BOOST_TEST_CONTEXT(text) {
            BOOST_REQUIRE(error_of([&] { parse_model(text); }) == "no error");
            check_modes(parse_model(text), {{440, 0.5, ln_1000 / 2}, {1234.5, 0.1, ln_1000 / 0.25}});
        }
    check_modes(parse_model("freq,gain,t60_s,Phase (\xC2\xB0)\n440,1,inf,90\n"), {{440, 1, 0, pi / 2}});
    check_modes(parse_model("A title\n7,440,1,3\n", {"-", "freq", "gain", "rate"}), {{440, 1, 3}});
}

BOOST_AUTO_TEST_CASE(signs_beyond_ascii_keep_their_meaning) {
    const auto with = [](const char* name, double value) {
        return parse_model(
            words("Mode,\u0427\u0430\u0441\u0442\u043E\u0442\u0430 (Hz),gain,", name, "\n1,440,1,", value));
    };
    for (const char* name :
         {"T60 (\u00B5s)", "T\u2086\u2080 [\u03BCs]", "Decay time (\xB5s)", "T60 (\u039CS)", "t60_us"})
        check_modes(with(name, 250000), {{440, 1, ln_1000 / 0.25}});
    for (const char* name : {"Decay (s\u207B\u00B9)", "Decay rate \u03C3 (1/s)"})
        check_modes(with(name, 3), {{440, 1, 3}});
    check_modes(with("Damping ratio \u03B6 (%)", 1), {{440, 1, two_pi * 4.4}});
    check_modes(parse_model("freq,gain,rate\nkHz,,s\u207B\u00B9\n0.5,1,3\n"), {{500, 1, 3}});
    CHECK_ERROR(parse_model("freq,gain,zeta\nHz,,\u2030\n440,1,3\n"), "is not a known name");
    CHECK_ERROR(with("T60 (?s)", 1), "ambiguous");
    CHECK_ERROR(with("Damping ratio (\u2030)", 1), "zeta (the damping ratio). The unit of 'Damping ratio");
    CHECK_ERROR(parse_model("freq,gain,rate,Phase\n440,1,3,90\n"), "line 2: the phase 90 looks like degrees");
    check_modes(parse_model("freq,gain,rate,phase_rad\n440,1,3,31.41592653589793\n"), {{440, 1, 3}});
}

BOOST_AUTO_TEST_CASE(faulty_tables_say_where_and_why) {
    CHECK_ERROR(parse_model("440,1,2\n"), "read FILE freq gain t60_s");
    CHECK_ERROR(parse_model("freq,gain,t60\n440,1,2\n"), "'t60' is ambiguous");
    CHECK_ERROR(parse_model("freq;gain;t60_s\n1,234;1;2\n"), "line 2: '1,234' is ambiguous");
    CHECK_ERROR(parse_model("freq,gain,t60_s\n440,0,5,2\n"), "decimal comma");
    CHECK_ERROR(parse_model("freq,gain,t60_s\n440,1,2\n\n550,1"), "line 4: there is no value");
    CHECK_ERROR(parse_model("freq,gain,t60_s\n440,1,2\n550,loud,2\n"), "line 3: 'loud'");
    CHECK_ERROR(parse_model("freq,gain,t60_s\n#DIV/0!,1,2\n440,1,2\n"), "line 2: '#DIV/0!'");
    CHECK_ERROR(parse_model("freq,gain,t60_s\n440,nan,2\n"), "not a number");
    CHECK_ERROR(parse_model("freq,gain,t60_s\n440,1,0\n"), "line 2: a T60 must be above 0");
    CHECK_ERROR(parse_model("freq,gain,rate\n440,1,-1\n"), "unstable");
    CHECK_ERROR(parse_model("0, 440 1 3;\n1, 550 1 3"), "line 2: the entry does not end");
    CHECK_ERROR(parse_model("PK\3\4"), "save the sheet as CSV");
    CHECK_ERROR(read_model("no such file"), "no such file: cannot read");
}

BOOST_AUTO_TEST_CASE(sounds_are_sent_to_modalfit_but_titles_that_start_like_one_are_titles) {
    using namespace std::string_literals;
    for (const std::string& sound : {"RIFF$\0\0\0WAVE"s, "FORM\0\0\0.AIFF"s, "fLaC\0\0\0\""s, "OggS\0\2"s}) {
        CHECK_ERROR(parse_model(sound), "[modalfit]");
        CHECK_ERROR(parse_response(sound), sound[0] == 'O' ? "save it as WAV" : "cut off");
    }
    check_modes(parse_model("FORMANTS\nfreq,gain,rate\n440,1,3\n"), {{440, 1, 3}});
    BOOST_TEST(parse_response("RIFF GUITAR\nfreq,re,im\n10,1,0\n").values.at(0) == Complex(1));
}

BOOST_AUTO_TEST_CASE(responses_read_as_parts_or_as_level_and_phase) {
    for (const char* text : {"freq,re,im\n10,0,-10\n", "Frequency [Hz];Magnitude (dB);Phase (deg)\n10;20;-90,0\n"})
        BOOST_TEST(std::abs(parse_response(text).values.at(0) - Complex(0, -10)) < 1e-12);
    BOOST_TEST(!parse_response("freq,db\n10,20\n").has_phase);
    CHECK_ERROR(parse_response("freq,db,phase\n10,20,170\n11,20,-175\n"), "degrees");
}

BOOST_AUTO_TEST_CASE(sdif_has_three_layouts) {
    check_modes(parse_model(sdif("1RES", "1RES", {440, 0.5, 3, 1})), {{440, 0.5, 3, 1}});
    check_modes(parse_model(sdif("1REB", "1RES", {440, 0.5, 3, 100, 0})), {{440, 0.5, 3 * pi}});
    check_modes(parse_model(sdif("1FOB", "1FOF", {440, 0.5, 3, 0.002, 1, 1, 1.5})), {{440, 0.5, 3 * pi, 1.5}});
    std::string piped = sdif("2RES", "2RES", {440, 0.5, 3, 1});
    check_modes(parse_model(piped), {{440, 0.5, 3, 1}});
    check_modes(parse_model(piped.replace(20, 4, 4, '\xFF')), {{440, 0.5, 3, 1}}); // A frame of unknown size
    const std::string fof = sdif("1FOB", "1FOF", {440, 0.5, 3, 0.002, 1, 1, 0});
    check_modes(parse_model(fof), {{440, 0.5, 3 * pi}});
    for (std::size_t size = 17; size < fof.size(); ++size)
        CHECK_ERROR(parse_model(fof.substr(0, size)), "cut off");
}

BOOST_AUTO_TEST_CASE(published_resonances_load, *utf::precondition(has_data)) {
    for (const auto& [name, modes] : {std::pair("Vln-As3.m6.max", 1532), std::pair("crotale-c5.res.sdif", 50),
                                      std::pair("rPianoA0.res.sdif", 101), std::pair("wineglass.m6.FOF.sdif", 413)})
        BOOST_TEST(read_model(data_path(words("resonances/", name))).modes() == modes);
}

BOOST_AUTO_TEST_CASE(the_native_format_holds_everything_bit_for_bit) {
    Model looped;
    looped.fundamental_hz = 0.1;
    looped.loops = {{110.1, 1e-4, true, {{1, 0.3, {0.1, -0.0}}, {5, 1e-310, {1e99, 1. / 3}}}}};
    for (const Model& model :
         {diagonalize(mixed_system()).model, free_masses(), make_body({Body::membrane, 100, 9, {}}), looped}) {
        const TemporaryFile file("model.JSON");
        BOOST_TEST(write_model(file.path, model, 48000).empty());
        const Model back = read_model(file.path);
        BOOST_TEST(native_text(back) == native_text(model));
        BOOST_TEST((impulse_response(with_loops_as_modes(back), 44100, 300) ==
                    impulse_response(with_loops_as_modes(model), 44100, 300)));
        BOOST_TEST(has_shapes(back) == has_shapes(model));
    }
    const std::string text = native_text(free_masses());
    CHECK_ERROR(parse_model(text.substr(0, text.size() / 2)), "cut off");
    CHECK_ERROR(parse_model(R"({"format": "modal", "version": 6})"), "update modal");
}

BOOST_AUTO_TEST_CASE(files_of_version_1_still_open) {
    const Model discrete = read_model(MODAL_TEST_FILES "/version-1-discrete.json");
    BOOST_TEST(error_db(impulse_response(discrete, 48000, 500, 1), state_recursion(mixed_system(), 500, 1)) < -200);
    const Model typed = read_model(MODAL_TEST_FILES "/version-1-typed.json");
    check_modes(with_loops_as_modes(typed), {{100, 0.5, 2}, {220, 0.25, 1}, {660, 0.125, 3}});
    BOOST_TEST(std::abs(ShapeReader(typed.shapes).gain(typed.shapes.at(0), Side::output, {0.25}) - Complex(0, -0.5)) <
               1e-12);
    BOOST_TEST(fundamental_hz(typed) == 220);
    const Model masses = read_model(MODAL_TEST_FILES "/version-1-continuous.json");
    BOOST_TEST(error_db(impulse_response(masses, 48000, 500), impulse_response(free_masses(), 48000, 500)) < -160);
    BOOST_TEST(masses.shapes.at(0).samples->heard.cols() == 3);
}

BOOST_AUTO_TEST_CASE(writing_says_what_it_left_out_and_never_leaves_half_a_file) {
    const TemporaryFile table("model.csv", "old");
    CHECK_ERROR(write_model(table.path, Model{}, 48000), "no plain modes");
    BOOST_TEST(read_file(table.path) == "old");
    BOOST_TEST(write_model(table.path, diagonalize(mixed_system()).model, 48000) ==
               "all inputs but the first, all outputs but the first, the FIR branch, the coupled blocks");
    const auto modes = Random(1).modes(5, 100, 9000);
    BOOST_TEST(write_model(table.path, typed_model(modes), 48000).empty());
    check_modes(read_model(table.path), modes);
    CHECK_ERROR(write_model(table.folder + "/no/model.csv", typed_model(modes), 48000), "cannot write");
    CHECK_ERROR(write_model(table.folder + "/model.txt", typed_model(modes), 48000), ".json");
    BOOST_TEST(std::distance(std::filesystem::directory_iterator(std::filesystem::u8path(table.folder)), {}) == 1);
}

BOOST_AUTO_TEST_SUITE_END()
