#include "../sampling.hpp"

#include "../response.hpp"
#include "fir_fit.hpp"

#include <algorithm>

namespace modal {
namespace {

/// 1 / (e^x - 1) - 1 / x: what sample 0 needs, in units of T r, for a sampled mode to keep its gain at 0 Hz.
Complex dc_correction(Complex x) {
    return std::abs(x) < 1e-2 ? -0.5 + x / 12.0 * (1.0 - x * x / 60.0) : 1.0 / exp_minus_one(x) - 1.0 / x;
}

/// Adds the constant that makes the gain at 0 Hz right. A pole above Nyquist gives only that.
void correct_dc(const Model& model, Model& sampled) {
    const double rate_hz = sampled.rate_hz;
    ComplexVector weights(model.modes());
    for (Index k = 0; k < model.modes(); ++k) {
        const Complex s = model.poles[k].s();
        weights(k) = is_in_band(model.poles[k].freq_hz, rate_hz) ? dc_correction(s / rate_hz) / rate_hz : -1.0 / s;
    }
    sampled.tap(0) += (model.output_gains.transpose() * weights.asDiagonal() * model.input_gains).real();
    for (const Block& block : model.blocks) {
        if (is_in_band(block.pole.freq_hz, rate_hz)) {
            const Exponentials e = exponentials(block.a / rate_hz);
            sampled.tap(0) += (block.c * resolvent(0, e.phi1, e.phi2 * block.b)).real() / rate_hz;
        } else {
            sampled.tap(0) += (block.c * resolvent(0, block.a, block.b)).real();
        }
    }
}

/// Only the poles that sound at both rates, or at the first alone.
Model poles_in_band(const Model& model, double rate_hz) {
    std::vector<Index> kept;
    for (Index k = 0; k < model.modes(); ++k)
        if (is_in_band(model.poles[k].freq_hz, rate_hz))
            kept.push_back(k);
    Model part = select_modes(model, kept);
    const auto above = [&](const Block& block) { return !is_in_band(block.pole.freq_hz, rate_hz); };
    part.blocks.erase(std::remove_if(part.blocks.begin(), part.blocks.end(), above), part.blocks.end());
    return part;
}

/// The modes in each of some hundred narrow bands as one, for a model with one input. Seen from afar, it is the same.
Model coarse(const Model& model, double rate_hz) {
    constexpr double bands = 500;
    const double nyquist_hz = std::min(model.rate_hz, rate_hz) / 2;
    Model few = select_modes(model, {});
    few.shapes.clear();
    const auto size = static_cast<Index>(bands * model.rate_hz / 2 / nyquist_hz) + 2;
    few.poles.resize(size);
    few.input_gains = ComplexMatrix::Ones(size, 1);
    few.output_gains.setZero(few.modes(), model.outputs());
    for (Index k = 0; k < few.modes(); ++k)
        few.poles[k] = {(static_cast<double>(k) + 0.5) * nyquist_hz / bands, 8 * nyquist_hz / bands};
    for (Index k = 0; k < model.modes(); ++k)
        if (is_in_band(model.poles[k].freq_hz, model.rate_hz))
            few.output_gains.row(static_cast<Index>(model.poles[k].freq_hz / nyquist_hz * bands)) +=
                model.input_gains(k) * model.output_gains.row(k);
    return few;
}

void resample(const Model& model, Model& sampled) {
    const double stretch = sampled.rate_hz / model.rate_hz;
    const double delay = static_cast<double>(model.delay_samples) * stretch;
    const double length = std::max(delay, static_cast<double>(model.fir.size()) * stretch);
    if (length > 16 * limits::fir_taps || (length > 0 && stretch > limits::fir_taps))
        fail("a model made for ", model.rate_hz, " Hz needs too long an FIR branch at ", sampled.rate_hz,
             " Hz. If that rate is not meant, send its maker another with 'rate'");
    sampled.delay_samples = static_cast<Index>(std::ceil(delay));
    const double late = std::ceil(delay) - delay;
    for (Index k = 0; k < model.modes(); ++k)
        scale_mode(sampled, k, std::exp(model.poles[k].s() * (late / sampled.rate_hz)));
    for (Block& block : sampled.blocks) {
        if (block.a.diagonal().cwiseAbs().minCoeff() == 0)
            fail("a block with a pole at 0 plays only at its own rate of ", model.rate_hz, " Hz");
        const ComplexMatrix step = logarithm(block.a, two_pi * block.pole.freq_hz / model.rate_hz) / stretch;
        block.a = exponentials(step).exp;
        premix_block(block, exponentials(step * late).exp);
    }
    sampled.fir.clear();
    if (model.modes() > 2 * limits::fit_modes && stretch > 0.3 && model.inputs() == 1) {
        sampled.fir = at_rate(coarse(model, sampled.rate_hz), sampled.rate_hz).fir;
        return;
    }
    // Both have the same peaks, so their difference is smooth and a few taps can follow it.
    const Model shared = poles_in_band(sampled, model.rate_hz);
    const auto difference = [&](Complex s) -> ComplexMatrix { return transfer(model, s) - transfer(shared, s); };
    sampled.fir = fit_fir(difference, static_cast<Index>(length), sampled.rate_hz, model.rate_hz / 2);
}

} // namespace

double gain_at_rate(const Model& model, double rate_hz) {
    switch (model.timebase) {
    case Timebase::continuous:
        return 1 / rate_hz;
    case Timebase::discrete:
        return model.rate_hz / rate_hz;
    default:
        return 1;
    }
}

double strike_height(const Model& model, double rate_hz) {
    if (model.timebase == Timebase::typed)
        return 1;
    return rate_hz / own_rate_hz(model, reference_rate_hz);
}

Model at_rate(const Model& model, double rate_hz) {
    require_rate(rate_hz);
    Model sampled = model;
    sampled.timebase = Timebase::discrete;
    sampled.rate_hz = rate_hz;
    // A rate that went through one of Pd's 32-bit numbers, or through 1 / Ts, is still the same rate.
    if (model.timebase == Timebase::discrete && std::abs(model.rate_hz / rate_hz - 1) < 1e-7) {
        const double stretch = rate_hz / model.rate_hz;
        const auto retime = [stretch](Pole& pole) { pole = {pole.freq_hz * stretch, pole.decay_per_s * stretch}; };
        std::for_each(sampled.poles.begin(), sampled.poles.end(), retime);
        for (Block& block : sampled.blocks)
            retime(block.pole);
        return sampled;
    }
    const double gain = gain_at_rate(model, rate_hz);
    for (Index k = 0; gain != 1 && k < model.modes(); ++k)
        scale_mode(sampled, k, gain);
    for (Block& block : sampled.blocks) {
        scale_block(block, gain);
        if (model.timebase != Timebase::discrete)
            block.a = exponentials(block.a / rate_hz).exp;
    }
    if (model.timebase == Timebase::continuous)
        correct_dc(model, sampled);
    if (model.timebase == Timebase::discrete)
        resample(model, sampled);
    return sampled;
}

Model with_delay(const Model& model, Index delay_samples) {
    const Index shift = delay_samples - model.delay_samples;
    if (shift == 0)
        return model;
    Model moved = model;
    moved.delay_samples = delay_samples;
    const auto require_gentle = [&](double gain) {
        if (!(gain <= 1000))
            fail("its modes start ", model.delay_samples, " samples late, after the FIR branch, and fall too fast to ",
                 "be traced back to the start");
    };
    for (Index k = 0; k < model.modes(); ++k) {
        const Complex gain = std::exp(model.poles[k].s() * (static_cast<double>(shift) / model.rate_hz));
        require_gentle(std::abs(gain));
        scale_mode(moved, k, gain);
    }
    for (Block& block : moved.blocks) {
        ComplexMatrix power = ComplexMatrix::Identity(block.a.rows(), block.a.rows());
        for (Index n = 0; n < std::abs(shift); ++n)
            power = shift > 0 ? ComplexMatrix(block.a * power) : ComplexMatrix(-resolvent(0, block.a, power));
        require_gentle(largest(power.diagonal()));
        premix_block(block, power);
    }
    Model early = shift > 0 ? model : moved;
    early.fir.clear();
    const Index end = std::max(delay_samples, model.delay_samples);
    for (Index input = 0; input < model.inputs(); ++input) {
        const Matrix head = impulse_response(early, model.rate_hz, end, input);
        for (Index n = early.delay_samples; n < end; ++n)
            moved.tap(n).col(input) += (shift > 0 ? 1 : -1) * head.row(n).transpose();
    }
    return moved;
}

} // namespace modal
