// Every kernel that this CPU has, on every way of stepping.
#include "../support/playing.hpp"
#include "design/shapes.hpp"

using namespace modal;
using namespace modal::test;

namespace {

/// Checks the banks of all kernels, after `prepare`, against `truth`.
void check_all(const Model& model, const Matrix& in, const Matrix& truth, double bound_db, Index block = 64,
               const Vector& semitones = {}, bool exact = false) {
    for (const Kernel* kernel : all_kernels()) {
        Bank bank(model.inputs(), model.outputs(), *kernel);
        bank.set_exact(exact);
        bank.set_model(share(model));
        const double error = error_db(play(bank, in, block, semitones), truth);
        BOOST_TEST_MESSAGE(kernel->name << ", " << model.modes() << " modes, block " << block << ": " << error);
        BOOST_TEST(error < bound_db,
                   kernel->name << ", " << model.modes() << " modes, block " << block << ": " << error);
    }
}

/// Each pole turned by its own angle at every sample.
Vector modulated(const std::vector<TypedMode>& modes, const Vector& in, const Vector& semitones,
                 const Vector& damping = {}, const Vector& damper_per_s = {}) {
    Vector sum = Vector::Zero(in.size());
    for (const TypedMode& mode : modes) {
        Complex x = 0;
        for (Index n = 0; n < in.size(); ++n) {
            x += in(n);
            sum(n) += (mode.residue() * x).real();
            const double decay_per_s =
                damping.size() > 0 ? mode.decay_per_s * damping(n) + damper_per_s(n) : mode.decay_per_s;
            x *= std::exp(Complex(-decay_per_s, two_pi * mode.freq_hz * std::exp2(semitones(n) / 12)) / 48000.0);
        }
    }
    return sum;
}

} // namespace

BOOST_AUTO_TEST_SUITE(kernels_tests)

BOOST_AUTO_TEST_CASE(a_vector_kernel_is_available) {
#if defined(__x86_64__) || defined(__aarch64__)
    BOOST_TEST(available_kernel(0)->width >= 4);
#endif
    BOOST_TEST(all_kernels().back()->name == "scalar");
}

BOOST_AUTO_TEST_CASE(banks_of_any_size_match_the_recursion) {
    for (const Index size : {1, 7, 64, 160, 161, 700, 3000}) {
        Random random(1);
        const auto modes = random.modes(size, 20, 23900);
        Vector in = random.noise(6000);
        in.segment(2000, 2500).setZero();
        const Vector truth = driven(modes, 48000, in);
        for (const Index block :
             {1, 16, 32, 48, 64, 100, 1024}) // 100 changes between the chunk and the recursion all the time
            check_all(typed_model(modes), in, truth, -120, block);
        check_all(typed_model(modes), in, truth, -200, 64, {}, true);
    }
}

BOOST_AUTO_TEST_CASE(heavily_damped_and_clustered_modes_are_exact) {
    Random random(2);
    auto modes = random.modes(300, 1000, 1010);
    for (const TypedMode& mode : random.modes(100, 5, 20000, 0.0002, 0.06))
        modes.push_back(mode);
    for (const TypedMode& mode : random.modes(64, 11000, 12000, 0.036, 0.04)) // The most that the grid takes
        modes.push_back(mode);
    const Vector in = random.noise(4096);
    check_all(typed_model(modes), in, driven(modes, 48000, in), -120);
    modes.erase(modes.begin(), modes.begin() + 264);
    check_all(typed_model(modes), in, driven(modes, 48000, in), -120);
}

BOOST_AUTO_TEST_CASE(eight_by_eight_equals_its_64_single_responses) {
    for (const Index size : {20, 200}) {
        Random random(3);
        Model model = typed_model(random.modes(size, 50, 15000));
        model.input_gains = random.noise(size, 8) + Complex(0, 1) * random.noise(size, 8);
        model.output_gains = random.noise(size, 8) + Complex(0, 1) * random.noise(size, 8);
        const Matrix in = random.noise(640, 8);
        Matrix truth = Matrix::Zero(640, 8);
        for (Index o = 0; o < 8; ++o)
            for (Index i = 0; i < 8; ++i)
                truth.col(o) += driven(list_modes(model, 48000, o, i), 48000, in.col(i));
        check_all(model, in, truth, -120);
        check_all(model, in, truth, -200, 48);
    }
}

BOOST_AUTO_TEST_CASE(vibrato_follows_the_signal) {
    const Vector vibrato = 0.5 * (Vector::LinSpaced(12800, 0, two_pi * 1.6).array().sin());
    for (const Index size : {40, 400}) {
        Random random(4);
        const auto modes = random.modes(size, 50, 12000);
        for (const Vector& in : {impulse(12800), Vector(random.noise(12800))})
            for (const double depth : {1, 6})
                check_all(typed_model(modes), in, modulated(modes, in, depth * vibrato), depth == 1 ? -80 : -65, 64,
                          depth * vibrato);
    }
}

BOOST_AUTO_TEST_CASE(crowds_are_exact_wherever_they_lie) {
    // Each width and decay calls for another kind of band, and the places fall on their edges too.
    Random random(5);
    const Vector in = random.noise(1280);
    for (int trial = 0; trial < 40; ++trial) {
        const double low_hz = trial < 4 ? 1 + 7800 * trial : random.uniform(1, 23000);
        const double t60_s = std::exp(random.uniform(std::log(0.036), 0));
        const auto modes = random.modes(192, low_hz, low_hz + std::exp(random.uniform(0, 6.4)), t60_s, 1.1 * t60_s);
        check_all(typed_model(modes), in, driven(modes, 48000, in), -120);
    }
}

BOOST_AUTO_TEST_CASE(losses_in_motion_follow_the_recursion_and_end_exact) {
    constexpr Index step = 256;
    constexpr Index moving = 40 * step;
    for (const Index size : {100, 300, 1500}) {
        Random random(6);
        const auto modes = random.modes(size, 30, 16000, 0.3, 10);
        const Vector in = random.noise(moving + 4 * step);
        Vector damping = Vector::Ones(in.size());
        Vector damper_per_s = Vector::Zero(in.size());
        const auto factor = [](Index n) { return std::exp2(std::sin(0.001 * static_cast<double>(n))); };
        const auto damper = [](Index n) { return 20 - 20 * std::cos(0.0007 * static_cast<double>(n)) + 1e-9; };
        for (Index n = step; n < in.size(); ++n) { // A straight line to each new value
            const Index start = std::min(n, moving - 1) / step * step;
            const double part = std::min(1.0, static_cast<double>(n - start) / step);
            damping(n) = (1 - part) / factor(start - step) + part / factor(start);
            damper_per_s(n) = (1 - part) * damper(start - step) + part * damper(start);
        }
        const Vector truth = modulated(modes, in, Vector::Zero(in.size()), damping, damper_per_s);
        for (const Kernel* kernel : all_kernels()) {
            Bank bank(1, 1, *kernel);
            bank.set_ramp_s((step + 0.5) / 48000);
            bank.set_model(share(typed_model(modes)));
            Vector sound(in.size());
            for (Index n = 0; n < in.size(); n += step) {
                bank.set_decay_factor(factor(std::min(n, moving - step)));
                bank.set_damper_t60_s(ln_1000 / damper(std::min(n, moving - step)));
                sound.segment(n, step) = play(bank, in.segment(n, step));
            }
            BOOST_TEST(error_db(sound, truth) < -70, kernel->name << ", " << size << ": " << error_db(sound, truth));
            std::vector<TypedMode> after = modes;
            for (TypedMode& mode : after)
                mode.decay_per_s = mode.decay_per_s * damping.tail(1)(0) + damper_per_s.tail(1)(0);
            bank.clear();
            BOOST_TEST(error_db(play(bank, in.head(2048)), driven(after, 48000, in.head(2048))) < -120);
        }
    }
}

BOOST_AUTO_TEST_CASE(short_blocks_take_changes_in_the_middle_of_a_chunk) {
    Random random(7);
    const Model string = make_body({Body::string, 30, 500, DecayTimes{2, 0.02, 12000}});
    const std::vector<std::function<void(Bank&)>> changes{[](Bank& b) {
                                                              b.set_position(Side::input, {}, {0.4});
                                                              b.strike(1);
                                                          },
                                                          [](Bank& b) { b.set_tilt(-3); },
                                                          [](Bank& b) { b.set_decay_factor(0.5); },
                                                          [](Bank& b) {
                                                              b.set_transposition(9);
                                                              b.strike(1);
                                                          },
                                                          [](Bank& b) { b.strike(2, 0, 5); },
                                                          [&](Bank& b) {
                                                              b.set_model(share(make_body({Body::string, 40, 90, {}})));
                                                          },
                                                          [](Bank& b) { b.clear(); },
                                                          [](Bank& b) { b.set_tilt(2); }};
    Bank fast;
    Bank exact;
    exact.set_exact(true);
    for (Bank* bank : {&fast, &exact})
        bank->set_model(share(string));
    for (const auto& change : changes) {
        const Vector in = random.noise(16 * 163);
        change(fast);
        change(exact);
        BOOST_TEST(error_db(play(fast, in, 16), play(exact, in, 16)) < -120);
    }
}

BOOST_AUTO_TEST_CASE(long_steps_match_the_recursion) {
    // Each case calls for another length of stride. Some modes lie at the ends of the band, or die too fast for any.
    Random random(8);
    for (const auto& [size, t60_s] : {std::pair(100, 1.0), {500, 0.2}, {1500, 0.4}, {3000, 0.8}, {9000, 3}}) {
        auto modes = random.modes(size, 20, 23000, t60_s, 5 * t60_s);
        modes.insert(modes.end(), {{0, 0.1, 3}, {0.5, 0.1, 1}, {23999, 0.1, 2}, {5000, 1, 300}, {9000, 0.1, 0}});
        Vector in = random.noise(16000);
        in.segment(7000, 4300).setZero();
        const Vector truth = driven(modes, 48000, in);
        for (const Kernel* kernel : all_kernels()) {
            Bank bank(1, 1, *kernel);
            bank.set_model(share(typed_model(modes)));
            const double error = error_db(play(bank, in).bottomRows(12000), truth.tail(12000));
            BOOST_TEST(error < -120, kernel->name << ", " << size << " modes: " << error);
        }
    }
}

BOOST_AUTO_TEST_CASE(long_steps_take_a_change_at_any_point) {
    Random random(9);
    for (const Index size : {60, 1200}) {
        const Model string = make_body({Body::string, 15, size, DecayTimes{6, 1, 12000}});
        Bank fast(2, 2);
        Bank exact(2, 2);
        exact.set_exact(true);
        for (Bank* bank : {&fast, &exact}) {
            bank->set_ramp_s(0);
            bank->set_model(share(string));
            bank->set_position(Side::input, 1, {0.21});
            bank->set_position(Side::output, 1, {0.37});
        }
        for (Index turn = 0; turn < 24; ++turn) {
            Matrix in(64 * (170 + turn), 2);
            in << random.noise(in.rows()), random.noise(in.rows());
            in.bottomRows(turn % 3 * 64 * 14).setZero(); // The input ends in the last step, or before it
            const double place = random.uniform(0.1, 0.9);
            const Index block = turn % 6 == 5 ? 48 : 64;
            for (Bank* bank : {&fast, &exact}) {
                if (turn % 4 == 0)
                    bank->set_position(Side::input, 0, {place});
                else if (turn % 4 == 1)
                    bank->set_tilt(-place);
                else if (turn % 4 == 2)
                    bank->set_model(share(string));
                else if (turn == 11)
                    bank->clear();
                bank->strike(1, 0, turn);
            }
            const double error = error_db(play(fast, in, block), play(exact, in, block));
            BOOST_TEST(error < -120, size << " modes, turn " << turn << ": " << error);
        }
    }
}

BOOST_AUTO_TEST_CASE(long_steps_give_way_to_a_vibrato_and_end_in_silence) {
    Random random(10);
    const auto modes = random.modes(9000, 30, 16000, 0.4, 0.5);
    const Vector in = random.noise(7040);
    Vector semitones = Vector::Zero(in.size());
    semitones.tail(1280) = 0.1 * (1 - Eigen::ArrayXd::LinSpaced(1280, 0, 1).cos());
    Bank bank;
    bank.set_model(share(typed_model(modes)));
    BOOST_TEST(error_db(play(bank, in, 64, semitones), modulated(modes, in, semitones)) < -80);
    BOOST_TEST(ring(bank, 120000).bottomRows(2000).isZero(0));
    BOOST_TEST(!bank.sounding());
}

BOOST_AUTO_TEST_SUITE_END()
