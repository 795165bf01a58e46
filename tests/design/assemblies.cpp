// The modes of assemblies, against closed forms and against direct coupling.
#include "../support/support.hpp"

#include "base/linear_algebra.hpp"
#include "design/assembly.hpp"

namespace modal::test {

BOOST_AUTO_TEST_SUITE(assemblies_tests)

namespace {

/// Of 4 g.
struct IdealString {
    IdealString(double freq_hz, Index modes, double mass_kg = 0.004)
        : kg(mass_kg), spring(8 * kg * freq_hz * freq_hz),
          numbers(Eigen::ArrayXd::LinSpaced(modes, 1, static_cast<double>(modes))),
          poles(Complex(0, two_pi * freq_hz) * numbers) {}

    Vector shapes(double x) const { return std::sqrt(2 / kg) * (numbers * pi * x).sin(); }
    /// The compliance of the modes left out.
    double residual(double x) const {
        return x * (1 - x) * 2 / spring - shapes(x).cwiseQuotient(poles.cwiseAbs()).squaredNorm();
    }

    double kg;
    double spring; ///< 2 T / L
    Eigen::ArrayXd numbers;
    ComplexVector poles;
};

Assembly tied(const ComplexVector& poles, const Matrix& ports, const Matrix& stiffness) {
    return {poles, ports, stiffness, 0 * stiffness};
}

Assembly tied(const ComplexVector& poles, const Vector& port, double stiffness) {
    return tied(poles, Matrix(port), Matrix::Constant(1, 1, stiffness));
}

/// Each mode stands by the same spring on a body of one mode.
Assembly mounted(const ComplexVector& poles, double spring, Complex body, double body_kg, double more_stiffness = 0) {
    const Index modes = poles.size();
    Matrix ports = Matrix::Zero(modes + 1, 2);
    ports(modes, 0) = 1 / std::sqrt(body_kg);
    ports.col(1).head(modes) = -std::sqrt(spring) * poles.cwiseAbs();
    return tied((ComplexVector(modes + 1) << poles, body).finished(), ports,
                Matrix(Eigen::Matrix2d{{spring * static_cast<double>(modes) + more_stiffness, 1}, {1, 0}}));
}

std::vector<Complex> poles_above(const Assembly& assembly, double omega) {
    const AssemblyModes modes(assembly);
    BOOST_TEST(modes.residual_db() < -80);
    std::vector<Complex> poles;
    for (Index k = 0; k < modes.size(); ++k)
        if (modes.pole(k).imag() > omega)
            poles.push_back(modes.pole(k));
    return poles;
}

void check_pitches(const Assembly& assembly, double unit, const std::vector<double>& truths, double most_cents = 0.1) {
    const std::vector<Complex> poles = poles_above(assembly, 1);
    for (std::size_t k = 0; k < truths.size(); ++k)
        BOOST_TEST(std::abs(cents(poles.at(k).imag() / unit, truths[k])) < most_cents);
}

void check_decays(const Assembly& assembly, double slower, double faster) {
    const std::vector<Complex> poles = poles_above(assembly, 100);
    BOOST_TEST(std::abs(std::max(poles.at(0).real(), poles.at(1).real()) + slower) < 1e-3);
    BOOST_TEST(std::abs(std::min(poles.at(0).real(), poles.at(1).real()) + faster) < 1e-3);
}

Assembly random_assembly(Random& random) {
    const auto below = [&](double limit) { return static_cast<Index>(random.uniform(0, limit)); };
    const Index modes = 2 + below(30);
    const Index ports = 1 + below(5);
    Assembly assembly = tied(ComplexVector(modes), random.noise(modes, ports), Matrix::Zero(ports, ports));
    for (Index k = 0; k < modes; ++k) {
        const double omega = 300 * std::pow(100, random.uniform(0, 1));
        assembly.poles(k) = k > 0 && below(4) == 0
                                ? assembly.poles(below(static_cast<double>(k)))
                                : omega * Complex(below(5) == 0 ? 0 : -std::pow(10, random.uniform(-4, -1)), 1);
        for (Index port = 0; port < ports; ++port)
            assembly.ports(k, port) *= below(4) == 0 ? 0 : 1;
    }
    for (Index port = 0; port < ports; ++port) {
        assembly.stiffness(port, port) = below(3) == 0 ? 0 : std::pow(10, random.uniform(2, 11));
        assembly.resistance(port, port) = below(2) == 0 ? 0 : std::pow(10, random.uniform(-1, 6));
    }
    return assembly;
}

} // namespace

BOOST_AUTO_TEST_CASE(two_oscillators_and_a_spring) {
    const double omega = two_pi * 100;
    check_pitches(tied(ComplexVector::Constant(2, {0, omega}), Vector(Eigen::Vector2d(1, -1)), 0.1 * omega * omega),
                  omega, {1, std::sqrt(1.2)}, 1e-6);
}

BOOST_AUTO_TEST_CASE(two_strings_on_a_dashpot_decay_as_weinreich_found) {
    const IdealString string(440, 1);
    for (const double apart : {0.0, 0.5, 0.9, 2.0}) {
        Assembly assembly = mounted(string.poles(0) + Eigen::Array2cd(Complex(0, apart), Complex(0, -apart)),
                                    string.spring, rigid_pole, 1e-8);
        assembly.resistance(0, 0) = string.spring / 2;
        const double split = std::sqrt(std::max(0.0, 1 - apart * apart));
        check_decays(assembly, 1 - split, 1 + split);
    }
}

BOOST_AUTO_TEST_CASE(a_string_with_a_pin_or_a_mass) {
    const IdealString string(100, 32);
    check_pitches(tied(string.poles, string.shapes(0.3), 1 / string.residual(0.3)), two_pi * 100,
                  {1 / 0.7, 2 / 0.7, 1 / 0.3, 3 / 0.7});
    check_pitches(tied((ComplexVector(33) << string.poles, rigid_pole).finished(),
                       (Vector(33) << string.shapes(0.3), -1 / std::sqrt(0.25 * string.kg)).finished(),
                       1 / string.residual(0.3)),
                  two_pi * 100, {0.848773, 1.712450, 2.947865, 3.665537});
}

BOOST_AUTO_TEST_CASE(a_string_that_ends_on_a_spring_or_a_dashpot) {
    const IdealString string(100, 32);
    const double tension = string.spring / 2;
    const double end_kg = string.kg / 3 - string.spring * string.poles.cwiseAbs2().cwiseInverse().sum();
    check_pitches(mounted(string.poles, string.spring, rigid_pole, end_kg, 21 * tension), two_pi * 100,
                  {0.952715, 1.907342, 2.865377, 3.827686});
    Assembly damped = mounted(string.poles, string.spring, rigid_pole, end_kg, tension);
    damped.resistance(0, 0) = 100 * 2 * string.kg * 100;
    const std::vector<Complex> poles = poles_above(damped, 1);
    for (int k = 0; k < 8; ++k)
        BOOST_TEST(std::abs(poles.at(k).real() + 100 * std::log(101.0 / 99)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(two_bars_welded_are_one_of_twice_the_length) {
    constexpr Index modes = 16;
    ComplexVector poles = ComplexVector::Constant(2 + modes, rigid_pole);
    Matrix ends(2 + modes, 2); // The place and the slope
    ends.topRows(2) << 1, 0, std::sqrt(3), std::sqrt(12);
    Eigen::Matrix2d residual{{1.0 / 105, 11.0 / 210}, {11.0 / 210, 13.0 / 35}};
    std::vector<double> truths;
    for (Index k = 0; k < modes; ++k) {
        double wave = (static_cast<double>(k) + 1.5) * pi;
        for (int step = 0; step < 20; ++step)
            wave += (std::cos(wave) - 1 / std::cosh(wave)) / std::sin(wave);
        poles(2 + k) = {0, wave * wave};
        ends.row(2 + k) << 2, 2 * wave * std::pow(std::tanh(wave / 2), k % 2 == 0 ? 1 : -1);
        residual -= ends.row(2 + k).transpose() * ends.row(2 + k) / std::pow(wave, 4);
        truths.push_back(wave * wave / 4);
    }
    truths.resize(8);
    const Matrix both = (Matrix(2 * ends.rows(), 2) << ends, -ends.col(0), ends.col(1)).finished();
    check_pitches(tied(poles.replicate(2, 1), both, solve(Matrix(2 * residual), Matrix::Identity(2, 2))), 1, truths,
                  0.2);
}

BOOST_AUTO_TEST_CASE(a_bar_over_its_tube) {
    const auto over_tube = [](double kappa) {
        return mounted(ComplexVector::Constant(1, {-2, two_pi * 262}), kappa * kappa, {-20, two_pi * 262}, 1);
    };
    check_decays(over_tube(10), 3.5167, 18.4833);
    check_pitches(over_tube(30), two_pi, {260.09, 263.91});
}

BOOST_AUTO_TEST_CASE(two_heads_and_their_air) {
    const Eigen::ArrayXd zeros =
        Eigen::Array<double, 6, 1>(2.404826, 5.520078, 8.653728, 11.791534, 14.930918, 18.071064);
    check_pitches(tied((Complex(0, 1) * zeros).replicate(2, 1), (Vector(12) << 2 / zeros, -2 / zeros).finished(), 1), 1,
                  {2.40483, 2.67356, 5.52008, 5.54511});
}

BOOST_AUTO_TEST_CASE(a_wolf) {
    const IdealString string(180, 40, 1.2 / 360);
    check_pitches(mounted(string.poles, string.spring, {0, two_pi * 180}, 0.1, string.spring / 2), two_pi,
                  {172.70, 187.45}, 0.2);
}

BOOST_AUTO_TEST_CASE(random_assemblies_match_direct_coupling_and_are_stable) {
    Random random(1);
    for (int trial = 0; trial < 400; ++trial) {
        const Assembly assembly = random_assembly(random);
        const Matrix places = random.noise(assembly.poles.size(), 2);
        const AssemblyModes modes(assembly);
        ComplexVector residues(modes.size());
        for (Index k = 0; k < modes.size(); ++k) {
            BOOST_REQUIRE(modes.pole(k).real() <= 0);
            residues(k) = (places.transpose() * modes.shape(k)).prod() * (modes.pole(k).imag() > 0 ? 1 : 0.5);
        }
        ComplexVector direct(40);
        ComplexVector summed = ComplexVector::Zero(40);
        for (Index n = 0; n < direct.size(); ++n) {
            const Complex s = 100 * std::pow(1.17, n) * Complex(1e-4, 1);
            ComplexMatrix whole =
                assembly.ports * (assembly.stiffness + s * assembly.resistance) * assembly.ports.transpose();
            whole.diagonal().array() += (s - assembly.poles.array()) * (s - assembly.poles.array().conjugate());
            direct(n) = s * solve(whole, ComplexMatrix(places.col(0))).cwiseProduct(places.col(1)).sum();
            for (Index k = 0; k < modes.size(); ++k)
                summed(n) +=
                    s * (residues(k) / (s - modes.pole(k)) + std::conj(residues(k)) / (s - std::conj(modes.pole(k))));
        }
        BOOST_TEST(to_db((summed - direct).norm() / direct.norm()) < -80, "trial " << trial);
    }
}

BOOST_AUTO_TEST_CASE(three_equal_strings_with_equal_springs_have_each_pole_three_times) {
    const IdealString string(100, 8);
    Matrix ports = Matrix::Zero(24, 3);
    for (Index copy = 0; copy < 3; ++copy)
        ports.col(copy).segment(8 * copy, 8) = string.shapes(0.3);
    const std::vector<Complex> one = poles_above(tied(string.poles, string.shapes(0.3), 500), 1);
    const std::vector<Complex> all =
        poles_above(tied(string.poles.replicate(3, 1), ports, Matrix(500 * Matrix::Identity(3, 3))), 1);
    BOOST_REQUIRE(all.size() == 24);
    for (std::size_t k = 0; k < all.size(); ++k)
        BOOST_TEST(std::abs(cents(all[k].imag(), one[k / 3].imag())) < 0.01);
}

BOOST_AUTO_TEST_CASE(what_cannot_be_solved_is_an_error) {
    const ComplexVector poles = Eigen::Vector2cd(Complex(0, 100), Complex(0, 200));
    CHECK_ERROR(AssemblyModes(tied(poles, Vector(Vector::Ones(2)), infinity)), "cannot be joined");
    CHECK_ERROR(AssemblyModes(tied(poles, Vector(Vector::Ones(3)), 1)), "sizes");
    CHECK_ERROR(AssemblyModes(tied(poles, Vector(Vector::Ones(2)), -1e6)), "could not be found"); // It buckles
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace modal::test
