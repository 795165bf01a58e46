#include "design/fit.hpp"
#include "../support/playing.hpp"
#include "io/response_file.hpp"
#include "model/response.hpp"

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

FitOptions at_most(Index modes, FitMethod method = FitMethod::automatic) {
    FitOptions options;
    options.most_modes = modes;
    options.method = method;
    return options;
}

Vector with_noise(const Vector& clean, double db, unsigned seed = 9) {
    const Vector noise = Random(seed).noise(clean.size());
    return clean + noise * (from_db(db) * clean.norm() / noise.norm());
}

double nearest_cents(const Model& model, double freq_hz) {
    double least = infinity;
    for (const Pole& pole : model.poles)
        least = std::min(least, cents(pole.freq_hz, freq_hz));
    return least;
}

void check_instrument(const Fit& fit, const Vector& sound) {
    double own = 0;
    for (const TypedMode& mode : list_modes(fit.model, 48000)) {
        BOOST_TEST(mode.t60_s() <= 100.001);
        own += mode.gain * mode.gain * 48000 / (4 * mode.decay_per_s);
    }
    BOOST_TEST(own < 10 * sound.squaredNorm());
}

} // namespace

BOOST_AUTO_TEST_SUITE(fit_tests)

BOOST_AUTO_TEST_CASE(twenty_modes_in_noise_come_back_as_twenty) {
    for (unsigned seed = 0; seed < 3; ++seed) {
        const auto modes = Random(seed).modes(20, 80, 12000, 0.3, 4);
        const Vector clean = closed_form(modes, 48000, 48000);
        const Fit fit = fit_recording(with_noise(clean, -60, seed), 48000);
        BOOST_TEST(fit.model.modes() == 20);
        BOOST_TEST(fit.residual_db < -59.9);
        BOOST_TEST(fit.onset_s == 0);
        BOOST_TEST(error_db(play(fit.model, impulse(48000)), clean) < -80);
    }
}

BOOST_AUTO_TEST_CASE(without_noise_no_mode_is_invented) {
    const Vector clean = closed_form(Random(1).modes(6, 80, 9000, 0.1, 4), 48000, 24000).cast<float>().cast<double>();
    const Fit fit = fit_recording(clean, 48000);
    BOOST_TEST(fit.model.modes() == 6);
    BOOST_TEST(fit.residual_db < -100);
}

BOOST_AUTO_TEST_CASE(a_close_pair_is_told_apart, *takes_s(4)) {
    for (const double phase : {0.0, 2.0, pi}) {
        const Fit fit = fit_recording(
            with_noise(closed_form({{440, 0.5, 2}, {440.7, 0.4, 2.5, phase}}, 48000, 144000), -60), 48000, at_most(2));
        BOOST_TEST(nearest_cents(fit.model, 440) < 0.02);
        BOOST_TEST(nearest_cents(fit.model, 440.7) < 0.02);
    }
}

BOOST_AUTO_TEST_CASE(every_method_finds_clear_modes) {
    const auto modes = Random(2).modes(5, 300, 9000, 0.5, 2);
    for (const FitMethod method : {FitMethod::peaks, FitMethod::prony, FitMethod::pencil}) {
        const Fit fit = fit_recording(with_noise(closed_form(modes, 48000, 24000), -80), 48000, at_most(5, method));
        for (const TypedMode& mode : modes)
            BOOST_TEST(nearest_cents(fit.model, mode.freq_hz) < 1);
        BOOST_TEST(fit.residual_db < (method == FitMethod::peaks ? -20 : -60));
    }
}

BOOST_AUTO_TEST_CASE(channels_share_poles_and_given_poles_stay) {
    const std::vector<TypedMode> left{{300, 1, 5}, {700, 0, 8}, {2000, 0.2, 20, 1}};
    const std::vector<TypedMode> right{{300, -0.3, 5, 2}, {700, 1, 8}, {2000, 0.1, 20}};
    Matrix sound(24000, 2);
    sound << closed_form(left, 48000, 24000), closed_form(right, 48000, 24000);
    FitOptions options;
    for (const bool given : {false, true}) {
        options.poles_of = given ? share(typed_model(left)) : nullptr;
        const Fit fit = fit_recording(sound, 48000, options);
        BOOST_TEST(fit.model.modes() == 3);
        BOOST_TEST(error_db(play(fit.model, impulse(24000)), sound) < -100);
        BOOST_TEST((!given || fit.model.poles == options.poles_of->poles));
    }
}

BOOST_AUTO_TEST_CASE(the_onset_and_the_range_are_honoured) {
    const std::vector<TypedMode> modes{{100, 1, 5}, {900, 0.1, 8}, {5000, 0.5, 20}};
    Vector sound = Vector::Zero(72000);
    sound.tail(24000) = closed_form(modes, 48000, 24000);
    const Fit whole = fit_recording(with_noise(sound, -80), 48000);
    BOOST_TEST(whole.onset_s == 1);
    BOOST_TEST(error_db(play(whole.model, impulse(24000)) + whole.remainder, with_noise(sound, -80).tail(24000)) <
               -120);
    FitOptions options;
    options.low_hz = 500;
    options.high_hz = 2000;
    options.start_s = 1;
    BOOST_TEST(error_db(play(fit_recording(sound, 48000, options).model, impulse(24000)),
                        closed_form({modes[1]}, 48000, 24000)) < -80);
}

BOOST_AUTO_TEST_CASE(an_offset_a_tick_and_copied_channels_add_no_modes) {
    Vector sound = Vector::Zero(28800);
    sound.tail(24000) = closed_form({{220, 0.3, 8}, {587, 0.2, 12}, {3900, 0.1, 35}}, 48000, 24000);
    sound = with_noise(sound, -60).array() + 0.05;
    sound(1000) += 0.1;
    for (const Index copies : {1, 4}) {
        const Fit fit = fit_recording(sound.replicate(1, copies), 48000);
        BOOST_TEST(fit.model.modes() == 3);
        BOOST_TEST(fit.onset_s == 0.1);
    }
}

BOOST_AUTO_TEST_CASE(a_faint_rumble_is_not_the_fundamental) {
    const Fit fit = fit_recording(closed_form({{47, 0.002, 8}, {300, 0.2, 8}, {800, 0.5, 8}}, 48000, 24000), 48000);
    BOOST_TEST(cents(fundamental_hz(fit.model), 300) < 0.01);
}

BOOST_AUTO_TEST_CASE(awkward_sounds_stay_instruments) {
    const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(12000, 0, 0.25);
    const Eigen::ArrayXd tone = (two_pi * 300 * t).sin();
    for (const Vector& sound :
         std::vector<Vector>{(4 * tone * (-9 * t).exp()).min(1).max(-1), tone, t * tone,
                             (two_pi * (200 + 400 * t) * t).sin(), 0.05 + tone * (-20 * t).exp()}) {
        const Fit fit = fit_recording(sound, 48000, at_most(16));
        check_instrument(fit, sound);
        BOOST_TEST(fit.residual_db < -3);
    }
}

BOOST_AUTO_TEST_CASE(hundreds_of_modes_are_fitted_in_bands, *takes_s(1)) {
    Random random(3);
    std::vector<TypedMode> modes;
    modes.reserve(220);
    for (int k = 0; k < 220; ++k)
        modes.push_back({100 + 70 * k + random.uniform(0, 30), random.uniform(0.2, 1), random.uniform(10, 40),
                         random.uniform(-3, 3)});
    const Fit fit = fit_recording(with_noise(closed_form(modes, 48000, 9600), -60), 48000, at_most(400));
    BOOST_TEST(fit.residual_db < -57);
    BOOST_TEST(fit.model.modes() < 260);
}

BOOST_AUTO_TEST_CASE(sounds_without_modes_get_a_reason) {
    CHECK_ERROR(fit_recording(Vector::Zero(1000), 48000), "silent");
    CHECK_ERROR(fit_recording(Vector::Ones(1000), 48000), "constant");
    CHECK_ERROR(fit_recording(Random(1).noise(48000), 48000), "noise");
    CHECK_ERROR(fit_recording(Random(1).noise(10), 48000), "10 samples");
    CHECK_ERROR(fit_recording(Vector::Constant(100, std::nan("")), 48000), "not finite");
    CHECK_ERROR(fit_recording(Vector::Zero(61000), 1000), "60 s");
    CHECK_ERROR(fit_recording(Vector::Zero(100), 1000, at_most(2049)), "2048");
}

BOOST_AUTO_TEST_CASE(the_fundamental_is_the_pitch_that_is_heard) {
    const auto pitch_of = [](const std::vector<std::pair<double, double>>& partials) {
        std::vector<TypedMode> modes;
        modes.reserve(partials.size());
        for (const auto& [ratio, gain] : partials)
            modes.push_back({200 * ratio, gain, 4});
        return fundamental_hz(fit_recording(closed_form(modes, 12000, 6000), 12000, at_most(12)).model);
    };
    BOOST_TEST(cents(pitch_of({{0.5, 0.1}, {1, 1}, {2.7, 0.5}}), 200) < 5);                           // A faint hum
    BOOST_TEST(cents(pitch_of({{2, 1}, {3, 0.8}, {4, 0.5}, {5, 0.6}, {6, 0.2}, {7, 0.3}}), 200) < 5); // A low string
    BOOST_TEST(cents(pitch_of({{0.5, 0.7}, {1, 0.6}, {1.2, 0.9}, {1.5, 0.2}, {2, 1}, {3, 0.5}}), 200) <
               5); // A church bell
    BOOST_TEST(
        cents(pitch_of({{1, 1}, {2.756, 0.8}, {5.404, 0.6}, {8.933, 0.5}, {13.34, 0.4}, {18.64, 0.4}, {24.8, 0.3}}),
              200) < 5); // A bar
}

BOOST_AUTO_TEST_CASE(a_dense_fit_reports_its_progress_and_can_be_cancelled) {
    const Matrix room = Random(1).noise(8000).array() * Eigen::ArrayXd::LinSpaced(8000, 0, -9).exp();
    ProgressState state;
    BOOST_TEST(fit_recording(room, 8000, at_most(64, FitMethod::dense), Progress(state)).residual_db < -40);
    BOOST_TEST(state.fraction > 0.9);
    state.cancelled = true;
    BOOST_CHECK_THROW(fit_recording(room, 8000, at_most(64, FitMethod::dense), Progress(state)), Cancelled);
}

BOOST_AUTO_TEST_CASE(a_response_gives_back_its_resonances, *takes_s(3)) {
    const auto truth = [](double freq_hz) {
        const Complex s(0, two_pi * freq_hz);
        Complex sum = 0.2;
        for (const auto& [natural_hz, ratio] :
             {std::pair(50.0, 0.02), std::pair(180.0, 0.01), std::pair(186.0, 0.01), std::pair(700.0, 0.1)})
            sum += 1e5 / (s * s + 2 * ratio * two_pi * natural_hz * s + std::pow(two_pi * natural_hz, 2));
        return sum;
    };
    for (const double noise : {0.0, 0.01})
        for (const Index points : {500, 30000}) {
            Random random(1);
            MeasuredResponse measured;
            for (const double log_hz : Vector(Vector::LinSpaced(points, std::log(1000), std::log(10)))) {
                measured.freq_hz.push_back(std::exp(log_hz));
                measured.values.push_back(truth(std::exp(log_hz)) +
                                          noise * Complex(random.uniform(-1, 1), random.uniform(-1, 1)));
            }
            const Fit fit = fit_response(measured);
            BOOST_TEST(fit.model.modes() <= 4);
            for (const double freq_hz : {20.0, 50.0, 183.0})
                BOOST_TEST(std::abs(frequency_response(fit.model, freq_hz)(0) / truth(freq_hz) - 1.0) < 1e-5 + noise);
        }
}

BOOST_AUTO_TEST_CASE(measured_responses_have_their_published_peaks, *takes_s(7) * utf::precondition(has_data)) {
    const std::vector<std::pair<std::string, std::vector<double>>> files{
        {"ruler.csv", {39.7, 108.6, 211.8, 352.8, 551.1}}, {"noisy.csv", {34.1, 212.2}}};
    for (const auto& [name, peaks] : files) {
        const Fit fit = fit_response(read_response(data_path("responses/" + name)));
        BOOST_TEST_MESSAGE(name << ": " << fit.model.modes() << " modes, residual " << fit.residual_db);
        for (const double peak_hz : peaks) {
            BOOST_TEST_MESSAGE(peak_hz << " Hz: " << nearest_cents(fit.model, peak_hz) << " cents");
            BOOST_TEST(nearest_cents(fit.model, peak_hz) < cents(1.01, 1));
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
