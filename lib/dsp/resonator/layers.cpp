#include "layers.hpp"

#include "../../model/layer_blend.hpp"
#include "attack.hpp"

namespace modal {
namespace {

const PreparedPtr& prepared_once(const ModelPtr& model, PreparedLayers::Shared& shared) {
    PreparedPtr& prepared = shared.models[model];
    if (!prepared)
        prepared = prepare_model(model, shared.rate_hz);
    return prepared;
}

double over_square_law(const Dynamics& dynamics, double velocity) noexcept {
    return velocity > 0 ? dynamics.amplitude(velocity) / Dynamics{}.amplitude(velocity) : 1;
}

double size_of_attacks(const PreparedModel& model) {
    double energy = 0;
    for (const Attack& attack : model.model->attacks)
        energy += attack.gain * attack.gain * attack.samples->squaredNorm() / attack.rate_hz;
    return std::sqrt(energy);
}

/// Two attacks are unlike noises, so their powers add. `speed` is for the second.
PreparedAttacks attacks_between(const PreparedModel& a, const PreparedModel& b, std::array<double, 2> sizes,
                                double speed, double amount) {
    const bool both = sizes[0] > 0 && sizes[1] > 0;
    const double size = std::pow(sizes[0], 1 - amount) * std::pow(sizes[1], amount);
    const double norm = std::hypot(1 - amount, amount);
    PreparedAttacks attacks;
    for (std::size_t k = 0; a.attacks && k < a.attacks->size(); ++k)
        attacks.push_back((*a.attacks)[k].changed((1 - amount) * (both ? size / (norm * sizes[0]) : 1), 1));
    for (std::size_t k = 0; b.attacks && k < b.attacks->size(); ++k)
        attacks.push_back((*b.attacks)[k].changed(amount * (both ? size / (norm * sizes[1]) : 1), speed));
    return attacks;
}

/// They have the fundamental of the first, so the second is played at this `speed`. Empty if the two cannot be blended.
std::vector<PreparedPtr> blends_of(const PreparedModel& a, const PreparedModel& b, double speed, int steps) {
    if (!a.typed || !b.typed || !LayerBlend::can_blend(a.sampled, b.sampled))
        return {};
    Model second = b.sampled;
    for (Pole& pole : second.poles)
        pole = {pole.freq_hz * speed, pole.decay_per_s * speed};
    const LayerBlend blend(a.sampled, std::move(second));
    const std::array sizes{size_of_attacks(a), size_of_attacks(b) / std::sqrt(speed)};
    std::vector<PreparedPtr> blends;
    for (int step = 1; step < steps; ++step) {
        const double amount = 1.0 * step / steps;
        PreparedAttacks attacks = attacks_between(a, b, sizes, speed, amount);
        blends.push_back(
            prepare_variant(a, blend.at(amount),
                            attacks.empty() ? nullptr : std::make_shared<const PreparedAttacks>(std::move(attacks))));
    }
    return blends;
}

} // namespace

PreparedLayers::PreparedLayers(Zone zone, Shared& shared) : zone_(std::move(zone)) {
    for (const Layer& layer : zone_.layers) {
        if (!steps_.empty())
            add_between((&layer)[-1], layer, shared);
        steps_.push_back({layer.loudest, {}, layer.trim, &layer.dynamics});
        for (const ModelPtr& model : layer.takes)
            steps_.back().takes.push_back(prepared_once(model, shared));
    }
    for (Step& step : steps_)
        for (PreparedPtr& model : step.takes) {
            PreparedPtr& strings = shared.strings[model];
            if (!strings)
                strings = prepare_strings(model, shared.mounting.unison_cents, shared.mounting.body != nullptr);
            model = strings;
            has_one_model_ = has_one_model_ && model == steps_[0].takes[0];
            room_ = room_.with(room_for(*model, true, 0));
        }
    principal_ = steps_.back().takes.front();
}

void PreparedLayers::add_between(const Layer& soft, const Layer& loud, Shared& shared) {
    const int steps = loud.softest - soft.loudest;
    const Index first = count(steps_);
    for (int step = 1; step < steps; ++step) {
        const double amount = 1.0 * step / steps;
        const int velocity = soft.loudest + step;
        const auto between = [&](double Trim::*value) {
            return (1 - amount) * soft.trim.*value + amount * loud.trim.*value;
        };
        const double gain = std::pow(soft.trim.gain * over_square_law(soft.dynamics, velocity), 1 - amount) *
                            std::pow(loud.trim.gain * over_square_law(loud.dynamics, velocity), amount);
        steps_.push_back({velocity,
                          {},
                          {gain, soft.trim.semitones, between(&Trim::tilt_db_per_octave), between(&Trim::damper_factor),
                           between(&Trim::balance_db)},
                          nullptr});
    }
    for (std::size_t take = 0; steps > 1 && take < std::max(soft.takes.size(), loud.takes.size()); ++take) {
        const PreparedPtr a = prepared_once(soft.takes[take % soft.takes.size()], shared);
        const PreparedPtr b = prepared_once(loud.takes[take % loud.takes.size()], shared);
        const double apart_cents = a->fundamental_hz > 0 && b->fundamental_hz > 0
                                       ? 100 * (loud.trim.semitones - soft.trim.semitones) +
                                             1200 * std::log2(a->fundamental_hz / b->fundamental_hz)
                                       : 0;
        const long hundredths = std::lround(100 * apart_cents);
        const auto [known, is_new] = shared.blends.try_emplace({a, b, hundredths, steps});
        if (is_new && a == b && hundredths == 0) // Only the trim changes
            known->second.assign(steps - 1, a);
        else if (is_new)
            known->second = blends_of(*a, *b, std::exp2(static_cast<double>(hundredths) / 120000), steps);
        for (int step = 1; step < steps; ++step) {
            Step& between = steps_[first + step - 1];
            if (!known->second.empty()) {
                between.takes.push_back(known->second[step - 1]);
            } else if (take == 0 || between.dynamics != nullptr) { // It can only switch, halfway
                const Layer& nearer = 2 * step > steps ? loud : soft;
                between.takes.push_back(2 * step > steps ? b : a);
                std::tie(between.trim, between.dynamics) = std::pair(nearer.trim, &nearer.dynamics);
            }
        }
    }
}

Stroke PreparedLayers::stroke(double velocity, Index turn, bool touched) const noexcept {
    const Step& step = touched ? steps_.back()
                               : *std::partition_point(steps_.begin(), steps_.end() - 1,
                                                       [&](const Step& one) { return one.loudest + 0.5 <= velocity; });
    Stroke stroke{step.takes[touched ? 0 : turn % count(step.takes)].get(), step.trim};
    if (step.dynamics != nullptr && !touched)
        stroke.trim.gain *= over_square_law(*step.dynamics, velocity);
    return stroke;
}

} // namespace modal
