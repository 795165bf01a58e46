#include "design/loops.hpp"
#include "../support/partials.hpp"
#include "../support/playing.hpp"
#include "base/fft.hpp"
#include "dsp/delay_loop.hpp"

using namespace modal;
using namespace modal::test;

namespace {

std::vector<TypedMode> row(double freq_hz, int partials, double stiffness = 0, bool odd = false,
                           double brightness = 1) {
    std::vector<TypedMode> modes;
    for (int k = 0; k < partials; ++k) {
        const int n = odd ? 2 * k + 1 : k + 1;
        const double f = n * freq_hz * std::sqrt((1 + stiffness * n * n) / (1 + stiffness));
        modes.push_back({f, 0.1 / std::sqrt(n), (1.2 + f / 3000 + f * f / 4e7) / brightness});
    }
    return modes;
}

std::vector<TypedMode> joined(std::vector<TypedMode> a, const std::vector<TypedMode>& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

std::vector<TypedMode> strays() {
    return {{83.1, 0.1, 9}, {517.3, 0.05, 20}, {1234.5, 0.05, 0.4}, {3333.3, 0.02, 30}};
}

Vector loops_sound(const Model& loops, double rate_hz, Index samples, double freq_hz = 0) {
    DelayLoop loop;
    loop.prepare(rate_hz);
    loop.set_model(share(loops));
    Vector sound = impulse(samples);
    loop.process(sound.data(), Vector(Vector::Constant(samples, freq_hz)).data(), sound.data(), samples);
    return sound;
}

/// Each loop by itself has its partials, and nothing else.
void check_loop(const Loop& loop, const std::vector<TypedMode>& originals, double rate_hz) {
    Model alone;
    alone.loops = {loop};
    const double window_s = 20 / loop.freq_hz;
    const Vector sound = loops_sound(alone, rate_hz, static_cast<Index>(2 * window_s * rate_hz));
    const Index size = power_of_two_above(sound.size());
    ComplexVector windowed = ComplexVector::Zero(size);
    windowed.head(sound.size()) = sound.array() * Eigen::ArrayXd::LinSpaced(sound.size(), 0, pi).sin().pow(6);
    Vector spectrum = fft(windowed).head(size / 2).cwiseAbs();
    const double top = largest(spectrum);
    for (const Partial& partial : loop.partials) {
        const double nominal_hz = loop.freq_hz * partial_ratio(partial.number, loop.stiffness);
        const TypedMode& original =
            *std::min_element(originals.begin(), originals.end(), [&](const auto& a, const auto& b) {
                return std::abs(a.freq_hz - nominal_hz) < std::abs(b.freq_hz - nominal_hz);
            });
        const Measured found = measure_partial(sound, rate_hz, original.freq_hz, window_s, 2 / loop.freq_hz);
        BOOST_TEST_CONTEXT("partial " << partial.number << " of " << loop.freq_hz << " at " << rate_hz) {
            BOOST_TEST(cents(found.freq_hz, original.freq_hz) < 10);
            BOOST_TEST(std::abs(to_db(found.level / original.gain)) < 3);
            BOOST_TEST(std::abs(original.decay_per_s / found.decay_per_s - 1) < 0.15);
        }
        const double bins_per_hz = static_cast<double>(size) / rate_hz;
        const auto reach = static_cast<Index>(0.4 * loop.freq_hz * bins_per_hz);
        spectrum.segment(static_cast<Index>(found.freq_hz * bins_per_hz) - reach, 2 * reach).setZero();
    }
    BOOST_TEST_MESSAGE(loop.freq_hz << " Hz: " << loop.partials.size() << " partials, the rest "
                                    << to_db(largest(spectrum) / top));
    BOOST_TEST(to_db(largest(spectrum) / top) < -119);
}

} // namespace

BOOST_AUTO_TEST_SUITE(loops_tests)

BOOST_AUTO_TEST_CASE(rows_go_to_loops_and_strays_stay, *takes_s(3)) {
    struct Case {
        std::vector<TypedMode> modes;
        std::size_t loops;
    };
    for (const Case& c :
         {Case{row(220, 40), 1}, Case{row(41.2, 400), 1}, Case{row(98, 60, 0, true), 1}, Case{row(110, 60, 1e-4), 1},
          Case{row(65.4, 40, 4e-4), 1}, Case{joined(row(110, 80), row(146.83, 50, 5e-5, false, 0.6)), 2},
          Case{joined(joined(row(100, 50), row(131, 40, 0, true, 2)), row(187.7, 40, 1e-4)), 3}}) {
        const LoopSplit split = split_into_loops(typed_model(joined(c.modes, strays())));
        BOOST_TEST(split.loops.loops.size() == c.loops);
        BOOST_TEST(split.modes.modes() + pole_count(split.loops) == count(c.modes) + 4);
        BOOST_TEST(split.modes.modes() <= 4 + count(c.modes) / 20);
        for (const Loop& loop : split.loops.loops)
            for (const double rate_hz : {48000, 96000})
                check_loop(loop, c.modes, rate_hz);
    }
}

BOOST_AUTO_TEST_CASE(the_sum_starts_with_the_original_waveform) {
    const auto modes = joined(row(110, 40), strays());
    LoopOptions options;
    options.above_hz = 1000;
    const LoopSplit split = split_into_loops(typed_model(modes), options);
    BOOST_TEST(split.loops.loops.at(0).partials.at(0).number == 10);
    check_loop(split.loops.loops[0], modes, 48000);
    BOOST_TEST(error_db(play(split.modes, impulse(2000)) + loops_sound(split.loops, 48000, 2000),
                        closed_form(modes, 48000, 2000)) < -30);
}

BOOST_AUTO_TEST_CASE(the_frequency_signal_retunes_all_loops) {
    const LoopSplit split = split_into_loops(typed_model(joined(row(100, 30), row(143, 20))));
    const Vector sound = loops_sound(split.loops, 48000, 48000, 150);
    for (const double freq_hz : {150.0, 214.5, 750.0})
        BOOST_TEST(cents(measure_partial(sound, 48000, freq_hz, 0.5).freq_hz, freq_hz) < 1);
    BOOST_TEST(measure_partial(sound, 48000, 150, 0.5).level == 0.1, boost::test_tools::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(a_ringing_loop_glides_to_a_new_model) {
    DelayLoop loop;
    loop.set_model(share(split_into_loops(typed_model(row(100, 10))).loops));
    Vector sound = impulse(24000);
    loop.process(sound.data(), nullptr, sound.data(), 4800);
    loop.set_model(share(split_into_loops(typed_model(row(110, 12))).loops));
    loop.process(&sound(4800), nullptr, &sound(4800), 19200);
    const Measured found = measure_partial(sound, 48000, 110, 0.2, 0.15);
    BOOST_TEST(cents(found.freq_hz, 110) < 1);
    BOOST_TEST(found.level == 0.1, boost::test_tools::tolerance(0.05));
    BOOST_TEST(click_height(sound) < 1e-3 * largest(sound));
}

BOOST_AUTO_TEST_CASE(a_bell_comes_through_unchanged) {
    for (unsigned seed = 0; seed < 10; ++seed) {
        Random random(seed);
        auto modes = random.modes(80, 200, 9000, 2, 4);
        for (TypedMode& mode : modes)
            mode.freq_hz *= random.uniform(0.97, 1.03);
        const Model bell = typed_model(modes);
        const LoopSplit split = split_into_loops(bell);
        BOOST_TEST((split.loops.loops.empty() && split.modes.poles == bell.poles &&
                    split.modes.output_gains == bell.output_gains));
    }
}

BOOST_AUTO_TEST_SUITE_END()
