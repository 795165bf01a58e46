// The pitch is the lowest strong tone, but for three kinds of sound where the ear is known to hear another: harmonics
// with a weak fundamental, a tubular bell, and a church bell's hum.
#include "pitch.hpp"

namespace modal::fit {
namespace {

/// Modes so close that they are heard as one.
struct Tone {
    double freq_hz;
    double energy;
    double weight; ///< In the frequency of a tone, where what rings longer counts for more

    double loudness() const { return std::pow(energy, 0.3); } // Stevens' law
};

class Tones {
public:
    explicit Tones(const Model& model) {
        constexpr double listening_s = 0.3;
        constexpr double bass_hz = 60; // The ear loses what is under it
        std::vector<Tone> modes;
        for (Index k = 0; k < model.modes(); ++k)
            if (const auto [freq_hz, decay_per_s] = model.poles[k]; freq_hz > std::max(20.0, 5 * decay_per_s))
                modes.push_back({freq_hz,
                                 model.output_gains.row(k).squaredNorm() *
                                     -std::expm1(-2 * listening_s * (decay_per_s + 1e-6)) / (decay_per_s + 1e-6) /
                                     (1 + std::pow(bass_hz / freq_hz, 4)),
                                 1 / (decay_per_s + 0.5)});
        std::sort(modes.begin(), modes.end(), [](const Tone& a, const Tone& b) { return a.energy > b.energy; });
        for (Tone mode : modes) {
            mode.weight *= mode.energy;
            if (mode.energy <= 1e-4 * modes[0].energy || count(tones_) == 64)
                break;
            const auto same = std::find_if(tones_.begin(), tones_.end(), [&](const Tone& tone) {
                return std::abs(tone.freq_hz / mode.freq_hz - 1) < 0.04;
            });
            if (same == tones_.end()) {
                tones_.push_back(mode);
                continue;
            }
            same->energy += mode.energy;
            same->weight += mode.weight;
            same->freq_hz += (mode.freq_hz - same->freq_hz) * mode.weight / same->weight;
        }
        for (const Tone& tone : tones_) {
            strongest_ = std::max(strongest_, tone.energy);
            total_ += tone.loudness();
        }
    }

    const std::vector<Tone>& all() const { return tones_; }
    bool is_within(const Tone& tone, double db) const { return tone.energy >= strongest_ * std::pow(10, -db / 10); }
    /// Its part of the whole loudness.
    double share(const Tone& tone) const { return tone.loudness() / total_; }
    /// The part of the tone within `tolerance` of this frequency; 0 if there is none.
    double share_near(double freq_hz, double tolerance) const {
        for (const Tone& tone : tones_)
            if (std::abs(tone.freq_hz / freq_hz - 1) < tolerance)
                return share(tone);
        return 0;
    }

private:
    std::vector<Tone> tones_;
    double strongest_ = 0;
    double total_ = 0;
};

/// A tubular bell is heard an octave under its fourth mode. Its modes are a free bar's, a little compressed.
std::optional<double> chime_pitch_hz(const Tones& tones, double lowest_hz) {
    for (const Tone& fourth : tones.all())
        for (int step = 0; step < 16 && lowest_hz > 0.55 * fourth.freq_hz; ++step) {
            double sum = tones.share(fourth);
            int found = 0;
            for (const double odd : {11, 13, 15, 17}) {
                const double share = tones.share_near(fourth.freq_hz * std::pow(odd / 9, 2 - 0.01 * step), 0.012);
                sum += share;
                found += share > 0 ? 1 : 0;
            }
            if (found == 4 && sum > 0.3)
                return fourth.freq_hz / 2;
        }
    return std::nullopt;
}

/// The highest pitch of which nearly all tones are harmonics, if this one is such a harmonic.
double missing_fundamental_hz(const Tones& tones, double lowest_hz) {
    double own = 0;
    for (int number = 1; number <= 6 && lowest_hz / number > 25; ++number) {
        const double root_hz = lowest_hz / number;
        double explained = 0;
        int new_tones = 0;
        for (const Tone& tone : tones.all()) {
            const double place = tone.freq_hz / root_hz;
            const double harmonic = std::round(place);
            // A stiff string's upper partials are sharp, and above the twelfth they tell nothing.
            if (harmonic > 12 || (harmonic >= 1 && std::abs(place - harmonic) < std::min(0.012 * harmonic, 0.08)))
                explained += harmonic > 12 ? tones.share(tone) / 2 : tones.share(tone);
            else
                continue;
            new_tones += harmonic <= 12 && std::fmod(harmonic, number) != 0 ? 1 : 0;
        }
        if (number == 1)
            own = explained;
        else if (explained > 0.7 && explained > own + 0.15 && new_tones >= 3)
            return root_hz;
    }
    return lowest_hz;
}

} // namespace

std::optional<double> heard_pitch_hz(const Model& model) {
    const Tones tones(model);
    double lowest_hz = infinity;
    for (const Tone& tone : tones.all())
        if (tones.is_within(tone, 11))
            lowest_hz = std::min(lowest_hz, tone.freq_hz);
    if (lowest_hz == infinity)
        return std::nullopt;
    if (const std::optional<double> chime_hz = chime_pitch_hz(tones, lowest_hz))
        return chime_hz;
    // Over a hum, a church bell has its prime, a minor third above that, and the nominal, which sets the pitch.
    for (const Tone& nominal : tones.all())
        if (std::abs(nominal.freq_hz / lowest_hz - 4) < 0.2 && tones.is_within(nominal, 11) &&
            tones.share_near(0.6 * nominal.freq_hz, 0.025) > 0.05 && tones.share_near(0.5 * nominal.freq_hz, 0.05) > 0)
            return nominal.freq_hz / 2;
    return missing_fundamental_hz(tones, lowest_hz);
}

} // namespace modal::fit
