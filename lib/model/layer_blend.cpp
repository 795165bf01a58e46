#include "layer_blend.hpp"

#include <algorithm>

namespace modal {
namespace {

constexpr double heard_window_per_s = 3;
/// Modes within this part of their frequency are one partial.
constexpr double partial_width = 0.015;
/// A partial that only one sound has fades in from this far under its level, and not from nothing.
constexpr double absent_partial = 0.03;

double own_heard_energy(const Model& model, Index k) {
    return model.output_gains.row(k).squaredNorm() / (2 * model.poles[k].decay_per_s + heard_window_per_s);
}

double centre_hz(const Model& model, const std::vector<Index>& modes) {
    double sum = 0;
    double weights = 1e-300;
    for (const Index k : modes) {
        // Broad modes mend the attack, and do not set the pitch.
        const double weight = own_heard_energy(model, k) / (model.poles[k].decay_per_s + heard_window_per_s);
        sum += weight * model.poles[k].freq_hz;
        weights += weight;
    }
    return sum / weights;
}

} // namespace

Eigen::ArrayXcd heard_product(const Model& a, const std::vector<Index>& of_a, const Model& b,
                              const std::vector<Index>& of_b, double shift_hz) {
    Eigen::ArrayXcd sum = Eigen::ArrayXcd::Zero(a.outputs());
    for (const Index i : of_a)
        for (const Index j : of_b) {
            const Complex over =
                1.0 / (Complex(heard_window_per_s, -two_pi * shift_hz) - a.poles[i].s() - std::conj(b.poles[j].s()));
            for (Index o = 0; o < sum.size(); ++o)
                sum(o) += times(times(a.residue(i, o), std::conj(b.residue(j, o))), over);
        }
    return sum;
}

bool LayerBlend::can_blend(const Model& from, const Model& to) noexcept {
    const auto is_plain = [](const Model& model) {
        return model.inputs() == 1 && model.shapes.empty() && model.blocks.empty() && model.fir.empty() &&
               model.loops.empty() && model.delay_samples == 0;
    };
    return is_plain(from) && is_plain(to) && from.outputs() == to.outputs() && from.timebase == to.timebase &&
           from.rate_hz == to.rate_hz;
}

LayerBlend::LayerBlend(Model from, Model to)
    : from_(std::move(from)), to_(std::move(to)), shares_poles_(from_.poles == to_.poles) {
    normalise_inputs(from_);
    normalise_inputs(to_);
    group();
    for (Tone& tone : tones_) {
        measure(tone);
        from_size_ += tone.from_size.square().sum();
        to_size_ += tone.to_size.square().sum();
    }
    from_size_ = std::sqrt(from_size_) + 1e-150;
    to_size_ = std::sqrt(to_size_) + 1e-150;
}

void LayerBlend::group() {
    struct Member {
        double share;
        const Model* model;
        Index mode;
    };
    std::vector<Member> members;
    for (const Model* model : {&from_, &to_}) {
        double total = 1e-300;
        for (Index k = 0; k < model->modes(); ++k)
            total += own_heard_energy(*model, k);
        for (Index k = 0; k < model->modes(); ++k)
            members.push_back({own_heard_energy(*model, k) / total, model, k});
    }
    std::stable_sort(members.begin(), members.end(),
                     [](const Member& a, const Member& b) { return a.share > b.share; });
    std::vector<Pole> leaders;
    for (const Member& member : members) {
        const Pole pole = member.model->poles[member.mode];
        const auto apart = [&](const Pole& leader) { // Modes that overlap may cancel, and must stay together
            return std::abs(leader.freq_hz - pole.freq_hz) /
                   (partial_width * pole.freq_hz + (leader.decay_per_s + pole.decay_per_s) / pi + 1e-9);
        };
        Index place =
            std::find_if(leaders.begin(), leaders.end(), [&](const Pole& leader) { return apart(leader) < 1; }) -
            leaders.begin();
        if (place == count(leaders)) {
            leaders.push_back(pole);
            tones_.emplace_back();
        }
        (member.model == &from_ ? tones_[place].from : tones_[place].to).push_back(member.mode);
    }
}

void LayerBlend::measure(Tone& tone) const {
    tone.from_size = heard_product(from_, tone.from, from_, tone.from).real().max(0).sqrt();
    tone.to_size = heard_product(to_, tone.to, to_, tone.to).real().max(0).sqrt();
    if (!shares_poles_ && !tone.from.empty() && !tone.to.empty())
        tone.shift_hz = centre_hz(to_, tone.to) - centre_hz(from_, tone.from);
    tone.likeness =
        heard_product(from_, tone.from, to_, tone.to, tone.shift_hz) / (tone.from_size * tone.to_size + 1e-300);
}

Model LayerBlend::at(double amount) const {
    Model blend = from_;
    blend.attacks.clear();
    const Index second = shares_poles_ ? 0 : from_.modes();
    blend.poles.resize(second);
    blend.poles.insert(blend.poles.end(), to_.poles.begin(), to_.poles.end());
    blend.input_gains.setOnes(blend.modes(), 1);
    blend.output_gains.setZero(blend.modes(), from_.outputs());
    const auto in_db = [amount](double a, double b) { return std::pow(a, 1 - amount) * std::pow(b, amount); };
    double energy = 1e-300;
    for (const Tone& tone : tones_) {
        for (Index o = 0; o < blend.outputs(); ++o) {
            const double a = tone.from_size(o) / from_size_;
            const double b = tone.to_size(o) / to_size_;
            const double floor = absent_partial * std::max(a, b) + 1e-150;
            const double size = in_db(a + floor, b + floor) - floor;
            const double of_a = (1 - amount) / (a + floor);
            const double of_b = amount / (b + floor);
            const double sum = std::sqrt(std::pow(of_a * a, 2) + std::pow(of_b * b, 2) +
                                         2 * of_a * a * of_b * b * std::abs(tone.likeness(o)));
            const double scale = sum > 0 ? size / sum : 0;
            const double turn = std::arg(tone.likeness(o));
            for (const Index k : tone.from)
                blend.output_gains(k, o) +=
                    from_.residue(k, o) * (scale * of_a / from_size_) * std::polar(1.0, -amount * turn);
            for (const Index k : tone.to)
                blend.output_gains(second + k, o) +=
                    to_.residue(k, o) * (scale * of_b / to_size_) * std::polar(1.0, (1 - amount) * turn);
            energy += size * size;
        }
        const auto shift = [](Pole& pole, double by_hz) { pole.freq_hz = std::max(0.0, pole.freq_hz + by_hz); };
        for (const Index k : tone.from)
            shift(blend.poles[k], amount * tone.shift_hz);
        for (const Index k : tone.to)
            shift(blend.poles[second + k], (amount - 1) * tone.shift_hz);
    }
    blend.output_gains *= in_db(from_size_, to_size_) / std::sqrt(energy);
    return shares_poles_ ? blend : select_modes(blend, order_by_frequency(blend));
}

} // namespace modal
