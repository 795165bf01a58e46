#include "typed.hpp"

#include "sampling.hpp"

#include <numeric>

namespace modal {
namespace {

/// Turns a residue of the model into that of a typed mode at this rate. A delayed mode is traced back to t = 0,
/// unless it falls so fast that its gain there would mean nothing.
Complex typed_scale(const Model& model, const Pole& pole, double rate_hz) {
    const Complex fall =
        model.delay_samples == 0 ? 0 : pole.s() * (static_cast<double>(model.delay_samples) / model.rate_hz);
    return gain_at_rate(model, rate_hz) * (-fall.real() <= ln_1000 ? std::exp(-fall) : 1);
}

std::vector<Index> listed_modes(const Model& model) {
    std::vector<Index> listed;
    listed.reserve(model.poles.size());
    for (Index k = 0; k < model.modes(); ++k)
        if (model.shapes.empty() || !is_dormant(model, k))
            listed.push_back(k);
    return listed;
}

/// Silent ones, if `more` is above 0.
void append_modes(Model& model, Index more) {
    if (more <= 0)
        return;
    model.poles.resize(model.modes() + more);
    model.input_gains.conservativeResizeLike(ComplexMatrix::Zero(model.modes(), model.inputs()));
    model.output_gains.conservativeResizeLike(ComplexMatrix::Zero(model.modes(), model.outputs()));
    if (!model.shapes.empty())
        model.shapes.resize(model.poles.size());
}

/// A squared residue up to this is that of a node.
double node_power(const Model& model) {
    return 1e-24 * model.input_gains.squaredNorm() * model.output_gains.squaredNorm() /
           std::max(1.0,
                    static_cast<double>(model.input_gains.size()) * static_cast<double>(model.output_gains.size()));
}

void set_residue(Model& model, Index mode, Complex residue, double rate_hz, double node_power) {
    if (std::norm(model.residue(mode)) <= node_power) { // There are no proportions to keep
        model.input_gains.row(mode).setOnes();
        model.output_gains.row(mode).setOnes();
        if (!model.shapes.empty())
            model.shapes[mode] = {};
    }
    scale_mode(model, mode, residue / typed_residue(model, mode, rate_hz));
}

} // namespace

TypedMode TypedMode::from_residue(Pole pole, Complex residue) noexcept {
    if (residue.real() == 0)
        return {pole.freq_hz, 0 - residue.imag(), pole.decay_per_s, 0};
    return {pole.freq_hz, std::abs(residue), pole.decay_per_s, std::atan2(residue.real(), -residue.imag())};
}

double decay_from_t60(double t60_s) {
    if (!(t60_s > 0))
        fail("a T60 must be above 0 (inf is lossless)");
    return ln_1000 / t60_s;
}

void DecayTimes::validate() const {
    decay_from_t60(t60_s);
    decay_from_t60(high_t60_s);
    if (!(high_hz >= 0 && high_hz < infinity))
        fail("the frequency of the second T60 must be finite and above 0");
}

void validate(const TypedMode& mode) {
    if (!std::isfinite(mode.freq_hz) || !std::isfinite(mode.gain) || !std::isfinite(mode.decay_per_s) ||
        !std::isfinite(mode.phase_rad))
        fail("frequency, gain, decay and phase must be finite numbers");
    if (mode.freq_hz < 0)
        fail("the frequency ", mode.freq_hz, " Hz is negative");
    if (mode.decay_per_s < 0)
        fail("the mode at ", mode.freq_hz, " Hz is unstable: its decay rate must not be negative");
}

Model typed_model(const std::vector<TypedMode>& modes) {
    require_mode_count(count(modes));
    Model model;
    model.input_gains.setOnes(count(modes), 1);
    model.output_gains.resize(count(modes), 1);
    model.poles.reserve(modes.size());
    for (const TypedMode& mode : modes) {
        validate(mode);
        model.output_gains(model.modes(), 0) = mode.residue();
        model.poles.push_back({mode.freq_hz, mode.decay_per_s});
    }
    return model;
}

Complex typed_residue(const Model& model, Index mode, double rate_hz, Index output, Index input) {
    return model.residue(mode, output, input) * typed_scale(model, model.poles[mode], rate_hz);
}

std::vector<TypedMode> list_modes(const Model& model, double rate_hz, Index output, Index input) {
    require_pair(model, output, input);
    std::vector<TypedMode> modes;
    for (const Index k : listed_modes(model))
        modes.push_back(TypedMode::from_residue(model.poles[k], typed_residue(model, k, rate_hz, output, input)));
    return modes;
}

std::vector<Index> strongest_in_bands(const std::vector<TypedMode>& modes, Index most) {
    if (most < 1)
        fail("the count must be at least 1");
    std::vector<Index> chosen(std::min(count(modes), most), -1);
    if (count(modes) <= most) {
        std::iota(chosen.begin(), chosen.end(), 0);
        return chosen;
    }
    Vector octaves(count(modes));
    for (Index k = 0; k < count(modes); ++k)
        octaves(k) = std::log2(std::max(1.0, modes[k].freq_hz));
    octaves.array() -= octaves.minCoeff();
    const double bands_per_octave = static_cast<double>(most) / (octaves.maxCoeff() + 1e-6);
    const auto energy = [&](Index k) { return modes[k].gain * modes[k].gain / (modes[k].decay_per_s + 1e-3); };
    for (Index k = 0; k < count(modes); ++k)
        if (Index& best = chosen[static_cast<Index>(octaves(k) * bands_per_octave)];
            best < 0 || energy(k) > energy(best))
            best = k;
    chosen.erase(std::remove(chosen.begin(), chosen.end(), -1), chosen.end());
    std::sort(chosen.begin(), chosen.end());
    return chosen;
}

Model with_mode(const Model& model, Index index, const TypedMode& mode, double rate_hz) {
    validate(mode);
    const std::vector<Index> listed = listed_modes(model);
    if (index < 0 || index > count(listed))
        fail("there is no mode ", index, "; the next one to append is ", listed.size());
    Model changed = model;
    const Index k = index < count(listed) ? listed[index] : model.modes();
    append_modes(changed, k + 1 - model.modes());
    changed.poles[k] = {mode.freq_hz, mode.decay_per_s};
    set_residue(changed, k, mode.residue(), rate_hz, node_power(model));
    return changed;
}

Model with_column(const Model& model, Column column, std::vector<double> values, double rate_hz) {
    require_mode_count(count(values));
    std::vector<Index> listed = listed_modes(model);
    Model changed = model;
    const double node = node_power(model);
    append_modes(changed, count(values) - count(listed));
    for (Index k = model.modes(); k < changed.modes(); ++k) {
        listed.push_back(k);
        changed.poles[k] = {0, ln_1000};
        set_residue(changed, k, TypedMode{0, 1 / static_cast<double>(values.size())}.residue(), rate_hz, node);
    }
    if (column != Column::freq_hz && values.size() == 1)
        values.resize(listed.size(), values[0]);
    for (Index row = 0; row < count(values); ++row) {
        const Index k = listed[row];
        TypedMode mode = TypedMode::from_residue(changed.poles[k], typed_residue(changed, k, rate_hz));
        try {
            if (column == Column::t60_s)
                mode.decay_per_s = decay_from_t60(values[row]);
            else
                (column == Column::gain ? mode.gain : mode.freq_hz) = values[row];
            validate(mode);
        } catch (const Error& error) {
            fail("mode ", row, ": ", error.what());
        }
        changed.poles[k] = {mode.freq_hz, mode.decay_per_s};
        if (column == Column::gain)
            set_residue(changed, k, mode.residue(), rate_hz, node);
    }
    if (column != Column::freq_hz)
        return changed;
    changed.fundamental_hz = 0;
    listed.resize(values.size());
    return select_modes(changed, listed);
}

} // namespace modal
