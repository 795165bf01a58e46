#include "../support/playing.hpp"
#include "base/linear_algebra.hpp"
#include "io/setup_file.hpp"
#include "io/variables.hpp"
#include "model/response.hpp"

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

StateSpace siso(Domain domain, Matrix a, const Vector& b, const Vector& c) {
    return {domain, std::move(a), b, c.transpose(), {}, {}};
}

StateSpace transformed(const StateSpace& system, Random& random) {
    const Matrix t =
        random.noise(system.a.rows(), system.a.rows()) + 2 * Matrix::Identity(system.a.rows(), system.a.rows());
    return {system.domain, solve(t, Matrix(system.a * t)), solve(t, system.b), system.c * t, system.d, {}};
}

/// Played by a bank, against the plain recursion.
double playing_error_db(const StateSpace& system, Index samples = 4000) {
    const Model model = diagonalize(system).model;
    double worst = -infinity;
    for (Index input = 0; input < system.b.cols(); ++input) {
        Matrix in = Matrix::Zero(samples, system.b.cols());
        in(0, input) = 1;
        worst = std::max(worst, error_db(play(model, in), state_recursion(system, samples, input)));
    }
    return worst;
}

/// Real and complex Jordan blocks of up to four, some with a gap between their poles.
StateSpace planted(Random& random, double gap) {
    Matrix a = Matrix::Zero(24, 24);
    for (Index filled = 0; filled < 24;) {
        const Index width = filled < 23 && random.uniform(0, 1) < 0.6 ? 2 : 1;
        Complex pole = std::polar(random.uniform(0.3, 0.995), width == 2                   ? random.uniform(0.02, 3.1)
                                                              : random.uniform(0, 1) < 0.7 ? 0
                                                                                           : pi);
        const auto repeats = static_cast<Index>(random.uniform(1, 5));
        for (Index k = 0; k < repeats && filled + width <= 24; ++k, filled += width, pole *= 1 - gap) {
            a.block(filled, filled, width, width) =
                Matrix{{pole.real(), pole.imag()}, {-pole.imag(), pole.real()}}.topLeftCorner(width, width);
            if (k > 0)
                a.block(filled - width, filled, width, width).diagonal().setConstant(0.3);
        }
    }
    return transformed({Domain::z, a, random.noise(24, 2), random.noise(3, 24), random.noise(3, 2), {}}, random);
}

} // namespace

BOOST_AUTO_TEST_SUITE(state_space_tests)

BOOST_AUTO_TEST_CASE(defective_matrices_play) {
    Random random(1);
    const double step = 1.0 / 48000;
    Matrix shift = Matrix::Zero(6, 6);
    shift.diagonal(-1).setOnes();
    const std::vector<StateSpace> systems{
        siso(Domain::z, Matrix{{1, step}, {0, 1}}, Vector{{0, step / 0.3}}, Vector{{1, 0}}),
        siso(Domain::z, Matrix{{1, 0}, {step, 1}}, Vector{{step, 0}}, Vector{{0, 1}}),
        siso(Domain::z, shift, random.noise(6), random.noise(6)),
        siso(Domain::z, Matrix{{-0.99}}, Vector{{1}}, Vector{{1}}),
        siso(Domain::z, Matrix{{-1, 1}, {0, -1}}, Vector{{0, 1}}, Vector{{1, 0}}),
        siso(Domain::z, 0.5 * Matrix::Identity(3, 3), random.noise(3), random.noise(3)),
    };
    for (const StateSpace& system : systems) {
        BOOST_TEST(playing_error_db(system) < -200);
        BOOST_TEST(playing_error_db(transformed(system, random)) < -110);
    }
    BOOST_TEST(diagonalize(systems[2]).model.fir.size() == 7U);
}

BOOST_AUTO_TEST_CASE(planted_jordan_blocks_play, *takes_s(1)) {
    Random random(2);
    double worst = -infinity;
    for (int trial = 0; trial < 40; ++trial)
        for (const double gap : {0.0, 1e-9, 1e-5, 1e-2})
            worst = std::max(worst, playing_error_db(planted(random, gap), 1500));
    BOOST_TEST_MESSAGE("planted Jordan blocks: " << worst);
    BOOST_TEST(worst < -147);
}

BOOST_AUTO_TEST_CASE(a_continuous_jordan_block_gives_t_e_to_the_minus_t) {
    const Model model = diagonalize(siso(Domain::s, Matrix{{-1, 1}, {0, -1}}, Vector{{0, 1}}, Vector{{1, 0}})).model;
    const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(96000, 0, 95999.0 / 48000);
    BOOST_TEST(error_db(48000 * play(model, impulse(96000)), t * (-t).exp()) < -140);
}

BOOST_AUTO_TEST_CASE(zoh_and_bilinear_match_their_closed_forms) {
    const StateSpace lag = siso(Domain::s, Matrix{{-100}}, Vector{{100}}, Vector{{1}});
    const double held = std::exp(-0.1);
    BOOST_TEST(error_db(impulse_response(diagonalize(lag, {Method::zoh, 1000}).model, 1000, 3),
                        Vector{{0, 1 - held, (1 - held) * held}}) < -250);
    const double g = 1.0 / 21;
    const double p = 19.0 / 21;
    BOOST_TEST(error_db(impulse_response(diagonalize(lag, {Method::bilinear, 1000}).model, 1000, 3),
                        Vector{{g, g + g * p, (g + g * p) * p}}) < -250);
    const StateSpace mass = siso(Domain::s, Matrix{{0, 1}, {0, 0}}, Vector{{0, 1}}, Vector{{1, 0}});
    BOOST_TEST(error_db(impulse_response(diagonalize(mass, {Method::zoh, 1}).model, 1, 4), Vector{{0, 0.5, 1.5, 2.5}}) <
               -250);
    BOOST_TEST(error_db(impulse_response(diagonalize(mass, {Method::bilinear, 1}).model, 1, 4),
                        Vector{{0.25, 1, 2, 3}}) < -250);
}

BOOST_AUTO_TEST_CASE(descriptors_of_index_0_1_and_2) {
    Random random(3);
    // x0' = -x0 + u;  0 = x0 - x1 + 2 u;  x3' = x2, 0 = x3 - x0.  So y = x1 + x2 = (1 + s) / (s + 1) + 2.
    StateSpace system = siso(Domain::s, Matrix{{-1, 0, 0, 0}, {1, -1, 0, 0}, {0, 0, 1, 0}, {-1, 0, 0, 1}},
                             Vector{{1, 2, 0, 0}}, Vector{{0, 3, 1, 0}});
    system.e = Matrix{{1, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 1}, {0, 0, 0, 0}};
    for (int trial = 0; trial < 6; ++trial) {
        const Conversion result = diagonalize(system);
        const Complex s(0, 2);
        BOOST_TEST(std::abs(transfer(result.model, s)(0) - ((3.0 + s) / (s + 1.0) + 6.0)) < 1e-9);
        BOOST_TEST(pole_count(result.model) == 1);
        BOOST_TEST(result.left_out == 0);
        const Matrix left = random.noise(4, 4) / 4 + Matrix::Identity(4, 4);
        const Matrix right = random.noise(4, 4) / 4 + Matrix::Identity(4, 4);
        system = {Domain::s, left * system.a * right, left * system.b, system.c * right, {}, left * system.e * right};
    }
    StateSpace scaled = siso(Domain::z, Matrix{{1}}, Vector{{4}}, Vector{{1}});
    scaled.e = Matrix{{2}};
    BOOST_TEST(error_db(impulse_response(diagonalize(scaled).model, 48000, 3), Vector{{0, 2, 1}}) < -250);
    CHECK_ERROR(
        diagonalize({Domain::s, Matrix::Identity(2, 2), Matrix{{0}, {1}}, Matrix{{1, 0}}, {}, Matrix{{0, 1}, {0, 0}}}),
        "improper");
    CHECK_ERROR(diagonalize({Domain::s, Matrix{{0}}, Matrix{{1}}, Matrix{{1}}, {}, Matrix{{0}}}), "singular");
}

BOOST_AUTO_TEST_CASE(unreached_modes_are_left_out_and_faint_ones_kept) {
    Random random(4);
    const Matrix a = Vector{{0.9, 0.8, 0.7, 0.6}}.asDiagonal();
    const Conversion result =
        diagonalize(transformed(siso(Domain::z, a, Vector{{1, 0, 1, 1e-7}}, Vector{{1, 1, 0, 1}}), random));
    BOOST_TEST(result.left_out == 2);
    BOOST_TEST(result.model.modes() == 2);
    BOOST_TEST(diagonalize(siso(Domain::z, a, Vector{{1e-13, 1, 1, 1}}, Vector{{1e13, 1, 1, 1}})).left_out == 0);
}

BOOST_AUTO_TEST_CASE(rounding_is_lossless_and_more_is_refused) {
    const auto rotation = [](double radius) {
        return siso(Domain::z, radius * Matrix{{0.6, -0.8}, {0.8, 0.6}}, Vector{{1, 0}}, Vector{{1, 0}});
    };
    BOOST_TEST(diagonalize(rotation(1 + 1e-15)).model.poles[0].decay_per_s == 0);
    BOOST_TEST(diagonalize(rotation(1 + 2e-7), {Method::impulse, 48000, typed_rounding}).model.poles[0].decay_per_s ==
               0);
    CHECK_ERROR(diagonalize(rotation(1 + 2e-7)), "outside the unit circle");
    CHECK_ERROR(diagonalize(siso(Domain::z, Matrix{{-4}}, Vector{{1}}, Vector{{1}})), "domain s");
    CHECK_ERROR(diagonalize(siso(Domain::s, Matrix{{0.5}}, Vector{{1}}, Vector{{1}})), "domain z");
}

BOOST_AUTO_TEST_CASE(bad_matrices_are_named) {
    const Vector one{{1}};
    CHECK_ERROR(diagonalize(siso(Domain::z, Matrix{{1, 2}}, one, one)), "A is 1 x 2");
    CHECK_ERROR(diagonalize(siso(Domain::z, Matrix::Zero(2, 2), one, Vector{{1, 1}})), "B is 1 x 1");
    CHECK_ERROR(diagonalize({Domain::z, Matrix{{0.5}}, one, {}, {}, {}}), "C is missing");
    CHECK_ERROR(diagonalize(siso(Domain::z, Matrix{{infinity}}, one, one)), "not finite");
    CHECK_ERROR(diagonalize({Domain::z, Matrix{{0.5}}, Matrix::Ones(1, 65), one, {}, {}}), "limit");
}

BOOST_AUTO_TEST_CASE(work_can_be_cancelled) {
    ProgressState state;
    state.cancelled = true;
    BOOST_CHECK_THROW(diagonalize(siso(Domain::z, Matrix{{0.5}}, Vector{{1}}, Vector{{1}}), {}, Progress(state)),
                      Cancelled);
}

BOOST_AUTO_TEST_CASE(benchmarks_match_their_published_magnitudes,
                     *utf::precondition(has_data) * utf::precondition(has_matio)) {
    for (const char* name : {"statespace/building.mat", "statespace/CDplayer.mat"}) {
        SystemSetup setup;
        setup.timing.set_domain(Domain::s);
        read_setup(data_path(name), setup);
        const Conversion result = setup.convert(48000);
        const Variables published = read_variables(data_path(name), {"w", "mag"});
        const Matrix truth = published.real("mag");
        Matrix actual(truth.rows(), truth.cols());
        for (Index k = 0; k < truth.rows(); ++k)
            actual.row(k) = transfer(result.model, {0, published.real("w")(k)}).cwiseAbs().reshaped().transpose();
        for (Index pair = 0; pair < truth.cols(); ++pair) {
            BOOST_TEST_MESSAGE(name << " pair " << pair << ": " << error_db(actual.col(pair), truth.col(pair)));
            BOOST_TEST(error_db(actual.col(pair), truth.col(pair)) < -219);
        }
        BOOST_TEST(result.residual_db < -200);
    }
}

BOOST_AUTO_TEST_SUITE_END()
