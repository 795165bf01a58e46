// A complex gain g of a mode is a force or an output that is linear in s, and is g at the mode's own pole. So a part is
// struck and heard in the whole exactly as it was alone, and each new pole gets the value that is right for it.
#include "hearing.hpp"

#include "../../model/joined_shapes.hpp"
#include "../../model/ports.hpp"
#include "../../model/transforms.hpp"
#include "balance.hpp"

namespace modal {
namespace {

/// What a new mode makes of the real and of the imaginary part of each old mode's gain.
struct Reach {
    explicit Reach(Index modes) : of_real(Eigen::ArrayXcd::Zero(modes)), of_imag(of_real) {}

    Complex of(const Eigen::Ref<const ComplexVector>& gains) const {
        return (of_real * gains.real().array() + of_imag * gains.imag().array()).sum();
    }

    Eigen::ArrayXcd of_real;
    Eigen::ArrayXcd of_imag;
};

/// A part's poles and masses as arrays.
struct Oscillators {
    explicit Oscillators(const Part& part)
        : decays(part.model().modes()), omegas(decays.size()), inverse_roots(part.inverse_root_masses()),
          roots((inverse_roots > 0).select(inverse_roots.inverse(), 0)) {
        for (Index k = 0; k < decays.size(); ++k)
            std::tie(decays(k), omegas(k)) =
                std::pair(part.model().poles[k].decay_per_s, part.model().poles[k].s().imag());
    }

    void add_struck(const Placed& placed, Complex pole, const ComplexVector& shape, Reach& reach) const {
        const Eigen::ArrayXcd moved = placed.of(shape) * (inverse_roots * placed.scale);
        reach.of_real += moved;
        reach.of_imag += moved * (pole + decays) * (omegas * placed.ratio).inverse();
    }
    void add_heard(const Placed& placed, Complex pole, const ComplexVector& shape, Reach& reach) const {
        const Eigen::ArrayXcd moved = placed.of(shape) * (roots / placed.scale);
        reach.of_real += moved * (pole + decays);
        reach.of_imag -= moved * (omegas * placed.ratio);
    }

    Eigen::ArrayXd decays;
    Eigen::ArrayXd omegas;
    Eigen::ArrayXd inverse_roots;
    Eigen::ArrayXd roots;
};

/// Gathers the sums that give the gains on one side at any position.
class SumMaker {
public:
    SumMaker(const Model& part, Side side, Index modes)
        : part_(part), own_(side == Side::input ? part.input_gains.col(0) : part.output_gains.col(0)) {
        for (Index k = 0; k < count(part.shapes); ++k)
            if (follows_position(part.shapes[k], side)) {
                shaped_.push_back(k);
                Shape& shape = sums_.parts.emplace_back(part.shapes[k]);
                weights_.push_back(side == Side::input ? 1 : std::exchange(shape.weight, 1));
                own_(k) = 0;
            }
        if (shaped_.empty())
            return;
        weights_table_.resize(std::min(count(shaped_), JoinedShapes::most_weights / modes), modes);
        constants_.resize(modes);
    }

    /// For the next mode.
    void add(const Reach& reach, Complex factor, double freq_hz) {
        if (shaped_.empty())
            return;
        const Index run = weights_table_.rows();
        const auto above = std::partition_point(shaped_.begin(), shaped_.end(),
                                                [&](Index k) { return part_.poles[k].freq_hz < freq_hz; });
        const Index first = std::clamp<Index>(above - shaped_.begin() - run / 2, 0, count(shaped_) - run);
        const Index mode = count(sums_.first);
        for (Index k = first; k < first + run; ++k)
            weights_table_(k - first, mode) = times(factor, reach.of_real(shaped_[k]) * weights_[k].real() +
                                                                reach.of_imag(shaped_[k]) * weights_[k].imag());
        constants_(mode) = factor * reach.of(own_);
        sums_.first.push_back(first);
    }

    /// The sums times `gain`, and `more` beside them.
    JoinedShapes::Sums finish(double gain, const ComplexVector& more) {
        if (!shaped_.empty()) {
            sums_.weights = (weights_table_ * gain).cast<std::complex<float>>();
            sums_.constants = (constants_ * gain + more).cast<std::complex<float>>();
        }
        return std::move(sums_);
    }

private:
    const Model& part_;
    ComplexVector own_; ///< The gains of the modes that follow no position
    std::vector<Index> shaped_;
    std::vector<Complex> weights_;
    ComplexMatrix weights_table_;
    ComplexVector constants_;
    JoinedShapes::Sums sums_;
};

void set_outputs(const Reach& reach, const Model& part, Complex factor, Index mode, ComplexMatrix& gains) {
    for (Index o = 0; o < gains.cols(); ++o)
        if (const Index own = Ports::partner(o, part.outputs()); own >= 0)
            gains(mode, o) = factor * reach.of(part.output_gains.col(own));
}

Ringing ringing_of(const Model& model, const ComplexMatrix& output_gains) {
    return {ComplexVector::NullaryExpr(model.modes(), [&](Index k) { return model.poles[k].s(); }),
            model.input_gains.col(0).asDiagonal() * output_gains};
}

/// Without what is left of rigid motions.
std::vector<Index> sounding_modes(const AssemblyModes& modes) {
    std::vector<Index> kept;
    for (Index mode = 0; mode < modes.size(); ++mode)
        if (std::abs(modes.pole(mode)) > 100 * std::abs(rigid_pole))
            kept.push_back(mode);
    if (kept.empty())
        fail("nothing rings in the whole");
    return kept;
}

} // namespace

Eigen::ArrayXd shares_of(const Placed& placed, Complex pole, const ComplexVector& shape) {
    return 2 * std::abs(pole) * placed.of(shape).abs2();
}

Model joined_model(const AssemblyModes& modes, const std::vector<Placed>& copies, const Placed* body, double mix,
                   Progress progress) {
    const Part& part = *copies[0].part;
    const Model& played = part.model();
    const Part& heard_part = body != nullptr ? *body->part : part;
    const std::vector<Index> kept = sounding_modes(modes);
    const auto struck = static_cast<double>(std::count_if(copies.begin(), copies.end(), std::mem_fn(&Placed::struck)));
    // So that a mode that is hardly changed has the shape and the mass that it had.
    const double inverse_root_mass = largest(part.inverse_root_masses()) / std::sqrt(struck);

    Model whole;
    std::tie(whole.timebase, whole.rate_hz, whole.delay_samples, whole.fundamental_hz) =
        std::tie(played.timebase, played.rate_hz, played.delay_samples, played.fundamental_hz);
    whole.input_gains.resize(count(kept), played.inputs());
    whole.output_gains.setZero(count(kept), played.outputs() > 1 ? played.outputs() : heard_part.model().outputs());
    ComplexMatrix body_gains = whole.output_gains;
    const Oscillators own(part);
    const Oscillators of_body(heard_part);
    SumMaker struck_sums(played, Side::input, count(kept));
    SumMaker heard_sums(heard_part.model(), Side::output, count(kept));
    std::vector<double> shares(kept.size());
    for (Index mode = 0; mode < count(kept); ++mode) {
        progress.report(mode, count(kept));
        const Complex pole = modes.pole(kept[mode]);
        ComplexVector shape = modes.shape(kept[mode]);
        // The sign is free. This one stays while a slider moves, so that a player can glide from model to model.
        const Complex size = std::sqrt(Complex(0, 2 * std::abs(pole)));
        Index greatest = 0;
        shape.cwiseAbs2().maxCoeff(&greatest);
        if ((shape(greatest) * size).real() < 0)
            shape = -shape;
        Reach in(played.modes());
        Reach out(played.modes());
        for (const Placed& copy : copies) {
            own.add_heard(copy, pole, shape, out);
            if (copy.struck) {
                own.add_struck(copy, pole, shape, in);
                shares[mode] += shares_of(copy, pole, shape).sum();
            }
        }
        whole.poles.push_back({pole.imag() / two_pi, 0 - pole.real()});
        const Complex in_factor = size / (inverse_root_mass * struck);
        const Complex out_factor = (pole.imag() > 0 ? 2 : 1) * inverse_root_mass / size;
        for (Index i = 0; i < played.inputs(); ++i)
            whole.input_gains(mode, i) = in_factor * in.of(played.input_gains.col(i));
        struck_sums.add(in, in_factor, whole.poles.back().freq_hz);
        set_outputs(out, played, out_factor, mode, whole.output_gains);
        if (body != nullptr) {
            out = Reach(heard_part.model().modes());
            of_body.add_heard(*body, pole, shape, out);
            set_outputs(out, heard_part.model(), out_factor, mode, body_gains);
        }
        heard_sums.add(out, out_factor, whole.poles.back().freq_hz);
    }

    const Balance balance =
        body == nullptr ? Balance{}
                        : find_balance(ringing_of(played, played.output_gains), ringing_of(whole, whole.output_gains),
                                       ringing_of(whole, body_gains).residues, mix);
    whole.output_gains *= balance.direct;
    const ComplexVector none = ComplexVector::Zero(whole.modes());
    const auto shapes = std::make_shared<const JoinedShapes>(
        struck_sums.finish(1, none),
        body != nullptr ? heard_sums.finish(balance.body, whole.output_gains.col(0)) : heard_sums.finish(1, none));
    whole.output_gains += balance.body * body_gains;
    for (Index mode = 0; mode < shapes->modes(); ++mode) {
        Shape& shape = whole.shapes.emplace_back();
        shape.kind = ShapeKind::joined;
        shape.m = static_cast<double>(mode);
        shape.n = std::min(shares[mode], 1.0);
        shape.inverse_mass_per_kg = has_masses(played) ? inverse_root_mass * inverse_root_mass : 0;
        shape.joined = shapes;
    }
    whole = merge(whole, amplify(part.rest(), balance.direct), whole.rate_hz);
    const bool keeps_kind = played.kind == BodyKind::string || (played.kind != BodyKind::plate && whole.shapes.empty());
    whole.kind = keeps_kind ? played.kind : BodyKind::other;
    return whole;
}

} // namespace modal
