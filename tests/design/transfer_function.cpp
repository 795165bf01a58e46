#include "../support/playing.hpp"
#include "base/linear_algebra.hpp"
#include "design/real_forms.hpp"
#include "dsp/biquad_bank.hpp"
#include "io/file.hpp"
#include "model/response.hpp"

#include <boost/multiprecision/cpp_dec_float.hpp>
#include <nlohmann/json.hpp>

using namespace modal;
using namespace modal::test;
namespace utf = boost::unit_test;

namespace {

using Digits80 = boost::multiprecision::number<boost::multiprecision::cpp_dec_float<80>, boost::multiprecision::et_off>;

/// The factors' difference equations, one after another.
Vector recursion(const TransferFunction& filter, Index samples) {
    std::vector<Digits80> x(samples, 0);
    x[0] = 1;
    for (std::size_t factor = 0; factor < filter.numerators.size(); ++factor) {
        std::vector<Digits80> b(filter.numerators[factor].begin(), filter.numerators[factor].end());
        std::vector<Digits80> a(filter.denominators[factor].begin(), filter.denominators[factor].end());
        for (; a[0] == 0; a.erase(a.begin()))
            b.erase(b.begin());
        const Digits80 scale = 1 / a[0];
        std::vector<Digits80> y(samples, 0);
        for (Index n = 0; n < samples; ++n) {
            for (Index k = 0; k <= n && k < count(b); ++k)
                y[n] += b[k] * x[n - k];
            for (Index k = 1; k <= n && k < count(a); ++k)
                y[n] -= a[k] * y[n - k];
            y[n] *= scale;
        }
        x = y;
    }
    return Vector::NullaryExpr(samples, [&](Index n) { return x[n].convert_to<double>(); });
}

double recursion_error_db(const TransferFunction& filter, Index samples = 2000) {
    return error_db(impulse_response(diagonalize(filter).model, 48000, samples), recursion(filter, samples));
}

TransferFunction in_z(Polynomial b, Polynomial a) {
    return TransferFunction::from_coefficients(Domain::z, std::move(b), std::move(a));
}

TransferFunction in_s(Polynomial b, Polynomial a) {
    return TransferFunction::from_coefficients(Domain::s, std::move(b), std::move(a));
}

void check_terms(const PartialFractions& fractions, Complex pole, const std::vector<Complex>& residues,
                 double tolerance = 1e-12) {
    std::size_t found = 0;
    for (const Term& term : fractions.terms)
        if (std::abs(term.pole - pole) < tolerance) {
            BOOST_TEST(term.power == ++found);
            BOOST_TEST(std::abs(term.residue - residues.at(term.power - 1)) < tolerance);
        }
    BOOST_TEST(found == residues.size());
}

void check_coefficients(const TransferFunction& filter, const Polynomial& b, const Polynomial& a) {
    const auto as_vector = [](const Polynomial& p) -> Matrix { return Eigen::Map<const Vector>(p.data(), count(p)); };
    BOOST_TEST(error_db(as_vector(filter.numerators.at(0)), as_vector(b)) < -240);
    BOOST_TEST(error_db(as_vector(filter.denominators.at(0)), as_vector(a)) < -240);
}

/// A Butterworth lowpass by the bilinear transform.
Matrix butterworth_sections(Index order, double corner_hz) {
    const double k = std::tan(pi * corner_hz / 48000);
    Matrix sections(order / 2, 6);
    for (Index row = 0; row < sections.rows(); ++row) {
        const double slope = 2 * k * std::sin(pi * static_cast<double>(2 * row + 1) / static_cast<double>(2 * order));
        sections.row(row) << k * k, 2 * k * k, k * k, 1 + slope + k * k, 2 * (k * k - 1), 1 - slope + k * k;
    }
    return sections;
}

} // namespace

BOOST_AUTO_TEST_SUITE(transfer_function_tests)

BOOST_AUTO_TEST_CASE(textbook_terms_in_z) {
    check_terms(partial_fractions(in_z({2, 3, 4}, {1, 3, 3, 1})), -1, {4, -5, 3});
    const PartialFractions tap = partial_fractions(in_z({3}, {2}));
    BOOST_TEST((tap.terms.empty() && tap.direct == Polynomial{1.5}));
    const PartialFractions delayed = partial_fractions(in_z({0, 1, 0.5}, {0, 1, -1, 0.5}));
    check_terms(delayed, {0.5, 0.5}, {{0.5, -1}});
    BOOST_TEST(delayed.direct.empty());
    check_terms(partial_fractions(in_z({1e-15}, {1, -0.5})), 0.5, {1e-15}, 1e-30);
    const PartialFractions long_top = partial_fractions(in_z({2, 6, 6, 2}, {1, -2, 1}));
    check_terms(long_top, 1, {-24, 16});
    BOOST_TEST((long_top.direct == Polynomial{10, 2}));
    check_terms(partial_fractions(in_z({1}, {1, -2})), 2, {1}); // Unstable
}

BOOST_AUTO_TEST_CASE(textbook_terms_in_s) {
    check_terms(partial_fractions(in_s({768}, {1, 12, 86, 300, 625})), {-3, 4}, {{0, -3}, -12});
    const PartialFractions fractions = partial_fractions(in_s({1}, {1, 2, 0, 0, 0, 0}));
    check_terms(fractions, 0, {-1. / 16, 1. / 8, -1. / 4, 1. / 2});
    check_terms(fractions, -2, {1. / 16});
    const PartialFractions improper = partial_fractions(in_s({1, 0, 0}, {1, 1}));
    check_terms(improper, -1, {1});
    BOOST_TEST((improper.direct == Polynomial{1, -1}));
}

BOOST_AUTO_TEST_CASE(a_pole_that_rounding_split_is_repeated_and_a_close_pair_is_not) {
    check_terms(partial_fractions(in_z({1}, {1, -1.8, 0.81})), 0.9, {0, 1});
    check_terms(partial_fractions(in_z({1}, {1, -1.8F, 0.81F}), typed_rounding), 0.9, {0, 1}, 1e-6);
    check_terms(partial_fractions(in_z({1}, {1, -3.6, 4.86, -2.916, 0.6561})), 0.9, {0, 0, 0, 1});
    const std::vector<Term> pair = partial_fractions(in_z({1}, {1, -1.8001, 0.81009})).terms;
    BOOST_TEST(pair.at(0).residue.real() == 9001, boost::test_tools::tolerance(1e-7));
    BOOST_TEST(pair.at(1).residue.real() == -9000, boost::test_tools::tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(the_way_back_has_no_false_zero) {
    const auto filter = TransferFunction::from_roots(Domain::s, {-1}, {-2, 0, 0}, 1);
    check_coefficients(combine(partial_fractions(filter)), {1, 1}, {1, 2, 0, 0});
    check_coefficients(to_transfer_function(to_state_space(filter)), {1, 1}, {1, 2, 0, 0});
    check_coefficients(to_transfer_function(to_state_space(diagonalize(filter).model, 48000)), {1, 1}, {1, 2, 0, 0});
    check_coefficients(combine(partial_fractions(in_z({2, 6, 6, 2, 1}, {1, -1, 0.5}))), {2, 6, 6, 2, 1}, {1, -1, 0.5});
    check_coefficients(
        to_transfer_function({Domain::s, Matrix{{-4, -1}, {-1, -4}}, Matrix{{1}, {3}}, Matrix{{3, 1}}, {}, {}}),
        {6, 14}, {1, 8, 15});
}

BOOST_AUTO_TEST_CASE(hard_filters_match_80_digits) {
    Polynomial binomial{1};
    for (int k = 1; k <= 24; ++k)
        binomial.push_back(binomial.back() * -(25 - k) / k / 2); // (1 - 0.5 / z)^24, exactly
    Polynomial comb(301, 0);
    comb.front() = 1;
    comb.back() = -0.9;
    for (const TransferFunction& filter :
         {in_z({1}, binomial), in_z({1}, comb), in_z(Polynomial(64, 1), {1, -0.5}), in_z({1}, {1, -2, 1}),
          in_z({1}, {1, 0, 2, 0, 1}), in_z({1, 1}, {1, -0.9, 1e-30}),
          multiply_out(TransferFunction::from_sections(Domain::z, butterworth_sections(8, 200))),
          TransferFunction::from_sections(Domain::z, butterworth_sections(40, 500)),
          TransferFunction::from_sections(Domain::z, butterworth_sections(30, 12000))})
        BOOST_TEST(recursion_error_db(filter) < -200);
}

BOOST_AUTO_TEST_CASE(the_published_filters_match_80_digits, *utf::precondition(has_data)) {
    double worst = -infinity;
    for (const auto& entry : nlohmann::json::parse(read_file(data_path("filters.json")))) {
        const TransferFunction filter = in_z(entry["b"], entry["a"]);
        if (!entry["stable"]) {
            CHECK_ERROR(diagonalize(filter), "sos");
            continue;
        }
        const double error = recursion_error_db(filter, 4000);
        BOOST_TEST(error < -237, entry["name"] << ": " << error);
        worst = std::max(worst, error);
    }
    BOOST_TEST_MESSAGE("filters.json: " << worst);
}

BOOST_AUTO_TEST_CASE(both_routes_agree_and_a_similarity_changes_nothing) {
    Random random(5);
    for (int trial = 0; trial < 30; ++trial) {
        const Index size = 1 + trial % 9;
        StateSpace system{
            Domain::z, random.noise(size, size), random.noise(size), random.noise(1, size), random.noise(1), {}};
        system.a *= 0.97 / largest(eigenvalues(system.a));
        const Matrix truth = state_recursion(system, 300);
        const Matrix t = random.noise(size, size) + 3 * Matrix::Identity(size, size);
        const StateSpace similar{Domain::z, solve(t, Matrix(system.a * t)), solve(t, system.b), system.c * t, system.d,
                                 {}};
        const Model by_matrices = diagonalize(similar).model;
        BOOST_TEST(error_db(impulse_response(by_matrices, 48000, 300), truth) < -200);
        BOOST_TEST(error_db(impulse_response(diagonalize(to_transfer_function(system)).model, 48000, 300), truth) <
                   -200);
        BOOST_TEST(error_db(state_recursion(to_state_space(to_transfer_function(system)), 300), truth) < -200);
        BOOST_TEST(error_db(state_recursion(to_state_space(by_matrices, 48000), 300), truth) < -200);
        const RealModalForm form = real_modal_form(system);
        BOOST_TEST(error_db(form.transform * form.system.a, system.a * form.transform) < -220);
        BOOST_TEST(error_db(state_recursion(form.system, 300), truth) < -200);
    }
}

BOOST_AUTO_TEST_CASE(the_real_modal_form_is_that_of_cdf2rdf) {
    const Matrix a =
        real_modal_form({Domain::s, Matrix{{0, 1}, {-25, -6}}, Matrix{{0}, {1}}, Matrix{{1, 0}}, {}, {}}).system.a;
    BOOST_TEST(error_db(a, Matrix{{-3, 4}, {-4, -3}}) < -250);
}

BOOST_AUTO_TEST_CASE(sections_run_in_a_biquad_bank) {
    const std::vector<std::pair<TransferFunction, std::size_t>> cases{
        {in_z({1, 2}, {1, -0.4, -0.11, 0.03}), 2}, // Three real poles
        {in_z({1}, {1, -1.8, 0.81}), 1},
        {in_z({1, 2, 3, 4, 5, 6}, {1, -1, 0.5}), 1},
        {TransferFunction::from_sections(Domain::z, butterworth_sections(6, 3000)), 3}};
    for (const auto& [filter, sections] : cases) {
        const Model model = diagonalize(filter).model;
        const ParallelSections form = parallel_sections(model, 48000);
        BOOST_TEST(form.sections.size() == sections);
        Vector signal = impulse(500);
        BiquadBank(form).process(signal.data(), signal.data(), 500);
        BOOST_TEST(error_db(signal, recursion(filter, 500)) < -240);
        BOOST_TEST(error_db(state_recursion(to_state_space(model, 48000), 500), signal) < -240);
    }
    CHECK_ERROR(parallel_sections(diagonalize(in_z({1}, {1, 3, 3, 1})).model, 48000), "repeated or crowded");
}

BOOST_AUTO_TEST_CASE(improper_filters_play_by_bilinear_or_say_why) {
    const Model slope = diagonalize(in_s({1, 0}, {1}), {Method::bilinear, 0.5}).model;
    BOOST_TEST(error_db(impulse_response(slope, 0.5, 4), Vector{{1, -2, 2, -2}}) < -250);
    CHECK_ERROR(diagonalize(in_s({1, 0}, {1})), "method bilinear");
    CHECK_ERROR(diagonalize(in_s({1, 0, 0}, {1}), {Method::bilinear}), "unstable");
}

BOOST_AUTO_TEST_CASE(bad_filters_are_named) {
    CHECK_ERROR(diagonalize(in_z({1}, {0, 0})), "all zeros");
    CHECK_ERROR(diagonalize(in_z({1}, {0, 1})), "not causal");
    CHECK_ERROR(diagonalize(in_z({1}, Polynomial(4098, 1))), "4096");
    CHECK_ERROR(diagonalize(TransferFunction::from_roots(Domain::z, {}, {{0.5, 0.5}}, 1)), "no conjugate");
}

BOOST_AUTO_TEST_SUITE_END()
