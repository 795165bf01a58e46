// The same in every C++ runtime.
#include "../support/support.hpp"
#include "io/text.hpp"

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(numbers_as_text_tests)

BOOST_AUTO_TEST_CASE(the_shortest_text_reads_back_as_the_same_number) {
    Random random(1);
    for (int exponent = -1070; exponent < 1020; exponent += 3) {
        const double value = std::ldexp(random.noise(1)(0), exponent);
        BOOST_TEST(parse_number(format_number(value)).value() == value);
    }
    BOOST_TEST(format_number(0.1) == "0.1");
    BOOST_TEST(format_number(440) == "440");
    BOOST_TEST(format_number(infinity) == "inf");
}

BOOST_AUTO_TEST_CASE(digits_are_counted_as_printf_counts_them) {
    BOOST_TEST(format_number(pi, 3) == "3.14");
    BOOST_TEST(format_number(48000, 7) == "48000");
    BOOST_TEST(format_number(-1234567, 6) == "-1.23457e+06");
    BOOST_TEST(format_number(0.00001, 6) == "1e-05");
}

BOOST_AUTO_TEST_CASE(the_ends_of_the_range_and_odd_spellings_are_read) {
    for (const auto& [text, value] : std::vector<std::pair<const char*, double>>{{"1e999", infinity},
                                                                                 {"-1e999", -infinity},
                                                                                 {"1e-999", 0},
                                                                                 {"+.5", 0.5},
                                                                                 {"5.", 5},
                                                                                 {"1D3", 1000},
                                                                                 {"Inf", infinity}})
        BOOST_TEST(parse_number(text).value() == value, text);
    for (const char* text : {"", "1,5", "0x10", "1e", " 1", "+-1"})
        BOOST_TEST(!parse_number(text).has_value(), text);
}

BOOST_AUTO_TEST_SUITE_END()
