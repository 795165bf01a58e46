#include "models.hpp"

#include "search.hpp"

namespace modal::fit {
namespace {

Model to_model(const Modes& modes, double unit, double scale) {
    Model model;
    model.kind = BodyKind::other;
    model.input_gains.setOnes(count(modes.poles), 1);
    model.output_gains.resize(count(modes.poles), modes.gains.cols());
    for (Index k = 0; k < count(modes.poles); ++k) {
        model.poles.push_back({modes.poles[k].imag() * unit / two_pi, 0 - modes.poles[k].real() * unit});
        model.output_gains.row(k) = scale * (modes.gains.row(2 * k) + Complex(0, 1) * modes.gains.row(2 * k + 1));
    }
    return model;
}

} // namespace

Model to_instrument(const Modes& modes, double unit, double scale) {
    Model model = to_model(modes, unit, scale);
    model = select_modes(model, order_by_frequency(model));
    Vector energies = model.output_gains.rowwise().squaredNorm();
    for (Index k = 0; k < model.modes(); ++k) // A mode that dies within a few cycles has no pitch
        energies(k) *= model.poles[k].freq_hz > model.poles[k].decay_per_s ? 1 / model.poles[k].decay_per_s : 0;
    const double least = 0.003 * largest(energies);
    const Index first = std::find_if(energies.begin(), energies.end(), [&](double energy) { return energy > least; }) -
                        energies.begin();
    if (first > 0 && first < model.modes())
        model.fundamental_hz = model.poles[first].freq_hz;
    return model;
}

void require_modes(const Modes& modes) {
    if (modes.poles.empty())
        fail("no resonance stands out of the noise; check the range, and that the sound rings");
}

Model with_fitted_gains(const Target& target, const Model& given, double unit, double scale,
                        const std::function<bool(Complex)>& usable, Solution& solution, Progress progress) {
    Poles poles;
    std::vector<Index> fitted;
    for (Index k = 0; k < given.modes(); ++k)
        if (const Complex s = given.poles[k].s() / unit; usable(s)) {
            poles.push_back(s);
            fitted.push_back(k);
        }
    if (poles.empty())
        fail("the model has no mode within the range of the measurement");
    solution = fit_gains(target, poles, progress);
    Model model;
    model.kind = BodyKind::other;
    model.poles = given.poles;
    model.input_gains.setOnes(given.modes(), 1);
    model.output_gains.setZero(given.modes(), solution.gains.cols());
    model.output_gains(fitted, Eigen::indexing::all) = to_model(solution, unit, scale).output_gains;
    return model;
}

Model with_inputs(const Model& model, Index inputs) {
    if (inputs == 1)
        return model;
    const Index outputs = model.outputs() / inputs;
    Model split = model;
    split.poles.clear();
    for (const Pole& pole : model.poles)
        split.poles.insert(split.poles.end(), inputs, pole);
    split.input_gains = ComplexMatrix::Identity(inputs, inputs).replicate(model.modes(), 1);
    split.output_gains = model.output_gains.transpose().reshaped(outputs, split.modes()).transpose();
    for (Matrix& tap : split.fir)
        tap = tap.reshaped(outputs, inputs).eval();
    return split;
}

void note_if_poor(Fit& fit) {
    if (fit.residual_db > poor_residual_db)
        add_note(&fit.notes, "the fit is poor: it leaves ", format_number(fit.residual_db, 3), " dB",
                 fit.needs_dense ? "; for a room, a plate or a cymbal, send 'method dense'"
                                 : "; 'count' or 'range' may be too small, or the measurement noisy");
}

} // namespace modal::fit
