// Between transfer functions and state spaces.
#include "../algebra/precise.hpp"
#include "../real_forms.hpp"

#include <algorithm>

namespace modal {
namespace {

using PreciseMatrix = std::vector<std::vector<Precise>>;

/// By Gaussian similarity transforms.
void make_hessenberg(PreciseMatrix& h) {
    const Index size = count(h);
    for (Index column = 0; column + 2 < size; ++column) {
        const Index next = column + 1;
        const auto smaller = [&](const auto& a, const auto& b) { return abs(a[column]) < abs(b[column]); };
        const Index pivot = std::max_element(h.begin() + next, h.end(), smaller) - h.begin();
        std::swap(h[pivot], h[next]);
        for (auto& row : h)
            std::swap(row[pivot], row[next]);
        for (Index i = next + 1; i < size; ++i) {
            if (h[i][column] == 0)
                continue;
            const Precise factor = h[i][column] / h[next][column];
            for (Index j = column; j < size; ++j)
                h[i][j] -= factor * h[next][j];
            for (auto& row : h)
                row[next] += factor * row[i];
        }
    }
}

PrecisePolynomial characteristic_polynomial(const Matrix& a) {
    PreciseMatrix h;
    for (const auto& row : a.rowwise())
        h.emplace_back(row.begin(), row.end());
    make_hessenberg(h);
    std::vector<PrecisePolynomial> leading{{1}}; // Of each leading submatrix
    for (Index k = 0; k < count(h); ++k) {
        PrecisePolynomial next = leading.back();
        next.emplace_back(0);
        Precise below = 1;
        for (Index i = k; i >= 0; --i) {
            for (Index j = 0; j <= i; ++j)
                next[k + 1 - i + j] -= h[i][k] * below * leading[i][j];
            below *= i > 0 ? h[i][i - 1] : 0;
        }
        leading.push_back(std::move(next));
    }
    return leading.back();
}

/// D, C B, C A B ... The first ones are 0 where they are only rounding error, which would be false zeros, far out.
PrecisePolynomial markov_parameters(const StateSpace& system, Index output, Index input) {
    const Index states = system.a.rows();
    PrecisePolynomial parameters{system.d(output, input)};
    std::vector<Precise> x(system.b.col(input).begin(), system.b.col(input).end());
    Vector gross = system.b.col(input).cwiseAbs();
    const auto times_x = [&](const auto& row) {
        Precise sum = 0;
        for (Index j = 0; j < states; ++j)
            sum += row(j) * x[j];
        return sum;
    };
    for (bool leading = parameters[0] == 0; count(parameters) <= states;) {
        const Precise value = times_x(system.c.row(output));
        leading = leading &&
                  abs(value) <= 8 * epsilon * static_cast<double>(states) * system.c.row(output).cwiseAbs().dot(gross);
        parameters.push_back(leading ? 0 : value);
        std::vector<Precise> next;
        for (const auto& row : system.a.rowwise())
            next.push_back(times_x(row));
        x = std::move(next);
        gross = system.a.cwiseAbs() * gross;
    }
    return parameters;
}

} // namespace

StateSpace to_state_space(const TransferFunction& filter) {
    const TransferFunction plain = multiply_out(filter);
    Polynomial b = plain.numerators[0];
    Polynomial a = plain.denominators[0];
    if (filter.domain == Domain::s && b.size() > a.size())
        fail("H(s) is improper, with more zeros than poles, and has no state space");
    a.resize(std::max(a.size(), b.size()), 0);
    b.insert(filter.domain == Domain::z ? b.end() : b.begin(), a.size() - b.size(), 0);
    const Index states = count(a) - 1;
    StateSpace system{filter.domain,     Matrix::Zero(states, states), Matrix::Identity(states, 1),
                      Matrix(1, states), Matrix::Constant(1, 1, b[0]), {}};
    for (Index k = 0; k < states; ++k) {
        system.a(0, k) = -a[k + 1];
        system.c(k) = b[k + 1] - b[0] * a[k + 1];
        if (k > 0)
            system.a(k, k - 1) = 1;
    }
    return system;
}

TransferFunction to_transfer_function(const StateSpace& system, Index output, Index input) {
    const StateSpace plain = with_identity_e(system);
    if (output < 0 || output >= plain.d.rows() || input < 0 || input >= plain.d.cols())
        fail("the system has no input ", input, " and output ", output);
    const PrecisePolynomial denominator = characteristic_polynomial(plain.a);
    const PrecisePolynomial parameters = markov_parameters(plain, output, input);
    Polynomial b;
    Polynomial a;
    for (Index k = 0; k < count(denominator); ++k) {
        Precise sum = 0;
        for (Index j = 0; j <= k; ++j)
            sum += denominator[j] * parameters[k - j];
        if (sum != 0 || !b.empty() || system.domain == Domain::z || k + 1 == count(denominator))
            b.push_back(sum.convert_to<double>());
        a.push_back(denominator[k].convert_to<double>());
    }
    return TransferFunction::from_coefficients(system.domain, b, a);
}

} // namespace modal
