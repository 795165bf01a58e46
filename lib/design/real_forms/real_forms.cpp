#include "../real_forms.hpp"

#include "../../base/linear_algebra.hpp"
#include "../../model/sampling.hpp"
#include "../algebra/schur.hpp"

#include <optional>

namespace modal {
namespace {

/// The section whose impulse response starts with these two samples.
Biquad section(double first, double second, double a1, double a2) {
    return {first, second + a1 * first, 0, a1, a2};
}

bool is_real_pole(const Model& model, const Pole& pole) {
    return pole.freq_hz == 0 || (model.timebase == Timebase::discrete && pole.freq_hz >= model.rate_hz / 2);
}

/// The modes and blocks under Nyquist as complex blocks.
std::vector<Block> all_terms(const Model& model) {
    const bool discrete = model.timebase == Timebase::discrete;
    std::vector<Block> terms;
    for (Index k = 0; k < model.modes(); ++k) {
        const Pole& pole = model.poles[k];
        const Complex value = discrete ? pole.z(model.rate_hz) : pole.s();
        terms.push_back({pole,
                         ComplexMatrix::Constant(1, 1, is_real_pole(model, pole) ? value.real() : value),
                         model.input_gains.row(k),
                         model.output_gains.row(k).transpose(),
                         {}});
    }
    terms.insert(terms.end(), model.blocks.begin(), model.blocks.end());
    const auto silent = [&](const Block& term) { return discrete && !is_in_band(term.pole.freq_hz, model.rate_hz); };
    terms.erase(std::remove_if(terms.begin(), terms.end(), silent), terms.end());
    return terms;
}

/// A complex state is two real ones, its real part and the negative of its imaginary part.
StateSpace real_pairs(const Block& term) {
    const auto interleave = [](const Matrix& even, const Matrix& odd) {
        Matrix rows(2 * even.rows(), even.cols());
        rows(Eigen::seq(0, Eigen::indexing::last, 2), Eigen::indexing::all) = even;
        rows(Eigen::seq(1, Eigen::indexing::last, 2), Eigen::indexing::all) = odd;
        return rows;
    };
    const auto columns = [&](const ComplexMatrix& m) -> Matrix {
        return interleave(m.real().transpose(), m.imag().transpose()).transpose();
    };
    if (term.a.imag().isZero(0) && (term.b.imag().isZero(0) || term.c.imag().isZero(0)))
        return {Domain::z, term.a.real(), term.b.real(), term.c.real(), {}, {}};
    return {Domain::z,
            interleave(columns(term.a), columns(term.a * Complex(0, 1))),
            interleave(term.b.real(), -term.b.imag()),
            columns(term.c),
            {},
            {}};
}

/// An orthonormal real basis of the space that `columns` and their conjugates span, which has as many dimensions.
Matrix real_basis(const ComplexMatrix& columns) {
    Matrix parts(columns.rows(), 2 * columns.cols());
    parts << columns.colwise().normalized().real(), columns.colwise().normalized().imag();
    Matrix basis(columns.rows(), columns.cols());
    for (Index k = 0; k < basis.cols(); ++k) {
        Index best = 0;
        parts.colwise().norm().maxCoeff(&best);
        basis.col(k) = parts.col(best).normalized();
        for (int pass = 0; pass < 2; ++pass)
            parts -= basis.col(k) * (basis.col(k).transpose() * parts);
    }
    return basis;
}

} // namespace

ParallelSections parallel_sections(const Model& model, double rate_hz, Index output, Index input) {
    require_pair(model, output, input);
    const Model sampled = at_rate(without_dormant(model), rate_hz);
    // A section has a spare coefficient for one sample of delay.
    const bool shifted = sampled.delay_samples > 0;
    ParallelSections form{{}, {}, sampled.delay_samples - (shifted ? 1 : 0)};
    for (const Matrix& tap : sampled.fir)
        form.fir.push_back(tap(output, input));
    std::optional<Biquad> unpaired;
    for (const Block& term : all_terms(sampled)) {
        const double first = (term.c.row(output) * term.b.col(input))(0).real();
        const double second = (term.c.row(output) * term.a * term.b.col(input))(0).real();
        const Complex p = term.a(0);
        if (term.a.rows() > 2 || (term.a.rows() == 2 && !is_real_pole(sampled, term.pole)))
            fail("it has ", term.a.rows(), " repeated or crowded poles near ", term.pole.freq_hz,
                 " Hz, which parallel second-order sections cannot hold");
        if (term.a.rows() == 2) {
            form.sections.push_back(section(first, second, -term.a.trace().real(), (p * term.a(1, 1)).real()));
        } else if (p.imag() != 0) {
            form.sections.push_back(section(first, second, -2 * p.real(), std::norm(p)));
        } else if (unpaired) {
            const double q = -unpaired->a1;
            form.sections.push_back(
                section(first + unpaired->b0, second + unpaired->b0 * q, -p.real() - q, p.real() * q));
            unpaired.reset();
        } else {
            unpaired = Biquad{first, 0, 0, -p.real(), 0};
        }
    }
    if (unpaired)
        form.sections.push_back(*unpaired);
    for (Biquad& biquad : form.sections)
        if (shifted)
            biquad = {0, biquad.b0, biquad.b1, biquad.a1, biquad.a2};
    return form;
}

RealModalForm real_modal_form(const StateSpace& system) {
    const StateSpace plain = with_identity_e(system);
    const Index states = plain.a.rows();
    if (states == 0)
        return {plain, {}};
    // Every state counts here, whatever the ports reach.
    SchurForm form({plain.domain,
                    plain.a,
                    Vector::LinSpaced(states, 1, 2.3).cwiseSqrt(),
                    Vector::LinSpaced(states, 3.1, 1).cwiseInverse().transpose(),
                    {},
                    {}});
    Matrix transform(states, states);
    Eigen::MatrixXi within = Eigen::MatrixXi::Zero(states, states);
    Index filled = 0;
    for (const auto& [members, weight] : form.decouple(plain.domain, {}).groups()) {
        const ComplexMatrix basis = form.basis(members);
        const Index size = basis.cols() * (weight == 1 ? 1 : 2);
        if (weight == 1)
            transform.middleCols(filled, size) = real_basis(basis);
        for (Index k = 0; weight != 1 && k < basis.cols(); ++k) {
            transform.col(filled + 2 * k) = basis.col(k).normalized().real();
            transform.col(filled + 2 * k + 1) = basis.col(k).normalized().imag();
        }
        within.block(filled, filled, size, size).setOnes();
        filled += size;
    }
    const Matrix a = solve(transform, Matrix(plain.a * transform));
    return {
        {plain.domain, (within.array() == 1).select(a, 0), solve(transform, plain.b), plain.c * transform, plain.d, {}},
        transform};
}

StateSpace to_state_space(const Model& model, double rate_hz) {
    const bool continuous = model.timebase == Timebase::continuous;
    Model form = without_dormant(model.timebase == Timebase::typed ? at_rate(model, rate_hz) : model);
    if (!continuous && form.delay_samples == 0)
        form = with_delay(form, 1);
    std::vector<StateSpace> parts;
    const Index inputs = model.inputs();
    const Index waiting = std::max<Index>(0, form.delay_samples - 1);
    const Index register_states = inputs * std::max(waiting, count(form.fir) - 1);
    Index states = register_states;
    for (const Block& term : all_terms(form))
        states += parts.emplace_back(real_pairs(term)).a.rows();
    if (states > limits::states)
        fail("as a state space it has ", states, " states; the limit is ", limits::states);

    StateSpace system{continuous ? Domain::s : Domain::z,
                      Matrix::Zero(states, states),
                      Matrix::Zero(states, inputs),
                      Matrix::Zero(model.outputs(), states),
                      form.tap(0),
                      {}};
    const Index first = states - register_states; // The input of one sample ago
    Index filled = 0;
    for (const StateSpace& part : parts) {
        const Index size = part.a.rows();
        system.a.block(filled, filled, size, size) = part.a;
        system.c.middleCols(filled, size) = part.c;
        if (waiting == 0)
            system.b.middleRows(filled, size) = part.b;
        else
            system.a.block(filled, first + (waiting - 1) * inputs, size, inputs) = part.b;
        filled += size;
    }
    if (register_states > 0) {
        system.b.middleRows(first, inputs).setIdentity();
        system.a.block(first + inputs, first, register_states - inputs, register_states - inputs).setIdentity();
    }
    for (Index n = 1; n < count(form.fir); ++n)
        system.c.middleCols(first + (n - 1) * inputs, inputs) = form.fir[n];
    return system;
}

} // namespace modal
