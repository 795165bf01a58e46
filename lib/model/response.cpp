#include "response.hpp"

#include "body_kind.hpp"
#include "sampling.hpp"

#include <algorithm>

namespace modal {
namespace {

bool sounds(const Model& model, const Pole& pole) {
    return model.timebase != Timebase::discrete || is_in_band(pole.freq_hz, model.rate_hz);
}

/// The response of the poles to a complex impulse, before the real part is taken.
ComplexMatrix one_sided(const Model& model, Complex s) {
    const bool discrete = model.timebase == Timebase::discrete;
    ComplexVector weights = ComplexVector::Zero(model.modes());
    for (Index k = 0; k < model.modes(); ++k) {
        const Complex gap = s - model.poles[k].s();
        if (sounds(model, model.poles[k]))
            weights(k) = discrete ? -1.0 / exp_minus_one(-gap / model.rate_hz) : 1.0 / gap;
    }
    ComplexMatrix sum = model.output_gains.transpose() * (weights.asDiagonal() * model.input_gains);
    const Complex point = discrete ? std::exp(s / model.rate_hz) : s;
    for (const Block& block : model.blocks)
        if (sounds(model, block.pole))
            sum += block.c * resolvent(point, block.a, block.b) * (discrete ? point : 1);
    return sum;
}

} // namespace

ComplexMatrix transfer(const Model& model, Complex s) {
    const Complex step = model.timebase == Timebase::discrete ? -s / model.rate_hz : 0;
    ComplexMatrix fir = ComplexMatrix::Zero(model.outputs(), model.inputs());
    const Complex unit_delay = std::exp(step);
    for (Index n = count(model.fir) - 1; n >= 0; --n)
        fir = fir * unit_delay + model.fir[n];
    return fir + (one_sided(model, s) + one_sided(model, std::conj(s)).conjugate()) *
                     (std::exp(step * static_cast<double>(model.delay_samples)) / 2.0);
}

ComplexVector frequency_responses(const Model& sampled, const Vector& freqs_hz, Index output, Index input) {
    // A mode and its conjugate are (b0 z + b1) / (z + a1 + a2 / z).
    Eigen::Array<double, Eigen::Dynamic, 4> sections = Eigen::ArrayXXd::Zero(sampled.modes(), 4);
    for (Index k = 0; k < sampled.modes(); ++k)
        if (const Complex pole = sampled.poles[k].z(sampled.rate_hz); sounds(sampled, sampled.poles[k])) {
            const Complex residue = sampled.residue(k, output, input);
            sections.row(k) << residue.real(), -times(residue, std::conj(pole)).real(), -2 * pole.real(),
                std::norm(pole);
        }
    const Model rest = select_modes(sampled, {});
    return freqs_hz.unaryExpr([&](double freq_hz) {
        const double angle = two_pi * freq_hz / sampled.rate_hz;
        const Eigen::ArrayXd re = (1 + sections.col(3)) * std::cos(angle) + sections.col(2);
        const Eigen::ArrayXd im = (1 - sections.col(3)) * std::sin(angle);
        const Eigen::ArrayXd scale = (re.square() + im.square()).inverse();
        const auto sum = [&](Index column) {
            return Complex((sections.col(column) * re * scale).sum(), -(sections.col(column) * im * scale).sum());
        };
        return (sum(0) * std::polar(1.0, angle) + sum(1)) *
                   std::polar(1.0, -angle * static_cast<double>(sampled.delay_samples)) +
               frequency_response(rest, freq_hz)(output, input);
    });
}

Matrix impulse_response(const Model& model, double rate_hz, Index samples, Index input) {
    require_pair(model, 0, input);
    const Model sampled = at_rate(model, rate_hz);
    Matrix response = Matrix::Zero(samples, model.outputs());
    for (Index n = 0; n < std::min(samples, count(sampled.fir)); ++n)
        response.row(n) = sampled.fir[n].col(input).transpose();
    constexpr double vanished = 1e-200; // Stops before denormal numbers
    for (Index k = 0; k < sampled.modes(); ++k) {
        if (!sounds(sampled, sampled.poles[k]))
            continue;
        const Complex z = sampled.poles[k].z(rate_hz);
        for (Index output = 0; output < model.outputs(); ++output) {
            Complex x = sampled.residue(k, output, input);
            for (Index n = sampled.delay_samples; n < samples && std::norm(x) > vanished; ++n, x = times(x, z))
                response(n, output) += x.real();
        }
    }
    for (const Block& block : sampled.blocks) {
        ComplexVector x = block.b.col(input);
        for (Index n = sampled.delay_samples; n < samples && sounds(sampled, block.pole) && x.squaredNorm() > vanished;
             ++n) {
            response.row(n) += (block.c * x).real().transpose();
            x = block.a * x;
        }
    }
    return response;
}

Cancellation cancellation(const Model& model) {
    // Each port gets a weight of its own, so that one sum stands for all pairs.
    const auto mixed = [](const ComplexMatrix& gains) -> ComplexVector {
        return gains * Vector::LinSpaced(gains.cols(), 1, 2.7).cast<Complex>();
    };
    const ComplexVector residues = mixed(model.input_gains).cwiseProduct(mixed(model.output_gains));
    constexpr double least_decay_per_s = 0.1;
    const auto width = [&](Index k) { return model.poles[k].decay_per_s + least_decay_per_s; };
    const auto peak_power = [&](Index k) { return std::norm(residues(k)) / (width(k) * width(k)); };
    const auto response = [&](Complex s) {
        Complex sum = 0;
        for (Index k = 0; k < model.modes(); ++k) {
            const Complex gap = s - model.poles[k].s();
            const Complex mirror = s - std::conj(model.poles[k].s());
            sum += times(residues(k), std::conj(gap)) / std::norm(gap) +
                   std::conj(times(residues(k), mirror)) / std::norm(mirror);
        }
        return sum;
    };
    const auto cancelled = [&](Index mode) {
        if (model.poles[mode].freq_hz == 0 && residues(mode).real() == 0) // A sine of 0 Hz is simply silent
            return 1.0;
        // Among many modes, one frequency can be a chance zero; three across the peak are not.
        double power = 0;
        for (const double offset : {0.0, -0.5, 0.5})
            if (power < peak_power(mode) / 2)
                power = std::max(power, std::norm(response({least_decay_per_s, two_pi * model.poles[mode].freq_hz +
                                                                                   offset * width(mode)})));
        return std::sqrt(peak_power(mode) / (power + 1e-300));
    };
    Index highest_peak = 0;
    Index loudest = 0;
    for (Index k = 1; k < model.modes(); ++k) {
        highest_peak = peak_power(k) > peak_power(highest_peak) ? k : highest_peak;
        loudest = std::norm(residues(k)) > std::norm(residues(loudest)) ? k : loudest;
    }
    return model.modes() > 0 ? Cancellation{cancelled(highest_peak), cancelled(loudest)} : Cancellation{};
}

bool is_rigid(const Model& model) {
    return model.timebase != Timebase::typed && is_rigid(model, cancellation(model));
}

bool is_rigid(const Model& model, Cancellation measured) {
    const auto hides_a_pitch = [&](const Block& block) {
        const Complex centre = block.a.diagonal().mean();
        const double width = model.timebase == Timebase::discrete ? 1 - std::abs(centre) : -centre.real();
        return block.pole.freq_hz == 0 && largest(block.a.diagonal().imag()) > 0.2 * width;
    };
    return model.timebase != Timebase::typed && model.modes() <= limits::states && // No filter has more
           body_kind(model) != BodyKind::room &&
           (measured.at_highest_peak > 10 || std::any_of(model.blocks.begin(), model.blocks.end(), hides_a_pitch));
}

} // namespace modal
