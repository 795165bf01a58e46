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

Reading modes_of_text(const std::string& text, const std::vector<std::string>& columns = {}) {
    Notes notes;
    Model model = parse_model(text, columns, &notes);
    return {std::move(model), boost::algorithm::join(notes, "\n")};
}

/// As the manual has it: 2 s at the lowest, and half as long for each octave above.
void check_assumed_decay(const Reading& reading, const std::vector<double>& freqs_hz) {
    std::vector<Pole> poles(freqs_hz.size());
    std::transform(freqs_hz.begin(), freqs_hz.end(), poles.begin(), [&](double freq_hz) {
        return Pole{freq_hz, ln_1000 / 2 * freq_hz / freqs_hz[0]};
    });
    check_poles(reading.model, poles, 1e-9);
    BOOST_TEST(contains(reading.said, "a T60 of 2 s is assumed"));
}

/// A network whose parameter Sij is 10 i + j at 1 Hz and at 2 Hz, with `width` numbers on a line.
std::string touchstone_records(const std::vector<int>& order, std::size_t width) {
    std::string text;
    for (const int freq_hz : {1, 2}) {
        std::vector<int> numbers{freq_hz};
        for (const int parameter : order)
            numbers.insert(numbers.end(), {parameter, 0});
        for (std::size_t k = 1; k <= numbers.size(); ++k)
            text += words(numbers[k - 1], k % width == 0 || k == numbers.size() ? "\n" : " ");
    }
    return text;
}

void check_parameter(const std::string& text, const std::string& name, double value) {
    BOOST_TEST_CONTEXT(name << " of " << text) {
        const MeasuredResponse response = parse_response(text, {name});
        BOOST_TEST(response.freq_hz == std::vector<double>({1, 2}), boost::test_tools::per_element());
        BOOST_TEST(std::abs(response.values.back() - value) < 1e-12);
    }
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

BOOST_AUTO_TEST_CASE(touchstone_has_its_orders_and_triangles_however_rows_are_wrapped) {
    const std::string two = "[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Reference] 50\n75\n";
    const std::string three = "[Version] 2.1\n# Hz S RI\n[Number of Ports] 3\n[Begin Information]\n"
                              "[Matrix Format] none\n[End Information]\n";
    for (const std::size_t width : {1, 2, 4, 5, 99}) {
        const auto data = [&](const std::vector<int>& order) {
            return "[Network Data]\n" + touchstone_records(order, width) + "[Noise Data]\n1 2 3 4 5\n[End]\n";
        };
        check_parameter(two + "[Two-Port Data Order] 12_21\n" + data({11, 12, 21, 22}), "S21", 21);
        check_parameter(two + "[TWO-PORT DATA ORDER] 21_12\n" + data({11, 21, 12, 22}), "S21", 21);
        check_parameter(two + "[Matrix Format] Upper\n" + data({11, 12, 22}), "S21", 12);
        check_parameter(three + data({11, 12, 13, 21, 22, 23, 31, 32, 33}), "S23", 23);
        for (const char* name : {"S13", "S31"}) {
            check_parameter(three + "[Matrix Format] Lower\n" + data({11, 21, 22, 31, 32, 33}), name, 31);
            check_parameter(three + "[matrix format] upper\n" + data({11, 12, 13, 22, 23, 33}), name, 13);
        }
    }
    for (const std::size_t width : {4, 5, 9})
        for (const char* noise : {"", "1 2 3 4 5\n2 2 3 4 5\n"})
            check_parameter("# Hz S RI R 50\n" + touchstone_records({11, 21, 12, 22}, width) + noise, "S12", 12);
    const std::string rows = " 11 0 12 0 13 0\n21 0 22 0 23 0\n31 0 32 0 33 0\n";
    check_parameter(words("# Hz S RI R 50\n1", rows, "2", rows), "S32", 32);
}

BOOST_AUTO_TEST_CASE(only_touchstone_1_is_normalised_by_its_references) {
    const std::string records = touchstone_records({11, 21, 12, 22}, 9);
    check_parameter("# Hz S RI R 4 25\n" + records, "S21", 21);
    check_parameter("# Hz S RI R (50+50j)\n" + records, "S21", 21);
    check_parameter("# Hz Z RI R 4 25\n" + records, "Z21", 21 * 10);
    check_parameter("# Hz Y RI R 4 25\n" + records, "Y22", 22 / 25.0);
    check_parameter("# Hz H RI R 4 25\n" + records, "H21", 21 * 0.4);
    check_parameter("# Hz G RI R 4 25\n" + records, "G22", 22 * 25);
    check_parameter("# Hz Z RI R 4,5\n" + records, "Z22", 22 * 4.5);
    check_parameter("[Version] 2.0\n# Hz Z RI R 4\n[Reference] 4 25\n[Network Data]\n" + records, "Z21", 21);
}

BOOST_AUTO_TEST_CASE(faults_of_touchstone_are_named) {
    const std::string head = "[Version] 2.0\n# Hz S RI\n[Number of Ports] 1\n";
    const std::string record = "1 1 0 2 0 3 0 4 0\n";
    CHECK_ERROR(parse_response(head + "[Network Data]\n1 2 3\n2 3\n"), "line 6: each frequency should have 3 values");
    CHECK_ERROR(parse_response(head + "[Matrix Format] Band\n[Network Data]\n1 2 3\n"), "Full, Lower or Upper");
    CHECK_ERROR(parse_response("[Version] 2.0\n[Network Data]\n1 2 3\n"), "no line of options");
    CHECK_ERROR(parse_response("# Hz S RI R 1 2 3\n" + record), "3 reference resistances for 2 ports");
    CHECK_ERROR(parse_response("# Hz S RI R 50\n" + record + "2 1 0 2 0\n" + record), "line 3: each frequency");
    BOOST_TEST(contains(parse_measurement(head + "[Number of Frequencies] 2\n[Network Data]\n1 2 3\n").notes.at(0),
                        "claims 2 frequencies, but has 1"));
}

BOOST_AUTO_TEST_CASE(a_binary_function_has_the_size_of_record_7_if_its_own_is_wrong) {
    const std::string function = uff_function();
    const std::size_t start = function.find("NONE");
    const std::string records = function.substr(start, function.find("  1.00000e+02") - start);
    // 100, 0, 10, 2000, -1 and 0, as floats with the high byte first.
    const std::string data("\x42\xC8\0\0\0\0\0\0\x41\x20\0\0\x44\xFA\0\0\xBF\x80\0\0\0\0\0\0", 24);
    for (const int claimed : {24, 0, 8, 12, 48, 9000})
        for (const char* end : {"    -1\n", "\r\n    -1\r\n"}) {
            const std::string one = words("    -1\n    58b 2 2 11 ", claimed, "\n", records, data, end);
            check_points(one);
            check_points(one + one, {"1"});
        }
    std::string doubles; // Under the same record 7, which declares floats
    for (const std::string_view high : {"@Y", "", "@$", "\x40\x9F\x40", "\xBF\xF0", ""})
        doubles += std::string(high) + std::string(8 - high.size(), '\0');
    check_points("    -1\n    58b 2 2 11 8\n" + records + doubles + "    -1\n");
    CHECK_ERROR(parse_response("    -1\n    58b 2 2 11 8\n" + records + data.substr(0, 20)), "cut off");
}

BOOST_AUTO_TEST_CASE(frequencies_alone_get_a_decay_however_they_were_saved) {
    for (const char* text : {
             "Frequency (Hz)\n412.5\n1137\n",
             "Frequencies\nMy bell, 2024\n\nFREQ\r\n412,5\r\n\r\n1137\r\n",
             "freq\nkHz\n0.4125\n1.137\n",
             "freq\n\uFF14\uFF11\uFF12.5\n1137\n",
             "Mode;Frequency [Hz]\n1;412,5\n2;1137\n",
             "Mode  Natural Frequency (Hz)\n1  412.5\n2  1137\n",
             "\tMode\tFrequency [Hz]\n1\t1.\t0.\n2\t2.\t2.1e-003\n3\t3.\t412.5\n4\t4.\t1137.\n",
             "% Table: Modes\n% Eigenfrequency (Hz)\n0.0031i\n-0.002i\n1.4\n412.5\n1137+1e-12i\n",
         })
        BOOST_TEST_CONTEXT(text) {
            check_assumed_decay(modes_of_text(text), {412.5, 1137});
        }
    check_assumed_decay(modes_of_text("A bell\n412.5\n1137\n", {"freq"}), {412.5, 1137});
    check_assumed_decay(modes_of_text("freq\n0.5\n1.2\n30\n"), {0.5, 1.2, 30}); // A bridge is slow, but no rigid body
    check_poles(parse_model("freq,t60_s\n1,inf\n440,inf\n"), {{1, 0}, {440, 0}}, 1e-12);
    CHECK_ERROR(parse_model("412.5\n1137\n"), "no header names its columns");
    CHECK_ERROR(parse_model("freq,damping\n440,2\n"), "'damping' is ambiguous");
    CHECK_ERROR(parse_model("freq,db\n440,2\n"), "needs a column named t60_s");
    CHECK_ERROR(parse_model("Mode,Frequency\n1,n/a\n2,440\n"), "line 2: 'n/a'");
    BOOST_TEST(error_of([] { parse_model("Mode,Frequency\n1,\n2,\n"); }) != "no error");
    CHECK_ERROR(parse_model("Mode No Frequency Period\n1 400 0.0025\n"), "ambiguous");
    CHECK_ERROR(parse_model("freq\n0\n0\n"), "none of its modes vibrates");
}

BOOST_AUTO_TEST_CASE(complex_eigenfrequencies_have_their_own_decay) {
    for (const char* text : {"% Eigenfrequency (Hz)\n-5i\n0.003+0.001i\n1000+0.5i\n2000+2i\n",
                             "% Eigenfrequency (Hz)    Frequency (Hz)\n1000-0.5i    1000\n2000-2i    2000\n",
                             "Mode;Eigenfrequency (Hz)\n1;1000,0+0,5i\n2;2000+2i\n"})
        BOOST_TEST_CONTEXT(text) {
            check_poles(parse_model(text), {{1000, pi}, {2000, 4 * pi}}, 1e-12);
        }
    const auto [model, said] = modes_of_text("% Eigenfrequency (Hz),Quality factor (1)\n0.002,Inf\n440,Inf\n");
    check_poles(model, {{440, 0}}, 1e-12);
    BOOST_TEST(contains(said, "ring for ever"));
}

BOOST_AUTO_TEST_CASE(calculix_has_rigid_bodies_nodal_diameters_and_later_steps) {
    const Reading bar = modes_in("free_bar.dat"); // CalculiX 2.20 wrote it
    check_assumed_decay(bar, {650.2385, 1805.930, 2507.893});
    BOOST_TEST(contains(bar.said, "left out: 6 of 9"));
    const std::string title = "\n E I G E N V A L U E   O U T P U T\n\n";
    const std::string units = "REAL PART IMAGINARY PART\n(RAD/TIME) (CYCLES/TIME) (RAD/TIME)\n";
    const std::string cyclic = title + "NODAL MODE NO EIGENVALUE FREQUENCY\nDIAMETER " + units;
    const Reading wheel = modes_of_text(
        words(cyclic, "0 1 394784 628.3 100 0\n", cyclic, "1 1 1579137 1256.6 200 0\n", cyclic, "0 1 1 1 0.16 0\n"));
    check_assumed_decay(wheel, {100, 200});
    BOOST_TEST(contains(wheel.said, "its first step is read"));
    check_poles(parse_model(title + "MODE NO FREQUENCY\n" + units + "1 628.3 100 3\n"), {{100, 3}}, 1e-12);
    CHECK_ERROR(parse_model(cyclic + "0 1 394784 628.3 10"), "cut off");
    CHECK_ERROR(parse_model(cyclic), "cut off");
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
