#include "model/sampling.hpp"
#include "../support/playing.hpp"
#include "design/transfer_function.hpp"
#include "model/response.hpp"

#include <numeric>

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(sampling_tests)

BOOST_AUTO_TEST_CASE(matrix_functions_match_a_jordan_block) {
    const Complex p(-3, 40);
    const Exponentials e = exponentials(ComplexMatrix{{p, 7}, {0, p}});
    BOOST_TEST(std::abs(e.exp(0, 1) - 7.0 * std::exp(p)) < 1e-13);
    BOOST_TEST(std::abs(e.phi1(0, 0) - (std::exp(p) - 1.0) / p) < 1e-14);
    BOOST_TEST(std::abs(e.phi2(1, 1) - (std::exp(p) - 1.0 - p) / (p * p)) < 1e-14);
    const ComplexMatrix log = logarithm(ComplexMatrix{{-0.5, 1}, {0, -0.5}}, pi);
    BOOST_TEST(std::abs(log(0, 0) - Complex(std::log(0.5), pi)) < 1e-14);
    BOOST_TEST(std::abs(log(0, 1) + 2.0) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_continuous_model_keeps_its_gain_at_0_hz) {
    // Poles in the band, far above it, and repeated.
    const auto filter =
        TransferFunction::from_roots(Domain::s, {-50}, {-300, -300, {-10, 4e6}, {-10, -4e6}, -1e9}, 1e25);
    const double gain = 1e25 * 50 / (300 * 300 * (100 + 16e12) * 1e9);
    for (const double rate_hz : {44100, 192000})
        BOOST_TEST(impulse_response(diagonalize(filter).model, rate_hz, 30000).sum() == gain,
                   boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(an_integrator_starts_with_half_a_step) {
    const Model model = diagonalize(TransferFunction::from_coefficients(Domain::s, {1000}, {1, 0})).model;
    BOOST_TEST(error_db(impulse_response(model, 1000, 3), Vector{{0.5, 1, 1}}) < -250);
}

BOOST_AUTO_TEST_CASE(a_discrete_model_keeps_its_response_at_another_rate) {
    const std::vector<std::pair<Polynomial, Polynomial>> filters{
        {{1, 2, 1}, {1, -1.8, 0.95}}, {{1, 2, 3}, {1}}, {{1}, {1, -1.8, 0.81}}, {{0, 0, 0, 0, 0, 0, 0, 1}, {1, 0.5}}};
    for (const auto& [b, a] : filters)
        for (const double rate_hz : {32000, 48000, 96000}) {
            const Model moved = at_rate(
                diagonalize(TransferFunction::from_coefficients(Domain::z, b, a), {Method::impulse, 44100}).model,
                rate_hz);
            const auto at = [](const Polynomial& p, Complex delay) {
                return std::accumulate(p.rbegin(), p.rend(), Complex(0),
                                       [&](Complex sum, double c) { return sum * delay + c; });
            };
            double worst = 0;
            double peak = 0;
            for (const double freq_hz : {0, 100, 1000, 2800, 6000, 10000}) {
                const Complex delay = std::polar(1.0, -two_pi * freq_hz / 44100);
                worst = std::max(worst, std::abs(frequency_response(moved, freq_hz)(0) - at(b, delay) / at(a, delay)));
                peak = std::max(peak, std::abs(at(b, delay) / at(a, delay)));
            }
            BOOST_TEST(to_db(worst / peak) < -40, "at " << rate_hz << ": " << to_db(worst / peak));
        }
}

BOOST_AUTO_TEST_CASE(a_free_mass_made_for_a_low_rate_moves_as_it_should) {
    const StateSpace mass{Domain::z, Matrix{{1, 1e-3}, {0, 1}}, Matrix{{0}, {1e-3}}, Matrix{{1, 0}}, {}, {}};
    const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(48000, 0, 47999.0 / 48000);
    // Under a constant force; these matrices lag by one step of their own.
    BOOST_TEST(error_db(play(diagonalize(mass, {Method::impulse, 1000}).model, Vector::Ones(48000)),
                        t * (t - 2e-3) / 2) < -80);
}

BOOST_AUTO_TEST_CASE(a_strike_is_as_loud_at_every_rate) {
    for (const Domain domain : {Domain::s, Domain::z}) {
        const Polynomial a = domain == Domain::s ? Polynomial{1, 2, 1e6} : Polynomial{1, -1.999, 0.9999};
        const ModelPtr model = share(diagonalize(TransferFunction::from_coefficients(domain, {1}, a)).model);
        std::vector<double> peaks;
        for (const double rate_hz : {48000, 44100, 192000}) {
            Bank bank;
            bank.prepare(rate_hz);
            bank.set_model(model);
            bank.strike(1);
            peaks.push_back(largest(ring(bank, 2000)));
            BOOST_TEST(peaks.back() == peaks.front(), boost::test_tools::tolerance(2e-3));
        }
    }
}

BOOST_AUTO_TEST_CASE(moving_the_delay_changes_nothing) {
    const Model model =
        diagonalize(TransferFunction::from_coefficients(Domain::z, {1, 2, 3, 4, 5}, {1, -1.5, 0.75, -0.125})).model;
    for (const Index delay : {0, 9})
        BOOST_TEST(error_db(impulse_response(with_delay(model, delay), 48000, 80), impulse_response(model, 48000, 80)) <
                   -250);
}

BOOST_AUTO_TEST_SUITE_END()
