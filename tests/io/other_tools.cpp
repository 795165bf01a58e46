// Files with the layouts of other programs, and invented numbers.
#include "../support/support.hpp"
#include "io/formats/matio_library.hpp"
#include "io/model_file.hpp"
#include "io/response_file.hpp"
#include "io/setup_file.hpp"
#include "io/variables.hpp"
#include "model/response.hpp"

#include <boost/algorithm/string/join.hpp>

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

struct Reading {
    Model model;
    std::string said;
};

Reading modes_in(const std::string& name) {
    Notes notes;
    Model model = read_model(other_tools(name), {}, &notes);
    return {std::move(model), boost::algorithm::join(notes, "\n")};
}

template <class Setup>
Reading converted(const std::string& path, Domain domain = Domain::s) {
    Setup setup;
    setup.timing.set_domain(domain);
    Notes notes;
    read_setup(path, setup, &notes);
    return {setup.convert(48000).model, boost::algorithm::join(notes, "\n")};
}

Reading filter_in(const std::string& text) {
    return converted<FilterSetup>(TemporaryFile("filter.json", text).path, Domain::z);
}

void check_points(const std::string& text, const std::vector<std::string>& columns = {},
                  const std::string& ending = "") {
    BOOST_TEST_CONTEXT(text) {
        const MeasuredResponse response = parse_measurement(text, columns, ending).response;
        BOOST_TEST(response.freq_hz == std::vector<double>({100, 2000}), boost::test_tools::per_element());
        BOOST_TEST(response.has_phase);
        BOOST_TEST(std::abs(response.values.at(0) - Complex(0, 10)) + std::abs(response.values.at(1) + 1.0) < 1e-12);
    }
}

/// Dataset 58, with complex values at uneven places.
std::string uff_function() {
    return "    -1\n    58\nNONE\n\nNONE\nNONE\nNONE\n    4         0    0         0 NONE  1   3 NONE  1   3\n"
           "         5         2         0  0.00000e+00  0.00000e+00  0.00000e+00\n"
           "        18    0    0    0 Hz\n        12    0    0    0 g\n        13    0    0    0 N\n         0\n"
           "  1.00000e+02  0.00000e+00  1.00000e+01  2.00000e+03-1.000000e+00  0.00000e+00\n    -1\n";
}

/// The two coordinates with K = 1e8 [2 -1; -1 2] M.
const std::vector<Pole> two_masses{{1591.55, 0}, {2756.64, 0}};

} // namespace

BOOST_AUTO_TEST_SUITE(other_tools_tests)

BOOST_AUTO_TEST_CASE(text_outside_a_table_does_not_decide_its_numbers) {
    const Model model = modes_in("title_comma_modes.txt").model;
    check_poles(model, {{220.125, ln_1000 / 1.2}, {441.5, ln_1000 / 2.8}}, 1e-12);
    BOOST_TEST(std::abs(model.residue(1)) == 1.25);
    const std::string rows = "1.000\t2.000\t3.000";
    for (const std::string& text : {"Mass\t12,5\nfreq\tgain\trate\n" + rows, "freq\tgain\trate\n" + rows + "\n# 12,5",
                                    "freq\tgain\trate\tnote\n" + words(rows, "\t12,5\n", rows, "\tkg")})
        BOOST_TEST(parse_model(text).poles.at(0).freq_hz == 1, text);
}

BOOST_AUTO_TEST_CASE(harminv_has_cosines_at_both_signs_of_frequency) {
    BOOST_TEST(std::abs(modes_in("inversion_phase.csv").model.residue(0) - std::polar(0.25, -0.5)) < 1e-12);
    const Model pair = modes_in("inversion_pairs.csv").model;
    check_poles(pair, {{440, 3}}, 1e-12);
    BOOST_TEST(std::abs(pair.residue(0) - std::polar(0.5, -0.5)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(lists_of_modes_load_as_they_are) {
    check_poles(modes_in("fem_eigen.csv").model, {{200, 6.283}, {600, 18.85}}, 1e-4);
    check_poles(parse_model("\"% Eigenfrequency (Hz)\",\"Quality factor (1)\"\n\"200\",\"100\"\n"), {{200, two_pi}},
                1e-12);
    check_poles(modes_in("resonator_objects.json").model, {{200, 5.045}, {530, 10.04}}, 1e-12);
    check_poles(modes_in("modes.uff").model, {{200, two_pi * 200 * 0.01}}, 1e-12);
    const auto [model, said] = modes_in("no_gain.csv");
    check_poles(model, {{100, 5.027}, {230, 8.671}}, 1e-4);
    BOOST_TEST(model.residue(0) == model.residue(1));
    BOOST_TEST(contains(said, "equal gains"));
}

BOOST_AUTO_TEST_CASE(a_response_reads_alike_in_every_format) {
    for (const char* text : {
             "* Measured with 12,5 V\n* Freq(Hz) SPL(dB) Phase(degrees)\n100 20 90\n2000 0 180\n",
             "* Freq(Hz), Z(Ohms), Phase(degrees)\n100, 10, 90\n2000, 1, 180\n",
             "! A remark\n# kHz S RI R 50\n0.1 0 10 ! Another\n2 -1 0\n",
             "# Hz S DB R 50\n100 0 0 20 90 0 0 0 0\n2000 0 0 0 180 0 0 0 0\n",
             "# Hz Z MA R 10\n100 1 90\n2000 0.1 180\n",
             ("[Version] 2.0\n# Hz S RI\n[Two-Port Data Order] 12_21\n[Network Data]\n100 7 7 7 7 0 10 7 7\n"
              "2000 7 7 7 7 -1 0 7 7\n[End]\n"),
             "Freq.\tV(out)\n1.0e+02\t(2.0e+01dB,9.0e+01\xB0)\n2.0e+03\t(0.0e+00dB,1.8e+02\xB0)\n",
             "Freq.\tV(out)\n1.0e+02\t0.0e+00,1.0e+01\n2.0e+03\t-1.0e+00,0.0e+00\n",
             "% Model: x.mph\n% freq (Hz)    real(p) (Pa)    imag(p) (Pa)\n100    0    10\n2000    -1    0\n",
             "100,0+10i\n2000,-1+0i\n",
             "   100   0.0000 + 10.0000i\n   2000  -1.0000 + 0.0000i\n",
             " (1.0e+02+0.0e+00j)  (0.0e+00+1.0e+01j)\n (2.0e+03+0.0e+00j)  (-1.0e+00+0.0e+00j)\n",
         })
        check_points(text);
    check_points("100 20 90\n2000 0 180\n", {}, ".frd");
    check_points("100 10 90\n2000 1 180\n", {}, ".zma");
    check_points("# Hz S RI R 50\n100 0 10 7 7 7 7 7 7\n2000 -1 0 7 7 7 7 7 7\n", {"S11"});
    check_points(uff_function());
}

BOOST_AUTO_TEST_CASE(rew_s_impulse_response_is_a_recording) {
    const Measurement measurement =
        parse_measurement("* Impulse Response data saved by REW V5\n3 // Response length\n"
                          "1.25E-4 // Sample interval (seconds)\n* Data start\n1\n-0.5\n0.25\n");
    BOOST_TEST(measurement.rate_hz == 8000);
    BOOST_TEST((measurement.recording == Matrix{{1}, {-0.5}, {0.25}}));
}

BOOST_AUTO_TEST_CASE(a_gain_beside_sections_is_used_or_named) {
    const Model lowpass = converted<FilterSetup>(other_tools("sos_with_k.json"), Domain::z).model;
    BOOST_TEST(std::abs(frequency_response(lowpass, 0)(0) - 1.0) < 1e-9);
    const auto first = [](const Reading& reading) { return impulse_response(reading.model, 48000, 1)(0); };
    BOOST_TEST(std::abs(first(filter_in(R"({"sos": [[0.25, 0, 0, 1, -0.5, 0]], "k": 0.25})")) - 0.25) < 1e-12);
    BOOST_TEST(contains(filter_in(R"({"sos": [[2, 0, 0, 1, -0.5, 0]], "k": 0.25})").said, "k is not used"));
    BOOST_TEST(contains(filter_in(R"({"b": [1], "a": [1, -0.5], "gain": 3})").said, "gain"));
}

BOOST_AUTO_TEST_CASE(num_and_den_with_a_time_step_go_by_falling_powers) {
    const Model model = converted<FilterSetup>(other_tools("short_num_dt.json"), Domain::z).model;
    BOOST_TEST(error_db(impulse_response(model, 48000, 3), Matrix{{0}, {0.5}, {0.8}}) < -200);
    const Model plain = filter_in(R"({"b": [0.5, 0.2], "a": [1, -1.2, 0.72], "fs": 48000})").model;
    BOOST_TEST(error_db(impulse_response(plain, 48000, 2), Matrix{{0.5}, {0.8}}) < -200);
    CHECK_ERROR(filter_in(R"({"num": [1, 2, 3], "den": [1, 0.5], "dt": 0.001})"), "not causal");
}

BOOST_AUTO_TEST_CASE(complex_roots_read_as_they_are_printed) {
    FilterSetup setup;
    setup.timing.set_domain(Domain::s);
    read_setup_part(other_tools("complex_poles.txt"), "poles", "", setup);
    check_poles(setup.convert(48000).model, {{1000 / two_pi, 10}}, 1e-12);
}

BOOST_AUTO_TEST_CASE(one_triangle_is_mirrored) {
    SystemSetup setup;
    read_setup(other_tools("upper_triangle.json"), setup); // Mode n decays at 10 / (4 + 2 cos(n pi / 5)) per second
    check_poles(setup.convert(48000).model, {{1312.3, 1.78}, {2753.2, 2.1654}, {4428.2, 2.9569}, {6202.8, 4.1982}},
                1e-4);
    BOOST_TEST(contains(setup.advice(), "triangle"));
}

BOOST_AUTO_TEST_CASE(lists_of_nodes_and_degrees_of_freedom_are_matrices) {
    SystemSetup setup;
    read_setup_part(other_tools("node_dof_M.mtx"), "M", "", setup);
    read_setup_part(other_tools("node_dof_K.mtx"), "K", "", setup);
    check_poles(setup.convert(48000).model, two_masses, 1e-5);
}

BOOST_AUTO_TEST_CASE(the_variables_inside_a_function_handle_are_its_own) {
    check_poles(converted<SystemSetup>(other_tools("captured_variables.txt")).model, {{318.3, 0}, {551.3, 0}}, 1e-4);
}

BOOST_AUTO_TEST_CASE(a_file_with_both_forms_says_which_is_read) {
    const auto [model, said] = converted<SystemSetup>(other_tools("both_forms.json"));
    check_poles(model, {{159.15, 2.5}, {275.66, 2.5}}, 1e-4);
    BOOST_TEST(contains(said, "is read as A, B and C"));
}

BOOST_AUTO_TEST_CASE(circuits_with_tiny_values_pass_their_input) {
    for (const char* name : {"rlc_wrong_model.json", "rlc_called_unstable.json"})
        for (const double freq_hz : {1e2, 1e5, 1e9})
            BOOST_TEST(std::abs(frequency_response(converted<SystemSetup>(other_tools(name)).model, freq_hz)(0) - 1.0) <
                       2e-3);
}

BOOST_AUTO_TEST_CASE(structures_and_other_names_are_reached, *utf::precondition(has_matio)) {
    check_poles(converted<SystemSetup>(other_tools("struct_sys.mat")).model, {{159.15, 2.5}}, 1e-4);
    SystemSetup setup;
    read_setup_part(other_tools("other_names.mat"), "M", "", setup);
    read_setup_part(other_tools("other_names.mat"), "K", "Ke", setup);
    check_poles(setup.convert(48000).model, two_masses, 1e-5);
    read_setup_part(other_tools("struct_sys.mat"), "E", "sys.A", setup);
    BOOST_TEST(setup.matrix("E").rows() == 2);
    CHECK_ERROR(read_setup_part(other_tools("other_names.mat"), "K", "Kx", setup), "'Ke'");
}

BOOST_AUTO_TEST_CASE(variables_after_a_handle_or_an_enumeration_are_read, *utf::precondition(has_matio)) {
    for (const char* name : {"after_handle.mat", "after_enumeration.mat"}) {
        Model model;
        const std::string error = error_of([&] { model = converted<SystemSetup>(other_tools(name)).model; });
        if (Matio::find("H5Ocopy") == nullptr) // This matio has no HDF5, or hides it
            BOOST_TEST(error != "no error");
        else
            check_poles(model, {{1591.55, 2.5}, {2756.64, 2.5}}, 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(formats_that_are_not_read_name_their_export) {
    CHECK_ERROR(read_matrix(other_tools("symmetric.rsa"), "K"), "Harwell-Boeing");
    CHECK_ERROR(parse_matrix("\x93NUMPY\1", "A"), "savetxt");
    CHECK_ERROR(parse_model("PK\3\4[Content_Types].xml"), "save the sheet as CSV");
    CHECK_ERROR(parse_response("\xAC\xED\1\5"), "Export measurement as text");
}

BOOST_AUTO_TEST_CASE(columns_titles_and_nesting_have_limits) {
    std::string wide = "freq,gain,rate";
    std::string titles;
    for (int k = 0; k < 20000; ++k) {
        wide += ",x";
        titles += "A title\n";
    }
    CHECK_ERROR(parse_model(wide + "\n1,2,3\n"), "limit of 16384");
    CHECK_ERROR(parse_response(wide + "\n1,2,3\n"), "limit of 16384");
    CHECK_ERROR(parse_model(titles + "freq,gain,rate\n1,2,3\n"), "limit of 1000");
    CHECK_ERROR(parse_matrix("{\"x\": " + std::string(65, '[') + std::string(65, ']') + "}", "A"), "limit of 64");
}

BOOST_AUTO_TEST_SUITE_END()
