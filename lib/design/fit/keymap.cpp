#include "keymap.hpp"

#include "../../dsp/voices.hpp"
#include "../../model/layer_blend.hpp"
#include "../../model/transforms.hpp"

#include <map>
#include <numeric>

namespace modal::fit {
namespace {

/// From one velocity to the next, no octave moves by more than this, beside the velocity's own law.
constexpr double steepest_blend_db = 0.6;
constexpr int shortest_blend = 10;
constexpr double faintest_octave_db = -35;
constexpr double most_trim_db_per_octave = 4;
/// A sampler's release fades to silence in its time, which is about 80 dB.
constexpr double t60_of_release = 0.75;
constexpr double shortest_release_s = 0.03;

/// How far a sampler transposes the sample for this key.
double sampler_semitones(const SampleRegion& region, int key) {
    return ((key - region.root_key.value_or(60)) * region.cents_per_key + region.cents) / 100;
}

/// The key at which it is nearest to its recording.
int own_key(const SampleRegion& region) {
    return std::clamp(region.root_key.value_or(60), region.lowest_key, region.highest_key);
}

double release_rate_per_s(const SampleRegion& region) {
    return ln_1000 / std::max(shortest_release_s, t60_of_release * region.release_s.value_or(0.4));
}

/// The level and the brightness of a sample, when it is transposed and tilted.
class Timbre {
public:
    Timbre(const FittedRegion& one, int key)
        : model_(one.fit.model.get()), ratio_(std::exp2(sampler_semitones(one.region, key) / 12)),
          energy_(one.fit.octaves.sum()), own_(shares(1)), moved_(shares(ratio_)) {
        for (const Attack& attack : model_->attacks) // A complex response has twice the energy of its real part
            attack_ += 2 * attack.gain * attack.gain * attack.samples->colwise().squaredNorm().mean() / attack.rate_hz;
    }

    double level_db(double tilt_db_per_octave) const {
        const double now = std::max(tilted(tilt_db_per_octave).sum(), 0.0) + attack_ / ratio_;
        return to_db(energy_ * now / (own_.sum() + attack_ + 1e-300) + 1e-300) / 2;
    }

    /// Of the centroid, in Hz.
    double octaves(double tilt_db_per_octave) const {
        const Vector weights = tilted(tilt_db_per_octave);
        double sum = 0;
        for (Index k = 0; k < weights.size(); ++k)
            sum += weights(k) * model_->poles[k].freq_hz * ratio_;
        return sum > 0 && weights.sum() > 0 ? std::log2(sum / weights.sum()) : 0;
    }

    double tilt_for(double wanted_octaves, double most_db_per_octave) const {
        double tilt = 0;
        for (int halving = 1; halving <= 8; ++halving)
            tilt += std::ldexp(octaves(tilt) < wanted_octaves ? most_db_per_octave : -most_db_per_octave, -halving);
        return tilt;
    }

private:
    /// Each mode's part of the energy, when all is played so much faster.
    Vector shares(double ratio) const {
        Model moved = *model_;
        for (Pole& pole : moved.poles)
            pole = {pole.freq_hz * ratio, pole.decay_per_s * ratio};
        std::vector<Index> all(moved.poles.size());
        std::iota(all.begin(), all.end(), 0);
        return Vector::NullaryExpr(moved.modes(),
                                   [&](Index k) { return heard_product(moved, {k}, moved, all).real().mean(); });
    }

    Vector tilted(double db_per_octave) const {
        return Vector::NullaryExpr(moved_.size(), [&](Index k) {
            return moved_(k) * std::pow(tilt_gain(db_per_octave, model_->poles[k].freq_hz, fundamental_hz(*model_)), 2);
        });
    }

    const Model* model_;
    double ratio_;
    double energy_;
    Vector own_;
    Vector moved_;
    double attack_ = 0;
};

class Keymap {
public:
    explicit Keymap(const std::vector<FittedRegion>& regions) : regions_(regions) {
        std::vector<double> rates;
        rates.reserve(regions.size());
        for (const FittedRegion& one : regions)
            rates.push_back(release_rate_per_s(one.region));
        release_per_s_ = median(rates) > 0 ? median(rates) : *std::max_element(rates.begin(), rates.end());
    }

    double release_per_s() const { return release_per_s_; }

    /// It may have no layer.
    Zone zone_for(int key) {
        std::map<std::pair<int, int>, std::vector<const FittedRegion*>> by_velocity;
        for (const FittedRegion& one : regions_)
            if (key >= one.region.lowest_key && key <= one.region.highest_key)
                by_velocity[{one.region.softest, one.region.loudest}].push_back(&one);
        Zone zone{{1.0 * key, 1.0 * key}, {}, true};
        std::vector<const FittedRegion*> firsts;
        for (auto& [velocities, takes] : by_velocity) {
            const int softest =
                zone.layers.empty() ? velocities.first : std::max(velocities.first, zone.layers.back().loudest + 1);
            if (softest > velocities.second)
                continue;
            std::stable_sort(takes.begin(), takes.end(),
                             [](const auto* a, const auto* b) { return a->region.take < b->region.take; });
            takes.resize(std::min(count(takes), limits::takes));
            zone.layers.push_back(layer_for(takes, key, softest, velocities.second));
            firsts.push_back(takes[0]);
        }
        const std::vector<Layer> whole = zone.layers;
        for (std::size_t k = 1; k < whole.size(); ++k)
            make_way_for_blend(zone.layers[k - 1], zone.layers[k], (whole[k - 1].softest + whole[k - 1].loudest) / 2,
                               contrast_db(*firsts[k - 1], whole[k - 1], *firsts[k], whole[k]));
        return zone;
    }

private:
    Layer layer_for(const std::vector<const FittedRegion*>& takes, int key, int softest, int loudest) {
        const FittedRegion& first = *takes[0];
        const double own_hz = fundamental_hz(*first.fit.model);
        Layer layer{{}, softest, loudest, trim_between_samples(first, key), first.region.dynamics};
        layer.trim.gain *= first.region.gain / Voices::headroom;
        layer.trim.semitones =
            sampler_semitones(first.region, key) + (own_hz > 0 ? 12 * std::log2(own_hz / key_hz(key)) : 0);
        layer.trim.damper_factor = release_per_s_ > 0 ? release_rate_per_s(first.region) / release_per_s_ : 1;
        for (const FittedRegion* take : takes) {
            // One trim is for all takes, so their models make up for what their regions differ in.
            const double gain = first.region.gain > 0 ? take->region.gain / first.region.gain : 1;
            const double named_hz =
                own_hz * std::exp2((sampler_semitones(first.region, key) - sampler_semitones(take->region, key)) / 12);
            ModelPtr& model = variants_[{take->fit.model, static_cast<float>(gain), static_cast<float>(named_hz)}];
            if (!model)
                model = take == &first ? first.fit.model
                                       : share(with_fundamental(amplify(*take->fit.model, gain), named_hz));
            layer.takes.push_back(model);
        }
        return layer;
    }

    /// The sample of that velocity whose own key is the next one past `key`.
    const FittedRegion* neighbour_of(const FittedRegion& one, int key, int velocity) const {
        const int side = key > own_key(one.region) ? 1 : -1;
        const int next_key = side > 0 ? one.region.highest_key + 1 : one.region.lowest_key - 1;
        const FittedRegion* found = nullptr;
        for (const FittedRegion& other : regions_)
            if (const SampleRegion& region = other.region;
                next_key >= region.lowest_key && next_key <= region.highest_key && velocity >= region.softest &&
                velocity <= region.loudest && side * (own_key(region) - key) > 0 &&
                (found == nullptr || region.take < found->region.take))
                found = &other;
        return found;
    }

    Trim trim_between_samples(const FittedRegion& one, int key) const {
        const int velocity = (one.region.softest + one.region.loudest + 1) / 2;
        const int from = own_key(one.region);
        const FittedRegion* const other = key != from ? neighbour_of(one, key, velocity) : nullptr;
        if (other == nullptr || one.region.cents_per_key == 0)
            return {};
        const auto asked_db = [&](const FittedRegion& some) {
            return to_db(some.region.gain * some.region.dynamics.amplitude(velocity) + 1e-10);
        };
        const double amount = 1.0 * (key - from) / (own_key(other->region) - from);
        const Timbre nearer(one, from);
        const Timbre further(*other, own_key(other->region));
        const Timbre here(one, key);
        Trim trim;
        trim.tilt_db_per_octave = here.tilt_for((1 - amount) * nearer.octaves(0) + amount * further.octaves(0),
                                                2 * std::min(amount, 0.5) * most_trim_db_per_octave);
        const double wanted_db =
            (1 - amount) * nearer.level_db(0) + amount * (further.level_db(0) + asked_db(*other) - asked_db(one));
        trim.gain = from_db(std::clamp(wanted_db - here.level_db(trim.tilt_db_per_octave), -24.0, 24.0));
        if (one.fit.model->outputs() == 2) { // Each channel goes over evenly in dB
            const auto over_mean = [](double db) { return std::hypot(from_db(db / 2), from_db(-db / 2)); };
            trim.balance_db = amount * (other->fit.balance_db - one.fit.balance_db);
            trim.gain *= std::pow(over_mean(one.fit.balance_db) / over_mean(other->fit.balance_db), amount);
        }
        return trim;
    }

    /// The most by which two layers differ in any octave that counts.
    static double contrast_db(const FittedRegion& soft, const Layer& lower, const FittedRegion& loud,
                              const Layer& upper) {
        const auto levels = [&](const FittedRegion& one, const Layer& layer) {
            const Eigen::ArrayXd floored =
                one.fit.octaves.array() + from_db(2 * faintest_octave_db) * one.fit.octaves.sum();
            return (10 * floored.log10() + to_db(layer.trim.gain * layer.dynamics.amplitude(lower.loudest) + 1e-10))
                .eval();
        };
        return (levels(loud, upper) - levels(soft, lower)).abs().maxCoeff();
    }

    /// The blend takes the lower half of the louder layer first, and then the upper half of the softer one.
    static void make_way_for_blend(Layer& soft, Layer& loud, int middle_of_soft, double contrast_db) {
        const int steps = std::max(shortest_blend, static_cast<int>(std::min(contrast_db / steepest_blend_db, 127.0)));
        const int middle_of_loud = (loud.softest + loud.loudest) / 2;
        loud.softest = std::clamp(soft.loudest + steps, loud.softest, middle_of_loud);
        soft.loudest = std::clamp(loud.softest - steps,
                                  std::min(soft.loudest, std::max(soft.softest, middle_of_soft + 1)), soft.loudest);
    }

    const std::vector<FittedRegion>& regions_;
    double release_per_s_;
    std::map<std::tuple<ModelPtr, float, float>, ModelPtr> variants_;
};

} // namespace

Instrument instrument_of(const std::vector<FittedRegion>& regions) {
    Keymap keymap(regions);
    Instrument instrument;
    Settings& settings = instrument.settings;
    // The recordings have all that these would add.
    settings.controls.even = Even::off;
    settings.controls.track = 1;
    settings.keyboard.hardness = {1, 1};
    settings.keyboard.release_per_s = keymap.release_per_s();
    for (int key = 0; key <= 127; ++key)
        if (Zone zone = keymap.zone_for(key); !zone.layers.empty()) {
            for (const Layer& layer : zone.layers) // Just enough for the takes to come in turn
                settings.keyboard.vary = layer.takes.size() > 1 ? 0.01 : settings.keyboard.vary;
            instrument.zones.push_back(std::move(zone));
        }
    return instrument;
}

} // namespace modal::fit
