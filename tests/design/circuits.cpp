// Passive circuits as modified nodal analysis writes them: E is singular, and its entries are farads and henries.
#include "../support/support.hpp"
#include "model/response.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>

using namespace modal;
using namespace modal::test;

namespace {

/// A source of voltage drives node 0, and the last node is heard. The elements are near `ohms` at `rad_per_s`, within
/// `decades` each way.
StateSpace random_circuit(Random& random, double ohms, double rad_per_s, double decades) {
    const auto below = [&](Index end) { return static_cast<Index>(random.uniform(0, static_cast<double>(end))); };
    const Index nodes = 2 + below(5);
    const Index elements = nodes + below(nodes + 1);
    const Index most = nodes + elements + 1;
    Matrix a = Matrix::Zero(most, most);
    Matrix e = a;
    Index size = nodes;
    for (Index k = 1; k <= elements; ++k) {
        // First a tree that joins all nodes, and then any pair, or a node and the ground.
        Vector across = Vector::Zero(most);
        const Index from = k < nodes ? k : 1 + below(nodes - 1);
        across(from) = 1;
        if (const Index to = k < nodes ? below(k) : below(from + 2); to < from)
            across(to) = -1;
        const double factor = std::pow(10, random.uniform(-decades, decades));
        if (const Index kind = below(3); kind == 0) {
            a -= across * across.transpose() * factor / ohms;
        } else if (kind == 1) {
            e += across * across.transpose() * factor / (ohms * rad_per_s);
        } else {
            a.col(size) -= across;
            a.row(size) += across;
            e(size, size) = factor * ohms / rad_per_s;
            ++size;
        }
    }
    a(0, size) = -1;
    a(size, 0) = 1;
    ++size;
    return {Domain::s,
            a.topLeftCorner(size, size),
            -Vector::Unit(size, size - 1),
            Vector::Unit(size, nodes - 1).transpose(),
            {},
            e.topLeftCorner(size, size)};
}

/// C (sE - A)^-1 B at a real s, by elimination with 50 digits.
double solved(const StateSpace& circuit, double s) {
    using Real = boost::multiprecision::cpp_bin_float_50;
    const Index size = circuit.a.rows();
    std::vector<std::vector<Real>> rows(size);
    for (Index i = 0; i < size; ++i) {
        for (Index j = 0; j < size; ++j)
            rows[i].emplace_back(Real(s) * circuit.e(i, j) - circuit.a(i, j));
        rows[i].emplace_back(circuit.b(i));
    }
    for (Index k = 0; k < size; ++k) {
        std::swap(rows[k], *std::max_element(rows.begin() + k, rows.end(),
                                             [k](const auto& x, const auto& y) { return abs(x[k]) < abs(y[k]); }));
        for (Index i = 0; i < size; ++i)
            for (Index j = size; j >= k && i != k; --j)
                rows[i][j] -= rows[i][k] / rows[k][k] * rows[k][j];
    }
    Real sum = 0;
    for (Index k = 0; k < size; ++k)
        sum += circuit.c(k) * rows[k][size] / rows[k][k];
    return static_cast<double>(sum);
}

} // namespace

BOOST_AUTO_TEST_SUITE(circuits_tests)

BOOST_AUTO_TEST_CASE(random_circuits_are_right_over_twenty_decades) {
    for (unsigned seed = 0; seed < 1000; ++seed) {
        Random random(seed);
        // From 1e-18 to 1e2 farads and henries.
        const double ohms = std::pow(10, random.uniform(-3, 4));
        const double rad_per_s = std::pow(10, random.uniform(1, 13));
        const StateSpace circuit = random_circuit(random, ohms, rad_per_s, 1 + seed % 2);
        Model model;
        const std::string error = error_of([&] { model = diagonalize(circuit).model; });
        BOOST_TEST(error == "no error", "seed " << seed << ": " << error);
        double worst = 0; // The source is 1 V
        for (double s = rad_per_s / 1000; s < 2000 * rad_per_s && error == "no error"; s *= 10)
            worst = std::max(worst, std::abs(transfer(model, s)(0) - solved(circuit, s)));
        BOOST_TEST(worst < 1e-6, "seed " << seed << ": " << worst);
    }
}

BOOST_AUTO_TEST_CASE(a_conversion_that_misses_its_system_is_an_error) {
    Expansion half;
    half.direct = {Matrix{{0.5}}};
    CHECK_ERROR(convert(half, {}, [](Complex) { return ComplexMatrix::Ones(1, 1); }, 8, {}), "residual is -6.02 dB");
}

BOOST_AUTO_TEST_SUITE_END()
