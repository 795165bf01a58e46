#include "expansion.hpp"

#include "../model/response.hpp"

#include <algorithm>

namespace modal {
namespace {

ComplexMatrix identity_like(const ComplexMatrix& a) {
    return ComplexMatrix::Identity(a.rows(), a.rows());
}

/// Puts `left` before a term's inputs. For a single pole the factor goes to the outputs, so that its shape stays.
void premix(Block& term, const ComplexMatrix& left) {
    if (left.size() > 1) {
        premix_block(term, left);
        return;
    }
    scale_block(term, left(0));
    term.shape.direct = left(0) == 0.0 ? 0 : term.shape.direct / left(0);
}

void hold(Expansion& expansion, double rate_hz) {
    for (Block& term : expansion.terms) {
        const Exponentials e = exponentials(term.a / rate_hz);
        premix(term, e.phi1 / rate_hz);
        term.a = e.exp;
    }
}

void transform_bilinear(Expansion& expansion, double rate_hz) {
    const double k = 2 * rate_hz;
    for (Block& term : expansion.terms) {
        const ComplexMatrix g = resolvent(k, term.a, identity_like(term.a));
        expansion.direct[0] += (term.c * g * term.b).real();
        term.shape.direct += g(0);
        term.a = g * (k * identity_like(term.a) + term.a);
        premix(term, 2 * k * g * g);
    }
    if (expansion.direct.size() == 2) { // s is k (1 - 1/z) / (1 + 1/z)
        const Matrix slope = k * expansion.direct.back();
        expansion.direct = {expansion.direct[0] + slope};
        for (Index i = 0; i < expansion.inputs; ++i)
            expansion.terms.push_back({{},
                                       -ComplexMatrix::Ones(1, 1),
                                       ComplexMatrix::Identity(expansion.inputs, expansion.inputs).row(i),
                                       -2 * slope.col(i),
                                       {}});
    }
}

void discretize(Expansion& expansion, const ConversionOptions& options) {
    const Index excess = count(expansion.direct) - 1;
    if (excess > 1)
        fail("H(s) is improper, with ", excess, " more zeros than poles: even by method bilinear it has a repeated ",
             "pole at Nyquist and is unstable. Add poles to limit its gain");
    if (excess == 1 && options.method != Method::bilinear)
        fail("H(s) is improper, with more zeros than poles, so it has no impulse or step response to sample. ",
             "Use 'method bilinear', or add a pole");
    if (options.method == Method::impulse)
        return;
    if (expansion.direct.empty())
        expansion.direct.emplace_back(Matrix::Zero(expansion.outputs, expansion.inputs));
    (options.method == Method::zoh ? hold : transform_bilinear)(expansion, options.rate_hz);
    expansion.domain = Domain::z;
    expansion.delay_samples = 1;
}

/// Poles at or around z = 0 have no pitch and no decay time. If they die soon, they become FIR taps.
bool fold_into_fir(const Block& term, Model& model) {
    const Complex centre = term.a.diagonal().mean();
    const double spread = (term.a.diagonal().array() - centre).abs().maxCoeff();
    if (std::abs(centre) > 1e-9 && std::abs(centre) > 1.5 * spread)
        return false;
    std::vector<Matrix> taps;
    double peak = 0;
    Index faint = 0;
    // It is over when as many taps in a row as it has states are negligible.
    for (ComplexMatrix x = term.b; faint < term.a.rows(); x = term.a.triangularView<Eigen::Upper>() * x) {
        if (count(taps) + model.delay_samples >= limits::fir_taps / 2)
            return false;
        taps.emplace_back((term.c * x).real());
        peak = std::max(peak, largest(taps.back()));
        faint = largest(taps.back()) <= 1e-15 * peak ? faint + 1 : 0;
    }
    for (Index n = 0; n < count(taps) - faint; ++n)
        model.tap(model.delay_samples + n) += taps[n];
    return true;
}

/// The real part of a term is that of its conjugate.
void conjugate(Block& term) {
    term.a = term.a.conjugate();
    term.b = term.b.conjugate();
    term.c = term.c.conjugate();
    term.shape.weight = std::conj(term.shape.weight);
    term.shape.direct = std::conj(term.shape.direct);
    if (const auto& samples = term.shape.samples)
        term.shape.samples =
            std::make_shared<const ShapeSamples>(ShapeSamples{samples->heard.conjugate(), samples->struck.conjugate()});
}

Pole find_pole(const Block& term, Domain domain, double rate_hz) {
    Complex centre = term.a.diagonal().mean();
    if (term.a.rows() > 1 && centre.imag() <= 1e-9 * largest(term.a.diagonal()))
        centre = centre.real();
    if (domain == Domain::s)
        return {std::abs(centre.imag()) / two_pi, std::max(0.0, -term.a.diagonal().real().maxCoeff())};
    const double radius = largest(term.a.diagonal());
    return {std::abs(std::arg(centre)) / two_pi * rate_hz, radius > 1 - 2 * epsilon ? 0 : -std::log(radius) * rate_hz};
}

/// Frequencies at the poles, where errors are largest, and evenly spread around them.
std::vector<double> test_frequencies(const Model& model, Index points) {
    std::vector<double> at_poles;
    for (const Pole& pole : model.poles)
        at_poles.push_back(pole.freq_hz > 0 ? pole.freq_hz : pole.decay_per_s / two_pi);
    for (const Block& block : model.blocks)
        at_poles.push_back(std::abs(block.pole.s()) / two_pi);
    const double noise_hz = at_poles.empty() ? 0 : 1e-9 * *std::max_element(at_poles.begin(), at_poles.end());
    at_poles.erase(std::remove_if(at_poles.begin(), at_poles.end(), [&](double hz) { return hz <= noise_hz; }),
                   at_poles.end());
    if (at_poles.empty())
        at_poles.push_back(model.timebase == Timebase::discrete ? model.rate_hz / 1000 : 1);
    std::sort(at_poles.begin(), at_poles.end());
    const double top_hz = model.timebase == Timebase::discrete ? 0.499 * model.rate_hz : 3 * at_poles.back();
    const double bottom_hz = std::min(at_poles.front(), top_hz) / 3;
    std::vector<double> chosen;
    const Index half = points / 2;
    for (Index k = 0; k < half; ++k) {
        chosen.push_back(bottom_hz *
                         std::pow(top_hz / bottom_hz, static_cast<double>(k) / static_cast<double>(half - 1)));
        if (k < count(at_poles))
            chosen.push_back(std::min(top_hz, at_poles[std::max(k, k * count(at_poles) / half)]));
    }
    return chosen;
}

} // namespace

Model to_model(Expansion expansion, const ConversionOptions& options) {
    require_rate(options.rate_hz);
    if (expansion.domain == Domain::s)
        discretize(expansion, options);
    const bool discrete = expansion.domain == Domain::z;
    Model model;
    model.kind = BodyKind::other;
    model.timebase = discrete ? Timebase::discrete : Timebase::continuous;
    model.rate_hz = discrete ? options.rate_hz : 0;
    model.delay_samples = discrete ? expansion.delay_samples : 0;
    model.fir = std::move(expansion.direct);
    model.input_gains.resize(count(expansion.terms), expansion.inputs);
    model.output_gains.resize(count(expansion.terms), expansion.outputs);
    bool shaped = false;
    for (Block& term : expansion.terms) {
        if (discrete && fold_into_fir(term, model))
            continue;
        if (term.a.trace().imag() < 0)
            conjugate(term);
        term.pole = find_pole(term, expansion.domain, options.rate_hz);
        if (term.a.rows() > 1) {
            model.blocks.push_back(std::move(term));
            continue;
        }
        model.input_gains.row(model.modes()) = term.b;
        model.output_gains.row(model.modes()) = term.c.transpose();
        model.poles.push_back(term.pole);
        model.shapes.push_back(term.shape);
        shaped = shaped || term.shape.kind != ShapeKind::none;
    }
    if (!shaped)
        model.shapes.clear();
    while (!model.fir.empty() && model.fir.back().isZero(0))
        model.fir.pop_back();
    std::vector<Index> order = order_by_frequency(model);
    return select_modes(model, order);
}

Conversion convert(Expansion expansion, const ConversionOptions& options,
                   const std::function<ComplexMatrix(Complex)>& truth, Index points, Progress progress) {
    Conversion conversion{to_model(expansion, options), 0, expansion.left_out};
    validate(conversion.model);
    const bool discrete = expansion.domain == Domain::z;
    Matrix slope = Matrix::Zero(expansion.outputs, expansion.inputs);
    if (!discrete && expansion.direct.size() == 2) {
        slope = expansion.direct.back();
        expansion.direct.pop_back();
    }
    const bool sampled = !discrete && options.method != Method::impulse;
    const Model unsampled = sampled ? to_model(std::move(expansion), {}) : Model{};
    const Model& model = sampled ? unsampled : conversion.model;
    double error = 0;
    double peak = 0;
    Index done = 0;
    for (const double freq_hz : test_frequencies(model, points)) {
        progress.report(done++, points);
        const Complex s = two_pi * freq_hz * Complex(1e-4, 1); // Beside the axis, where lossless poles are finite
        const ComplexMatrix wanted = truth(discrete ? std::exp(s / model.rate_hz) : s);
        error = std::max(error, largest(transfer(model, s) + s * slope - wanted));
        peak = std::max(peak, largest(wanted));
    }
    conversion.residual_db = to_db(peak > 0 ? error / peak : error);
    if (conversion.residual_db > worst_residual_db)
        fail("the conversion failed: its residual is ", format_number(conversion.residual_db, 3),
             " dB, so the modes are not the ",
             "system. Its poles may span too many decades; leave out its smallest and largest elements");
    return conversion;
}

} // namespace modal
