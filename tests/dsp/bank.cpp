#include "../support/examples.hpp"
#include "../support/playing.hpp"
#include "design/shapes.hpp"
#include "design/transfer_function.hpp"
#include "model/response.hpp"
#include "model/transforms.hpp"

using namespace modal;
using namespace modal::test;

namespace {

struct Struck {
    Bank bank;
    explicit Struck(const std::vector<TypedMode>& modes) {
        bank.set_model(share(typed_model(modes)));
        bank.strike(1);
    }
};

} // namespace

BOOST_AUTO_TEST_SUITE(bank_tests)

BOOST_AUTO_TEST_CASE(a_strike_is_the_closed_form_at_every_rate) {
    for (const double rate_hz : {8000, 44100, 96000, 192000}) {
        const std::vector<TypedMode> modes{
            {20, 1, 0.5}, {440, 0.5, 7, 1}, {0.4999 * rate_hz, 0.3, 3}, {0, 1, 50, 2}, {100, 1, 0}};
        Bank bank;
        bank.set_model(share(typed_model(modes)));
        bank.prepare(rate_hz);
        bank.strike(2, 0, 70);
        const Vector sound = ring(bank, 20070);
        BOOST_TEST(sound.head(70).isZero(0));
        BOOST_TEST(error_db(sound.tail(20000), 2 * closed_form(modes, rate_hz, 20000)) < -125);
    }
}

BOOST_AUTO_TEST_CASE(a_soft_strike_has_the_spectrum_of_a_raised_cosine) {
    for (const double rate_hz : {44100, 96000}) {
        Bank bank;
        bank.prepare(rate_hz);
        bank.set_model(share(typed_model({{100, 1, 0}})));
        bank.set_hardness(0); // 10 ms wide, so it has half its gain at 100 Hz
        bank.strike(1);
        BOOST_TEST(largest(ring(bank, 6000).bottomRows(3000)) == 0.5, boost::test_tools::tolerance(1e-3));
    }
}

BOOST_AUTO_TEST_CASE(bad_samples_leave_no_trace) {
    const auto modes = Random(1).modes(20, 100, 5000);
    Vector clean = Random(2).noise(512);
    clean.segment(100, 3).setZero();
    Vector dirty = clean;
    dirty.segment(100, 3) << std::nan(""), infinity, -1e38;
    Bank bank;
    bank.set_model(share(typed_model(modes)));
    BOOST_TEST(error_db(play(bank, dirty, 64, Vector::Constant(512, std::nan(""))), driven(modes, 48000, clean)) <
               -120);
}

BOOST_AUTO_TEST_CASE(a_tail_ends_in_true_silence_without_denormals) {
    for (const Index size : {5, 300}) {
        Struck struck(Random(1).modes(size, 100, 5000, 0.01, 0.1));
        Vector sound = ring(struck.bank, 24000);
        BOOST_TEST(!struck.bank.sounding());
        BOOST_TEST(sound.tail(2000).isZero(0));
        BOOST_TEST(
            std::none_of(sound.begin(), sound.end(), [](double x) { return std::fpclassify(x) == FP_SUBNORMAL; }));
    }
    const volatile double tiny = 1e-310;
    BOOST_TEST(tiny * 2 > 0); // The caller's own mode is back, and is not flush-to-zero
}

BOOST_AUTO_TEST_CASE(changes_while_ringing_do_not_click) {
    const auto few = Random(1).modes(50, 100, 1000);
    const auto many = Random(2).modes(700, 60, 1000);
    const ModelPtr filter =
        share(diagonalize(
                  StateSpace{Domain::z, Matrix{{0.9, 1}, {0, 0.9}}, Matrix{{0}, {1}}, Matrix{{1, 0}}, Matrix{{1}}, {}})
                  .model);
    const std::vector<std::function<void(Bank&)>> changes{
        [&](Bank& b) { b.set_model(share(typed_model(many))); },
        [&](Bank& b) { b.set_model(share(typed_model(few))); },
        [&](Bank& b) { b.set_model(share(Model{})); },
        [&](Bank& b) { b.set_model(filter); },
        [&](Bank& b) {
            b.set_model(share(with_mode(*b.model(), 3, {900, 0.05, 1}, 48000)));
        },
        [](Bank& b) { b.set_fundamental_hz(125); },
        [](Bank& b) { b.set_decay_factor(0.01); },
        [](Bank& b) { b.set_tilt(-12); },
        [](Bank& b) { b.set_gain(0); },
    };
    for (const auto* modes : {&few, &many})
        for (std::size_t k = 0; k < changes.size(); ++k) {
            Struck struck(*modes);
            const Vector sound = across(struck.bank, [&] { changes[k](struck.bank); });
            // A step of the signal's own height would leave 0.19 of it.
            BOOST_TEST(click_height(sound) < 1e-3 * largest(sound),
                       "change " << k << ": " << click_height(sound) / largest(sound));
        }
}

BOOST_AUTO_TEST_CASE(a_glide_arrives_and_keeps_the_amplitude) {
    Struck struck({{440, 1, 0}});
    const Vector sound = across(struck.bank, [&] {
                             struck.bank.set_model(share(typed_model({{600, 1, 0}, {5000, 1, 0}})));
                         }).tail(2400);
    BOOST_TEST(std::sqrt(2 * sound.squaredNorm() / 2400) == 1, boost::test_tools::tolerance(1e-6));
    BOOST_TEST(error_db(sound.tail(2320), sound.head(2320)) < -120); // 80 samples are one period
}

BOOST_AUTO_TEST_CASE(modes_that_stay_are_not_disturbed) {
    const std::vector<TypedMode> modes{{200, 1, 2}, {300, 1, 2}, {700, 1, 2}};
    Struck struck(modes);
    const Vector sound = across(struck.bank, [&] {
        struck.bank.prepare(48000);
        struck.bank.set_model(share(typed_model({modes[2], modes[1]})));
    });
    BOOST_TEST(error_db(sound.tail(2000), closed_form({modes[1], modes[2]}, 48000, 4096).tail(2000)) < -120);
}

BOOST_AUTO_TEST_CASE(long_driven_modes_do_not_burst_into_a_louder_model) {
    Bank bank;
    bank.set_model(share(typed_model({{480, 1e-4, 1}})));
    const Vector tone = closed_form({{480, 1, 0}}, 48000, 48000);
    const double before = largest(play(bank, tone));
    bank.set_model(share(typed_model({{480, 0.01, 300}})));
    BOOST_TEST(largest(play(bank, tone)) < 5 * before);
}

BOOST_AUTO_TEST_CASE(no_change_of_filter_bursts) {
    // Each answers the noise with a peak of 1: sharp, nearly double, steep, and broad.
    std::vector<ModelPtr> filters;
    const Vector noise = Random(1).noise(6400);
    const auto add = [&](const std::vector<Complex>& upper) {
        std::vector<Complex> poles;
        for (const Complex pole : upper)
            poles.insert(poles.end(), {pole, std::conj(pole)});
        const Model model = diagonalize(TransferFunction::from_roots(
                                            Domain::z, {}, poles, std::pow(1 - std::abs(upper.back()), poles.size())))
                                .model;
        filters.push_back(share(amplify(model, 1 / largest(play(model, noise)))));
    };
    for (const double angle : {0.01, 0.03, 0.5}) {
        add({std::polar(0.9995, angle)});
        add({std::polar(0.9, angle * 1e-2)});
        add({std::polar(0.5, angle)});
        add({std::polar(0.99, angle), std::polar(0.99, angle * 1.01)});
        for (const int order : {4, 8, 16}) {
            std::vector<Complex> butterworth;
            butterworth.reserve(order / 2);
            for (int k = 0; k < order / 2; ++k)
                butterworth.push_back(std::exp(std::polar(angle, pi / 2 + pi * (2 * k + 1) / (2 * order))));
            add(butterworth);
        }
    }
    double worst = 0;
    for (const ModelPtr& first : filters)
        for (const ModelPtr& second : filters) {
            Bank bank;
            bank.set_model(first);
            play(bank, noise.head(4800));
            bank.set_model(second);
            worst = std::max(worst, largest(play(bank, noise.tail(1600))));
        }
    BOOST_TEST_MESSAGE("highest peak in a change of filter: " << worst);
    BOOST_TEST(worst < 2);
}

BOOST_AUTO_TEST_CASE(a_swept_lowpass_keeps_the_level_of_its_passband) {
    const auto butterworth = [](double cutoff_hz) { return share(butterworth_lowpass(8, two_pi * cutoff_hz)); };
    const Vector period = Eigen::ArrayXd::LinSpaced(241, 0, two_pi).sin().head(240);
    for (const int periods_a_step : {1, 4}) {
        Bank bank;
        bank.set_model(butterworth(1000));
        play(bank, period.replicate(10, 1));
        for (int k = 0; k < 60; ++k) {
            if (k % periods_a_step == 0)
                bank.set_model(butterworth(1000 * std::pow(1.03, k / periods_a_step + 1)));
            BOOST_TEST(std::abs(to_db(play(bank, period).norm() / period.norm())) < 1);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_same_sound_with_and_without_shapes_rings_on) {
    for (const Body body : {Body::bar, Body::membrane}) {
        const Model shaped = make_body({body, 90, 12, {}});
        const std::vector<TypedMode> modes = list_modes(shaped, 48000);
        Bank bank;
        bank.set_model(share(shaped));
        bank.strike(1);
        const Vector truth = closed_form(modes, 48000, 8192);
        const Vector first = across(bank, [&] { bank.set_model(share(typed_model(modes))); });
        const Vector second = across(bank, [&] { bank.set_model(share(shaped)); });
        BOOST_TEST(error_db(first, truth.head(4096)) < -100);
        BOOST_TEST(error_db(second, truth.tail(4096)) < -100);
    }
}

BOOST_AUTO_TEST_CASE(a_mode_above_nyquist_is_silent_until_it_comes_back) {
    for (const Index size : {1, 200}) {
        Struck struck(Random(1).modes(size, 15000, 16000, 50, 60));
        const double level = ring(struck.bank, 4800).norm();
        BOOST_TEST(play(struck.bank, Vector::Zero(4800), 64, Vector::Constant(4800, 12)).bottomRows(3800).isZero(0));
        BOOST_TEST(ring(struck.bank, 9600).bottomRows(4800).norm() > 0.7 * level);
    }
    Struck above({{30000, 1, 1}});
    BOOST_TEST(ring(above.bank, 1000).isZero(0));
}

BOOST_AUTO_TEST_CASE(live_controls_are_the_transforms) {
    const Model model = typed_model(Random(1).modes(300, 100, 9000));
    Bank bank;
    bank.set_fundamental_hz(150);
    bank.set_model(share(model));
    bank.set_decay_factor(0.25);
    bank.set_tilt(-3);
    bank.set_gain(0.5);
    auto modes = list_modes(model, 48000);
    for (TypedMode& mode : modes)
        mode = {mode.freq_hz * 1.5 * 0.5, 0.5 * mode.gain * std::pow(10, -0.15 * std::log2(mode.freq_hz / 100)),
                4 * mode.decay_per_s, mode.phase_rad};
    BOOST_TEST(error_db(play(bank, impulse(4800), 64, Vector::Constant(4800, -12)), closed_form(modes, 48000, 4800)) <
               -120);
}

BOOST_AUTO_TEST_CASE(one_port_meets_all_and_buffers_may_be_shared) {
    const auto modes = Random(1).modes(9, 100, 9000);
    Bank bank(2, 2);
    bank.set_model(share(typed_model(modes)));
    Eigen::MatrixXf signals = Random(2).noise(256, 2).cast<float>();
    const Vector truth = driven(modes, 48000, signals.rowwise().sum().cast<double>());
    const std::array<const float*, 2> in{&signals(0, 0), &signals(0, 1)};
    const std::array<float*, 2> out{&signals(0, 1), &signals(0, 0)};
    bank.process(in.data(), nullptr, out.data(), 256);
    BOOST_TEST(error_db(signals.cast<double>(), truth.replicate(1, 2)) < -120);
}

BOOST_AUTO_TEST_CASE(a_position_moves_the_fir_branch_and_the_blocks_too) {
    const Model continuous = free_masses();
    for (const Model& model : {continuous, at_rate(continuous, 48000), at_rate(continuous, 32000)}) {
        Ports ports = make_ports(1, 2);
        ports.outputs[1] = Position{0.3};
        Bank bank(1, 2);
        bank.set_model(share(model));
        bank.set_position(Side::output, 1, {0.3});
        BOOST_TEST(error_db(play(bank, impulse(500)), impulse_response(place(model, ports), 48000, 500)) < -120);
    }
}

BOOST_AUTO_TEST_CASE(a_stream_of_models_under_a_long_ramp_does_not_click) {
    const auto modes = Random(1).modes(40, 100, 1000);
    Struck struck(modes);
    struck.bank.set_ramp_s(1);
    Vector sound(30 * 256);
    for (Index step = 0; step < 30; ++step) {
        sound.segment(256 * step, 256) = ring(struck.bank, 256);
        struck.bank.set_model(share(typed_model({modes.begin(), modes.end() - 1 - step})));
    }
    BOOST_TEST(click_height(sound) < 1e-3 * largest(sound));
}

BOOST_AUTO_TEST_CASE(bad_settings_are_refused) {
    Bank bank;
    CHECK_ERROR(Bank(65, 1), "64");
    CHECK_ERROR(bank.set_decay_factor(0), "above 0");
    CHECK_ERROR(bank.set_fundamental_hz(-1), "frequency");
    CHECK_ERROR(bank.set_position(Side::output, 1, {}), "no output 1");
    CHECK_ERROR(bank.prepare(0), "sample rate");
}

BOOST_AUTO_TEST_SUITE_END()
