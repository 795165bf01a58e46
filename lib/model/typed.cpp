#include "typed.hpp"

#include "sampling.hpp"

namespace modal {
namespace {

/// Turns a residue of the model into that of a typed mode at this rate. A delayed mode is traced back to t = 0,
/// unless it falls so fast that its gain there would mean nothing.
Complex typed_scale(const Model& model, const Pole& pole, double rate_hz) {
    const Complex fall =
        model.delay_samples == 0 ? 0 : pole.s() * (static_cast<double>(model.delay_samples) / model.rate_hz);
    return gain_at_rate(model, rate_hz) * (-fall.real() <= ln_1000 ? std::exp(-fall) : 1);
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
    for (Index k = 0; k < model.modes(); ++k)
        if (!is_dormant(model, k))
            modes.push_back(TypedMode::from_residue(model.poles[k], typed_residue(model, k, rate_hz, output, input)));
    return modes;
}

Model with_mode(const Model& model, Index index, const TypedMode& mode, double rate_hz) {
    validate(mode);
    Index k = 0;
    Index listed = 0;
    for (; k < model.modes(); ++k)
        if (!is_dormant(model, k) && listed++ == index)
            break;
    Model changed = model;
    if (k == model.modes()) {
        if (index != listed)
            fail("there is no mode ", index, "; the next one to append is ", listed);
        changed.poles.emplace_back();
        changed.input_gains.conservativeResizeLike(ComplexMatrix::Zero(k + 1, model.inputs()));
        changed.output_gains.conservativeResizeLike(ComplexMatrix::Zero(k + 1, model.outputs()));
        if (!model.shapes.empty())
            changed.shapes.emplace_back();
    }
    if (std::abs(changed.residue(k)) <= 1e-12 * largest(model.input_gains) * largest(model.output_gains)) {
        // At a node there are no proportions to keep.
        changed.input_gains.row(k).setOnes();
        changed.output_gains.row(k).setOnes();
        if (!changed.shapes.empty())
            changed.shapes[k] = {};
    }
    changed.poles[k] = {mode.freq_hz, mode.decay_per_s};
    scale_mode(changed, k, mode.residue() / typed_residue(changed, k, rate_hz));
    return changed;
}

} // namespace modal
