// Every kernel that this CPU has, on every way of stepping.
#include "../support/playing.hpp"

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
Vector modulated(const std::vector<TypedMode>& modes, const Vector& in, const Vector& semitones) {
    Vector sum = Vector::Zero(in.size());
    for (const TypedMode& mode : modes) {
        Complex x = 0;
        for (Index n = 0; n < in.size(); ++n) {
            x += in(n);
            sum(n) += (mode.residue() * x).real();
            x *= std::exp(Complex(-mode.decay_per_s, two_pi * mode.freq_hz * std::exp2(semitones(n) / 12)) / 48000.0);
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
    for (const Index size : {1, 7, 64, 160, 161, 700}) {
        Random random(1);
        const auto modes = random.modes(size, 20, 23900);
        Vector in = random.noise(6000);
        in.segment(2000, 2500).setZero();
        const Vector truth = driven(modes, 48000, in);
        for (const Index block : {1, 48, 64, 100, 1024}) // 100 changes between the chunk and the recursion all the time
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
                check_all(typed_model(modes), in, modulated(modes, in, depth * vibrato), depth == 1 ? -55 : -45, 64,
                          depth * vibrato);
    }
}

BOOST_AUTO_TEST_SUITE_END()
