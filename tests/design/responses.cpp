#include "../support/support.hpp"
#include "design/fit.hpp"
#include "io/response_file.hpp"
#include "model/response.hpp"

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

Fit fit_of(const std::string& name, Index most_modes = 64, const std::vector<std::string>& columns = {}) {
    FitOptions options;
    options.most_modes = most_modes;
    return fit_response(read_response(other_tools(name), columns), options);
}

void check_two_modes(const Model& model, double tolerance) {
    check_poles(model, {{119.976, 15.08}, {309.938, 38.96}}, tolerance);
}

/// From 40 Hz on in steps of 1 Hz, with noise 50 dB under the peak.
MeasuredResponse measure(const std::vector<TypedMode>& modes, double delay_s, bool conjugated, Random& random) {
    MeasuredResponse response;
    double peak = 0;
    for (int freq_hz = 40; freq_hz < 440; ++freq_hz) {
        const Complex s(0, two_pi * freq_hz);
        Complex sum = 0;
        for (const TypedMode& mode : modes)
            sum += mode.gain * two_pi * mode.freq_hz /
                   (std::pow(s + mode.decay_per_s, 2) + std::pow(two_pi * mode.freq_hz, 2));
        sum *= std::exp(-s * delay_s);
        response.freq_hz.push_back(freq_hz);
        response.values.push_back(conjugated ? std::conj(sum) : sum);
        peak = std::max(peak, std::abs(sum));
    }
    for (Complex& value : response.values) {
        const double re = random.uniform(-1, 1);
        value += from_db(-50) * peak * Complex(re, random.uniform(-1, 1));
    }
    return response;
}

/// How far the fit rises between two points, over the higher of the data and of itself at them.
double highest_rise_db(const Model& model, const MeasuredResponse& response) {
    const auto height = [&](double freq_hz) { return std::abs(frequency_response(model, freq_hz)(0)); };
    double most = 0;
    for (std::size_t k = 1; k < response.values.size(); ++k) {
        const double low = response.freq_hz[k - 1];
        const double high = response.freq_hz[k];
        const double known =
            std::max({std::abs(response.values[k - 1]), std::abs(response.values[k]), height(low), height(high)});
        for (int part = 1; part < 21; ++part)
            most = std::max(most, height(low + (high - low) * part / 21) / known);
    }
    return to_db(most);
}

} // namespace

BOOST_AUTO_TEST_SUITE(responses_tests)

BOOST_AUTO_TEST_CASE(the_exports_of_measuring_programs_give_their_modes) {
    for (const char* name : {"touchstone_khz.s1p", "star_spl_header.txt", "star_comment_as_row.txt",
                             "touchstone_comment_rows.s1p", "spice_polar.txt", "fem_response.txt"})
        BOOST_TEST_CONTEXT(name) {
            check_two_modes(fit_of(name, 2).model, 2e-3);
        }
    check_two_modes(fit_of("touchstone_khz.s1p", 2, {"freq", "re", "im"}).model, 2e-3);
    check_two_modes(fit_of("spice_polar.txt", 2, {"freq", "db", "phase_deg"}).model, 2e-3);
    for (const char* name : {"star_comma_thousands.zma", "star_comma_ambiguous.zma"}) {
        check_poles(fit_of(name, 1).model, {{54.569, 43.2}}, 2e-3);
        check_poles(fit_of(name, 1, {"freq", "mag", "phase_deg"}).model, {{54.569, 43.2}}, 2e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_magnitude_gets_the_minimum_phase) {
    check_two_modes(fit_of("magnitude_only.txt", 2).model, 2e-3);
    check_two_modes(fit_of("magnitude_only.txt").model, 2e-3);
}

BOOST_AUTO_TEST_CASE(the_opposite_convention_is_found) {
    const Fit fit = fit_of("conjugate_response.txt");
    BOOST_TEST((fit.conjugated && fit.delay_s == 0));
    check_two_modes(fit.model, 2e-3);
}

BOOST_AUTO_TEST_CASE(an_early_response_gets_no_false_modes, *takes_s(1)) {
    const Fit fit = fit_of("early_response.txt");
    BOOST_TEST(!fit.conjugated);
    BOOST_TEST(std::abs(fit.delay_s + 0.005) < 1e-4, fit.delay_s);
    // No true T60 is over 0.49 s. Single modes that overlap trade some of theirs, so the whole is measured.
    const Matrix sound = impulse_response(fit.model, 8000, 16000);
    BOOST_TEST(to_db(sound.bottomRows(16000 - 3920).norm() / sound.norm()) < -60);
}

BOOST_AUTO_TEST_CASE(random_delays_and_conventions_are_found, *takes_s(8)) {
    for (unsigned seed = 0; seed < 12; ++seed)
        BOOST_TEST_CONTEXT("seed " << seed) {
            Random random(seed);
            const auto modes = random.modes(2 + seed, 60, 400, 0.2, 0.6);
            const double delay_s = seed % 3 == 0 ? 0 : random.uniform(-0.03, 0.03);
            const MeasuredResponse response = measure(modes, delay_s, seed % 2 == 1, random);
            const Fit fit = fit_response(response);
            BOOST_TEST(fit.conjugated == (seed % 2 == 1));
            BOOST_TEST(std::abs(fit.delay_s - delay_s) < 2e-4, fit.delay_s << " for " << delay_s);
            for (const Pole& pole : fit.model.poles)
                BOOST_TEST(pole.t60_s() < 0.7);
        }
}

BOOST_AUTO_TEST_CASE(no_peak_hides_between_the_points, *takes_s(1)) {
    Random random(3);
    MeasuredResponse sparse = measure(random.modes(30, 60, 400, 5, 50), 0, false, random);
    BOOST_TEST(highest_rise_db(fit_response(sparse).model, sparse) < 3);
}

BOOST_AUTO_TEST_CASE(real_measurements_are_fitted, *takes_s(2) * utf::precondition(has_data)) {
    for (const char* name : {"rew_car.txt", "resonator.s2p"}) {
        const MeasuredResponse response = read_response(data_path("measured/") + name);
        const Fit fit = fit_response(response);
        BOOST_TEST(fit.residual_db < -15, name << ": " << fit.residual_db);
        BOOST_TEST(highest_rise_db(fit.model, response) < 3, name);
    }
}

BOOST_AUTO_TEST_SUITE_END()
