#include "../support/support.hpp"

#include "io/setup_file.hpp"

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(lowest_modes_tests)

/// Half of the stiffness of a square net of unit masses with held edges, and its mass, in Matrix Market's form.
std::pair<std::string, std::string> net_files(int side) {
    const auto head = [&](int entries) {
        return words("%%MatrixMarket matrix coordinate real symmetric\n", side * side, " ", side * side, " ", entries,
                     "\n");
    };
    std::pair files{head(side * side + 2 * side * (side - 1)), head(side * side)};
    for (int k = 1; k <= side * side; ++k) {
        files.first += words(k, " ", k, " 4e8\n");
        files.first += k % side != 0 ? words(k + 1, " ", k, " -1e8\n") : "";
        files.first += k > side ? words(k, " ", k - side, " -1e8\n") : "";
        files.second += words(k, " ", k, " 1\n");
    }
    return files;
}

BOOST_AUTO_TEST_CASE(a_large_net_has_the_modes_of_its_closed_form) {
    constexpr int side = 80;
    const auto [stiffness, mass] = net_files(side);
    SystemSetup setup;
    read_setup_part(TemporaryFile("k.mtx", stiffness).path, "K", "", setup);
    read_setup_part(TemporaryFile("m.mtx", mass).path, "M", "", setup);
    CHECK_ERROR(setup.convert(48000), "count N");
    setup.set_count(30);
    setup.set_rayleigh(2, 0);
    std::vector<Pole> truth;
    for (int m = 1; m < 10; ++m)
        for (int n = 1; n < 10; ++n)
            truth.push_back(
                {std::sqrt(2e8 * (2 - std::cos(pi * m / (side + 1)) - std::cos(pi * n / (side + 1))) - 1) / two_pi, 1});
    std::sort(truth.begin(), truth.end(), [](const Pole& a, const Pole& b) { return a.freq_hz < b.freq_hz; });
    truth.resize(30);
    const Conversion result = setup.convert(48000);
    check_poles(result.model, truth, 1e-10);
    BOOST_TEST(result.residual_db < -120);
    const double corner = 2.0 / (side + 1) * std::pow(std::sin(pi / (side + 1)), 2);
    BOOST_TEST(std::abs(result.model.residue(0)) == corner * corner / (two_pi * truth[0].freq_hz),
               boost::test_tools::tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(a_small_free_chain_with_a_massless_joint) {
    // Masses of 1 and 3 kg, and springs of 6 and 3 N/m in series: a rigid mode, and 8/3 (rad/s)^2.
    SystemSetup setup;
    setup.set_matrix("M", Eigen::Vector3d(1, 0, 3).asDiagonal().toDenseMatrix(), false);
    setup.set_matrix("K", from_rows<double>({6, -6, 0, -6, 9, -3, 0, -3, 3}, 3, 3), false);
    setup.set_count(50);
    const Model model = setup.convert(48000).model;
    BOOST_TEST(model.blocks.size() == 1U);
    check_poles(model, {{std::sqrt(8 / 3.0) / two_pi, 0}}, 1e-9);
    setup.set_matrix("K", from_rows<double>({6, -5, 0, -6, 9, -3, 0, -3, 3}, 3, 3), false);
    CHECK_ERROR(setup.convert(48000), "not symmetric");
    setup.set_matrix("K", from_rows<double>({5, -6, 0, -6, 9, -3, 0, -3, 3}, 3, 3), false);
    CHECK_ERROR(setup.convert(48000), "unstable");
    CHECK_ERROR(setup.set_matrix("K", Matrix::Identity(3, 3), false, {{1, 1}}), "3 rows, but names 1 coordinates");
}

BOOST_AUTO_TEST_SUITE_END()
