#include "dsp/delay_loop.hpp"
#include "../support/partials.hpp"
#include "../support/playing.hpp"

using namespace modal;
using namespace modal::test;

namespace {

/// A loop and the means to measure its impulse response.
struct Plucked {
    DelayLoop loop;
    double rate_hz;
    double freq_hz;
    double window_s;
    Vector sound;

    Plucked(double rate, double freq, const std::function<void(DelayLoop&)>& set)
        : rate_hz(rate), freq_hz(freq), window_s(std::max(14 / freq, 0.01)) {
        loop.prepare(rate_hz);
        loop.set_freq_hz(freq_hz);
        set(loop);
        sound = play(loop, impulse(static_cast<Index>(2 * window_s * rate_hz)));
    }
    Measured near(double guess_hz) const { return measure_partial(sound, rate_hz, guess_hz, window_s, window_s / 4); }
};

/// A bump that leaves a smooth wave in the loop.
Vector soft_pluck(Index samples) {
    Vector in = Vector::Zero(samples);
    in.head(100) = Eigen::ArrayXd::LinSpaced(100, 0, pi).sin().pow(6);
    return in;
}

} // namespace

BOOST_AUTO_TEST_SUITE(delay_loop_tests)

BOOST_AUTO_TEST_CASE(the_fundamental_is_in_tune_whatever_the_loop_holds) {
    const std::vector<std::function<void(DelayLoop&)>> settings{
        [](DelayLoop&) {},
        [](DelayLoop& l) {
            l.set_decay({infinity, infinity, 0});
        },
        [](DelayLoop& l) {
            l.set_decay({1, 0.05, 9000});
        },
        [](DelayLoop& l) { l.set_stiffness(0.001); },
        [](DelayLoop& l) {
            l.set_filter({0.5, 0.5, 0, 0, 0});
        },
        [](DelayLoop& l) {
            l.set_filter({0.6, 0, 0, -0.4, 0});
        },
        [](DelayLoop& l) {
            l.set_filter({-0.3, 0.2, 1, 0.2, -0.3});
        },
    };
    double worst = 0;
    for (const double rate_hz : {44100, 96000})
        for (const double freq_hz : {20.0, 261.6, 1001.0, 3520.0, 5000.0})
            for (std::size_t k = 0; k < 2 * settings.size(); ++k) {
                const Plucked plucked(rate_hz, freq_hz, [&](DelayLoop& loop) {
                    loop.set_odd(k % 2 == 1);
                    settings[k / 2](loop);
                });
                const double error =
                    cents(measure_partial(plucked.sound, rate_hz, freq_hz, 14 / freq_hz, 3 / freq_hz).freq_hz, freq_hz);
                BOOST_TEST(error < 0.001, freq_hz << " Hz at " << rate_hz << ", setting " << k << ": " << error);
                worst = std::max(worst, error);
            }
    BOOST_TEST_MESSAGE("worst tuning in cents: " << worst);
    for (const bool odd : {false, true})
        BOOST_TEST(cents(Plucked(44100, 14600, [&](DelayLoop& l) { l.set_odd(odd); }).near(14600).freq_hz, 14600) < 1);
}

BOOST_AUTO_TEST_CASE(decay_times_hold_at_both_points) {
    struct Case {
        double freq_hz, t60_s, high_t60_s, number;
    };
    double worst = 0;
    for (const Case c : {Case{55, 4, 0.4, 73}, Case{220, 2, 2, 30}, Case{220, 2, 0.1, 20}, Case{1000, 5, 0.2, 3},
                         Case{2000, 3, 0.3, 2}, Case{5000, 1, 0.2, 2}, Case{110, 0.5, 2, 20}, Case{30, 8, 0.6, 10}})
        for (const double stiffness : {0.0, 1e-4}) {
            const double high_hz = c.freq_hz * partial_ratio(c.number, c.number <= 15 ? stiffness : 0);
            const Plucked plucked(48000, c.freq_hz, [&](DelayLoop& loop) {
                loop.set_stiffness(stiffness);
                loop.set_decay({c.t60_s, c.high_t60_s, high_hz});
            });
            for (const auto& [freq_hz, t60_s] : {std::pair(c.freq_hz, c.t60_s), std::pair(high_hz, c.high_t60_s)}) {
                if (stiffness > 0 && c.number > 15 && freq_hz == high_hz)
                    continue; // No partial is known to be there
                const double error = std::abs(ln_1000 / plucked.near(freq_hz).decay_per_s / t60_s - 1);
                BOOST_TEST(error < 0.007, freq_hz << " Hz of " << c.freq_hz << ": " << error);
                worst = std::max(worst, error);
            }
        }
    BOOST_TEST_MESSAGE("worst T60 error: " << worst);
}

BOOST_AUTO_TEST_CASE(the_fundamental_keeps_pitch_and_decay_when_the_second_point_is_out_of_reach) {
    Random random(3);
    const auto between = [&](double low, double high) { return low * std::pow(high / low, random.uniform(0, 1)); };
    for (int trial = 0; trial < 200; ++trial) {
        const double freq_hz = between(50, 5000);
        const DecayTimes decay{between(100, 5000) / freq_hz, between(0.01, 10) / freq_hz, between(1, 10) * freq_hz};
        const Measured found = Plucked(48000, freq_hz, [&](DelayLoop& loop) {
                                   loop.set_odd(trial % 2 == 1);
                                   loop.set_decay(decay);
                               }).near(freq_hz);
        BOOST_TEST(std::abs(ln_1000 / found.decay_per_s / decay.t60_s - 1) < 0.05, "trial " << trial);
        BOOST_TEST(cents(found.freq_hz, freq_hz) < 1, "trial " << trial);
    }
    const Plucked lossless(48000, 220, [](DelayLoop& loop) { loop.set_decay({infinity, 0.5, 4400}); });
    BOOST_TEST(lossless.near(220).decay_per_s < ln_1000 / 1000);
    BOOST_TEST(std::abs(ln_1000 / lossless.near(4400).decay_per_s / 0.5 - 1) < 0.05);
}

BOOST_AUTO_TEST_CASE(stiff_partials_are_in_tune) {
    double worst = 0;
    for (const double rate_hz : {44100, 96000})
        for (const double freq_hz : {55, 140, 440, 700, 1320, 1990, 2650, 3950})
            for (const double stiffness : {0.0, 1e-4, 1e-3}) {
                const Plucked plucked(rate_hz, freq_hz, [&](DelayLoop& loop) { loop.set_stiffness(stiffness); });
                for (int n = 1; n <= 15 && freq_hz * partial_ratio(n, stiffness) < 8000; ++n) {
                    const double wanted_hz = n * freq_hz * std::sqrt((1 + stiffness * n * n) / (1 + stiffness));
                    const double error = cents(plucked.near(wanted_hz).freq_hz, wanted_hz);
                    BOOST_TEST(error < 2.6, "partial " << n << " of " << freq_hz << " at " << rate_hz << ", B "
                                                       << stiffness << ": " << error);
                    worst = std::max(worst, error);
                }
            }
    BOOST_TEST_MESSAGE("worst stiff partial in cents: " << worst);
}

BOOST_AUTO_TEST_CASE(odd_loops_and_positions_leave_partials_out) {
    const auto size_at = [](const Plucked& plucked, double freq_hz) {
        const Eigen::ArrayXd n = Eigen::ArrayXd::LinSpaced(4000, 0, 3999);
        return std::abs(ComplexVector((pi * n / 4000).sin().pow(4) * (Complex(0, two_pi * freq_hz / 48000) * n).exp())
                            .dot(plucked.sound.tail(4000)));
    };
    const Plucked odd(48000, 220, [](DelayLoop& loop) { loop.set_odd(true); });
    BOOST_TEST(to_db(size_at(odd, 440) / size_at(odd, 660)) < -70);
    const Plucked third(48000, 220, [](DelayLoop& loop) { loop.set_position(1.0 / 3); });
    BOOST_TEST(to_db(size_at(third, 660) / size_at(third, 220)) < -60);
    const Plucked two_thirds(48000, 220, [](DelayLoop& loop) { loop.set_position(2.0 / 3); });
    BOOST_TEST(to_db(size_at(two_thirds, 660) / size_at(two_thirds, 220)) < -60);
    for (const double end : {0, 1})
        BOOST_TEST(largest(Plucked(48000, 220, [&](DelayLoop& loop) { loop.set_position(end); }).sound) == 0);
}

BOOST_AUTO_TEST_CASE(a_new_sample_rate_fades_the_ring_out_and_plays_in_tune) {
    DelayLoop loop;
    loop.set_decay({20, 20, 0});
    play(loop, soft_pluck(24000));
    Vector sound(4000);
    sound.head(1790) = play(loop, Vector::Zero(1790));
    loop.prepare(96000);
    sound.tail(2210) = play(loop, Vector::Zero(2210));
    BOOST_TEST(sound(1789) > 0.4);
    BOOST_TEST(click_height(sound) < 1e-3);
    BOOST_TEST(cents(measure_partial(play(loop, impulse(20000)), 96000, 220, 0.1, 0.02).freq_hz, 220) < 1);
}

BOOST_AUTO_TEST_CASE(the_block_size_changes_nothing) {
    const Vector in = Random(1).noise(2000);
    DelayLoop whole;
    whole.set_freq_hz(3000);
    const Vector truth = play(whole, in);
    for (const Index block : {1, 48, 1024}) {
        DelayLoop loop;
        BOOST_TEST(error_db(play(loop, in, Vector::Constant(2000, 3000), block), truth) < -200);
    }
}

BOOST_AUTO_TEST_CASE(vibrato_and_leaps_neither_click_nor_pluck) {
    const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(48000, 0, 1);
    const Vector vibrato = 220 * (1 + 0.05 * (two_pi * 6 * t).sin());
    const Vector leaps = (t < 0.2).select(220, (t < 0.4).select(440, (t < 0.6).select(110, 0 * t + 220)));
    for (const Vector& freq_hz : {vibrato, leaps})
        for (const double stiffness : {0.0, 0.001}) {
            DelayLoop loop;
            loop.set_decay({20, 5, 5000});
            loop.set_stiffness(stiffness);
            const Vector sound = play(loop, soft_pluck(48000), freq_hz);
            BOOST_TEST_MESSAGE("click " << click_height(sound) << ", peak " << largest(sound) << ", end "
                                        << largest(sound.tail(2000)));
            BOOST_TEST(click_height(sound) < 1e-3);
            BOOST_TEST(largest(sound) < 1.1);
            BOOST_TEST(sound.tail(2000).norm() > 0.5 * sound.head(2000).norm());
            if (freq_hz(24000) == 110)
                BOOST_TEST(cents(measure_partial(sound, 48000, 110, 0.1, 0.44).freq_hz, 110) < 1);
        }
}

BOOST_AUTO_TEST_CASE(no_sequence_of_changes_makes_it_grow) {
    double worst = 0;
    for (unsigned seed = 0; seed < 12; ++seed) {
        Random random(seed);
        DelayLoop loop;
        loop.set_decay({infinity, infinity, 0});
        loop.set_ramp_s(seed % 2 == 0 ? 0 : 0.01);
        play(loop, random.noise(500));
        const double first = play(loop, Vector::Zero(4800)).norm();
        for (int step = 0; step < 30; ++step) {
            const double centre_hz = seed % 3 == 0 ? 220 : 30 * std::exp2(random.uniform(0, 8));
            const double speed =
                seed % 3 == 0 ? two_pi * 220 * (1 + seed / 3.0) : random.uniform(0, 3000); // Pumping, or anything
            if (seed % 3 == 2) {
                loop.set_odd(random.uniform(0, 1) < 0.5);
                loop.set_stiffness(random.uniform(0, 0.002));
            }
            const Vector freq_hz = centre_hz * (1 + 0.3 * (speed * Eigen::ArrayXd::LinSpaced(4800, 0, 0.1)).sin());
            worst = std::max(worst, play(loop, Vector::Zero(4800), freq_hz).norm() / first);
        }
    }
    BOOST_TEST_MESSAGE("most growth: " << worst);
    BOOST_TEST(worst < 1.2);
}

BOOST_AUTO_TEST_CASE(senseless_frequencies_hold_the_pitch) {
    for (const double bad : {0.0, 0.01, -100.0, std::nan(""), infinity}) {
        DelayLoop loop;
        DelayLoop twin;
        Vector freq_hz = Vector::Constant(4000, 330);
        const Vector truth = play(twin, impulse(4000), freq_hz);
        freq_hz.segment(1000, 1000).setConstant(bad);
        BOOST_TEST(error_db(play(loop, impulse(4000), freq_hz), truth) < -200);
    }
}

BOOST_AUTO_TEST_CASE(nothing_builds_up_at_0_hz_and_the_tail_ends) {
    DelayLoop loop;
    loop.set_decay({0.3, 0.3, 0});
    BOOST_TEST(largest(play(loop, Vector::Ones(48000)).tail(2000)) < 1e-6);
    BOOST_TEST(play(loop, Vector::Zero(72000)).tail(2000).isZero(0));
    BOOST_TEST(!loop.sounding());
    loop.set_filter({0.5, 0.5, 0, 0, 0}); // Lossless at 0 Hz
    BOOST_TEST(std::abs(play(loop, Vector::Ones(96000)).tail(48000).mean()) < 1e-3);
}

BOOST_AUTO_TEST_CASE(filters_that_would_grow_are_refused) {
    DelayLoop loop;
    CHECK_ERROR(loop.set_filter({0.6, 0.6, 0, 0, 0}), "1.2");
    CHECK_ERROR(loop.set_filter({0.001, 0, 0, -1, 0.9999}), "gain reaches"); // Only in a narrow peak
    CHECK_ERROR(loop.set_filter({0.1, 0, 0, 0, 1.5}), "unstable");
    CHECK_ERROR(loop.set_model(share(typed_model({{100, 1, 1}}))), "no loops");
    CHECK_ERROR(loop.take_ready({}), "no model");
}

BOOST_AUTO_TEST_SUITE_END()
