#include "../support/examples.hpp"
#include "io/file.hpp"
#include "io/formats/mat_file.hpp"
#include "io/model_file.hpp"
#include "io/setup_file.hpp"
#include "model/response.hpp"

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

template <class Setup>
Vector response_of(const std::string& text) {
    Setup setup;
    read_setup(TemporaryFile("file", text).path, setup);
    return impulse_response(setup.convert(48000).model, 48000, 4);
}

} // namespace

BOOST_AUTO_TEST_SUITE(matrix_files_tests)

BOOST_AUTO_TEST_CASE(one_matrix_reads_alike_in_every_format) {
    for (const char* text :
         {"1,-2.5,0\n4,0,6\n", "\xEF\xBB\xBFMatrix A\r\n\r\n1;-2,5;0\r\n;;\r\n4;0;6",
          "  1.0e+00  -2.5e+00  0\n  4  0  6\n", ",x1,x2,x3\nr1,1,-2.5,0\nr2,4,0,6\n",
          "% made by hand\n1 -2.5 0;\n4 0 6;\n", "[[1, -2.5, 0], [4, 0, 6]]",
          "// a\n/* b */ {\"A\": [[1, -2.5, 0], [4, 0, 6]]}", R"({"a": [[1, -2.5, 0], [4, 0, "6"]], "title": "x"})",
          "#matrix 2 3;\n1 -2.5 0;\n4 0 6;\n", "matrix 2 3 1 -2.5 0 4 0 6",
          "%%MatrixMarket matrix array real general\n% a remark\n2 3\n1\n4\n-2.5\n0\n0\n6\n",
          "%%MatrixMarket matrix coordinate real general\n2 3 4\n1 1 1\n2 1 4\n1 2 -2.5\n2 3 6\n",
          ("# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n# name: A\n# type: scalar\n9\n"
           "# name: A\n# type: matrix\n# rows: 2\n# columns: 3\n 1 -2.5 0\n 4 0 6\n"),
          "# name: A\n# type: sparse matrix\n# nnz: 4\n# rows: 2\n# columns: 3\n1 1 1\n2 1 4\n1 2 -2.5\n2 3 6\n",
          "# name: A\n# type: float matrix\n# ndims: 2\n 2 3\n 1\n 4\n -2.5\n 0\n 0\n 6\n"})
        BOOST_TEST(error_db(parse_matrix(text, "A"), Matrix{{1, -2.5, 0}, {4, 0, 6}}) == -400, text);
    BOOST_TEST((parse_matrix("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 1 3\n", "A") ==
                Matrix{{1, 3}, {3, 0}}));
    BOOST_TEST(
        (parse_matrix("%%MatrixMarket matrix array real skew-symmetric\n2 2\n3\n", "A") == Matrix{{0, -3}, {3, 0}}));
    BOOST_TEST((parse_matrix("# name: A\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n2\n", "A") ==
                Matrix{{1, 0}, {0, 2}}));
}

BOOST_AUTO_TEST_CASE(faulty_matrices_say_where_and_why) {
    CHECK_ERROR(parse_matrix("1,2\n3\n", "A"), "line 2: it has 1 values");
    CHECK_ERROR(parse_matrix("1,2\n3,inf\n", "A"), "line 2: 'inf' is not a finite");
    CHECK_ERROR(parse_matrix("x,2,3\n4,5,6\n", "A"), "the first row has a word");
    CHECK_ERROR(parse_matrix("#matrix 2 2;\n1 2;\n3", "A"), "cut off");
    CHECK_ERROR(parse_matrix("# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n", "A"), "cut off");
    CHECK_ERROR(parse_matrix(R"({"B": [1]})", "A"), "no variable A");
    CHECK_ERROR(parse_matrix("%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n", "A"),
                "line 3: the row is 3");
    CHECK_ERROR(parse_matrix("%%MatrixMarket matrix coordinate real general\n900000 900000 1\n1 1 1\n", "A"),
                "limit of 5000");
}

BOOST_AUTO_TEST_CASE(files_give_the_system_and_its_timing) {
    const Vector truth{{0, 3, 1, 0.375}};
    BOOST_TEST(error_db(response_of<SystemSetup>(
                            R"({"A": [[0.5, 0], [0, 0.25]], "B": [1, 2], "C": [1, 1], "D": 0, "dt": true})"),
                        truth) < -250);
    BOOST_TEST(error_db(response_of<SystemSetup>(R"({"A": 0, "B": 48000, "C": 1, "Ts": 0})"), Vector{{0.5, 1, 1, 1}}) <
               -250);
    for (const char* text : {R"({"b": [0, 3, -1.25], "a": [1, -0.75, 0.125]})",
                             R"({"sos": [[0, 3, -1.25, 1, -0.75, 0.125]], "rate": 48000})",
                             R"({"z": [0.4166666666666667], "p": [[0.5, 0], [0.25, 0]], "k": 3})"})
        BOOST_TEST(error_db(response_of<FilterSetup>(text), truth) < -250, text);
    CHECK_ERROR(response_of<SystemSetup>(R"({"A": 0.5, "B": 1})"), "the variable C is missing");
    CHECK_ERROR(response_of<FilterSetup>(R"({"b": [1]})"), "the variable a is missing");
}

BOOST_AUTO_TEST_CASE(damping_is_whichever_of_c_and_d_is_square) {
    for (const char* name : {"C", "D", "damping"}) {
        SystemSetup setup;
        read_setup(TemporaryFile("file", words(R"({"M": [[1, 0], [0, 1]], "K": [[100, 0], [0, 900]], ")", name,
                                               R"(": [[6, 0], [0, 0]]})"))
                       .path,
                   setup);
        BOOST_TEST(list_modes(setup.convert(48000).model, 48000).at(0).decay_per_s == 3,
                   boost::test_tools::tolerance(1e-12));
        BOOST_TEST((setup.advice().find(words("file's ", name)) != std::string::npos) == (name[1] == 0));
    }
}

BOOST_AUTO_TEST_CASE(the_rest_of_a_workspace_is_passed_over) {
    const std::string masses = R"({"M": [[1, 0], [0, 1]], "K": [[1e6, 0], [0, 9e6]])";
    for (const char* rest :
         {R"("c": 343, "b": 7, "d": 0.05)", R"("A": 1e-4, "E": 2e11)", R"("c": ["steel"], "b": {"x": 1})"})
        BOOST_TEST(error_db(response_of<SystemSetup>(words(masses, ",", rest, "}")),
                            response_of<SystemSetup>(masses + "}")) == -400,
                   rest);
    const std::string octave =
        "# name: e\n# type: string\n# elements: 1\n# length: 1\nx\n# name: a\n# type: scalar\n0.5\n"
        "# name: b\n# type: scalar\n1\n# name: c\n# type: scalar\n1\n";
    BOOST_TEST(error_db(response_of<SystemSetup>(octave), Vector{{0, 1, 0.5, 0.25}}) < -250);
    CHECK_ERROR(response_of<SystemSetup>(masses + R"(, "C": 343})"), "C is 1 x 1");
}

BOOST_AUTO_TEST_CASE(a_dt_of_true_is_no_rate_and_a_dt_of_1_is_too_slow_to_play, *utf::precondition(has_matio)) {
    std::string bytes = std::string(124, ' ') + std::string("\0\1IM", 4);
    for (const unsigned word : {14, 48, 6, 8, 0x209, 0, 5, 8, 1, 1, 0x20001, 'd' + 256 * 't', 0x10002, 1}) // A logical
        for (unsigned shift = 0; shift < 32; shift += 8)
            bytes += static_cast<char>(word >> shift);
    BOOST_TEST(read_variables(TemporaryFile("dt.mat", bytes).path, {"dt"}).real("dt")(0) == -1);
    CHECK_ERROR(response_of<SystemSetup>(R"({"A": 0.5, "B": 1, "C": 1, "dt": 1})"), "made for 1 Hz");
}

BOOST_AUTO_TEST_CASE(a_failed_read_changes_nothing) {
    SystemSetup setup;
    read_setup(TemporaryFile("file", R"({"A": 0.5, "B": 1, "C": 1})").path, setup);
    CHECK_ERROR(read_setup(TemporaryFile("file", R"({"A": 0.1, "B": 1, "C": "inf", "Ts": 0})").path, setup),
                "not finite");
    BOOST_TEST(error_db(impulse_response(setup.convert(48000).model, 48000, 3), Vector{{0, 1, 0.5}}) < -250);
}

BOOST_AUTO_TEST_CASE(mat_files_are_written_and_read_and_never_read_in_part, *utf::precondition(has_matio)) {
    const TemporaryFile file("model.mat");
    BOOST_TEST(write_model(file.path, diagonalize(mixed_system()).model, 48000).empty());
    const Variables read = read_variables(file.path, {"A", "B", "C", "D", "Ts"});
    BOOST_TEST(error_db(state_recursion({Domain::z, read.real("A"), read.real("B"), read.real("C"), read.real("D"), {}},
                                        500, 1),
                        state_recursion(mixed_system(), 500, 1)) < -200);
    BOOST_TEST(read.real("Ts")(0) == 1.0 / 48000);
    const std::string bytes = read_file(file.path);
    for (const std::size_t size : {std::size_t{60}, std::size_t{200}, bytes.size() - 3})
        CHECK_ERROR(read_variables(TemporaryFile("cut.mat", bytes.substr(0, size)).path, {"A"}), "cut off");
}

BOOST_AUTO_TEST_SUITE_END()
