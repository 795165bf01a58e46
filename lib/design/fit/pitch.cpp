// Each kind of instrument has a pattern of partials. Every pattern is tried with each of the strongest tones as each of
// its partials. The score is how much likelier all tones then are than by chance, less a price for missing partials.
#include "pitch.hpp"

#include "tones.hpp"

#include <algorithm>

namespace modal::fit {
namespace {

constexpr Index most_anchors = 10;
constexpr Index highest_anchor = 16;
constexpr double lowest_pitch_hz = 24;
/// By chance, a tone lies anywhere within so many nepers of frequency: about seven octaves.
constexpr double span_of_chance = 5;
/// The part of the tones that belong to no pattern. With less, a faint tone under the note pulls the pitch down.
constexpr double stray_part = 0.05;
/// How far a partial of a string may lie from its place, as a part of its frequency.
constexpr double string_spread = 0.004;
/// A pitch is sure if its score is so high, and so far above that of any other.
constexpr double sure_score = 1;
constexpr double sure_lead = 0.25;

struct Slot {
    double ratio;  ///< To the pitch
    double chance; ///< That a tone is this partial
    double spread;

    double distance(double tone_ratio) const { return std::abs(std::log(tone_ratio / ratio)) / spread; }
};

struct Pattern {
    std::vector<Slot> slots; ///< By rising ratio
    Index naming = 0;        ///< The slot that sets the pitch, if a tone fills it
    double overtones = 0.03; ///< The density, in each neper, of further tones over the first slot
    double least_pitch_hz = lowest_pitch_hz;
    bool series = false;       ///< It should have no gaps up to where its tones end
    double price_of_first = 0; ///< For the share of the tones that are in its first slot
};

Pattern pattern_of(const std::vector<double>& ratios, const std::vector<double>& chances, double spread, Index naming) {
    Pattern pattern{{}, naming};
    for (std::size_t k = 0; k < ratios.size(); ++k)
        pattern.slots.push_back({ratios[k], chances[k], spread});
    return pattern;
}

Pattern stiff_string(double stiffness) {
    Pattern pattern;
    for (int partial = 1; partial <= 64; ++partial) {
        const double number = partial;
        const double stretch = stiffness * number * number;
        pattern.slots.push_back(
            {partial_ratio(number, stiffness), 0.3 / number, string_spread + 0.05 * stretch / (1 + stretch)});
    }
    // Only short strings are very stiff.
    pattern.least_pitch_hz = stiffness > 1.2e-3 ? 400 * std::pow(stiffness / 1.2e-3, 2.0 / 3) : lowest_pitch_hz;
    pattern.series = true;
    return pattern;
}

/// The modes of a free bar or tube, which shear compresses, with mode `reference` at `ratio`.
std::vector<double> free_bar(double shear, Index reference, double ratio) {
    std::vector<double> ratios{3.011, 5, 7, 9, 11, 13, 15, 17, 19};
    for (double& value : ratios)
        value *= value / std::sqrt(1 + shear * value * value);
    const double scale = ratio / ratios[reference];
    for (double& value : ratios)
        value *= scale;
    return ratios;
}

std::vector<Pattern> all_patterns() {
    // A glass, a pan or a tuned bar: a tone, and anything over it.
    std::vector<Pattern> patterns{{{{1, 0.3, string_spread}}, 0, 0.23}, stiff_string(0)};
    for (int step = 0; step < 24; ++step)
        patterns.push_back(stiff_string(1e-5 * std::pow(1.4, step)));
    for (const double shear : {0.0, 0.001, 0.002, 0.004, 0.007, 0.012})
        patterns.push_back(
            pattern_of(free_bar(shear, 0, 1), {0.4, 0.22, 0.13, 0.08, 0.06, 0.04, 0.03, 0.02, 0.02}, 0.012, 0));
    // A tubular bell is heard an octave under its fourth mode, and a church bell an octave under its nominal.
    for (int step = 0; step <= 10; ++step) {
        patterns.push_back(
            pattern_of(free_bar(0.0003 * step, 3, 2), {0.02, 0.07, 0.15, 0.25, 0.2, 0.14, 0.08, 0.05, 0.04}, 0.008, 3));
        patterns.back().price_of_first = 5; // If the lowest mode is heard well, it is the pitch, as on a bar
    }
    patterns.push_back(
        pattern_of({0.5, 1, 1.2, 1.5, 2, 2.5, 3, 4}, {0.15, 0.15, 0.2, 0.05, 0.25, 0.05, 0.1, 0.05}, 0.015, 4));
    // A kettledrum.
    patterns.push_back(pattern_of({1, 1.49, 1.98, 2.44, 2.89}, {0.35, 0.3, 0.2, 0.1, 0.05}, 0.015, 0));
    return patterns;
}

/// `filled` has the shares of the tones in each slot.
double price_of_gaps(const Pattern& pattern, const Vector& filled) {
    double missing = 0;
    if (!pattern.series) {
        for (Index k = 0; k < filled.size(); ++k)
            missing += filled(k) > 0 ? 0 : pattern.slots[k].chance;
        return 1.25 * missing;
    }
    Index slots = 0;
    for (double sum = 0; slots < filled.size() && sum < 0.8 * filled.sum(); sum += filled(slots++))
        missing += filled(slots) > 0 ? 0 : 1;
    return 2.5 * missing / static_cast<double>(std::max<Index>(1, slots));
}

struct Guess {
    double freq_hz;
    double score;
};

Guess try_pattern(const Pattern& pattern, double pitch_hz, const std::vector<Tone>& tones) {
    Guess guess{pitch_hz, 0};
    Vector filled = Vector::Zero(count(pattern.slots));
    for (const Tone& tone : tones) {
        const double ratio = tone.freq_hz / pitch_hz;
        auto slot = std::partition_point(pattern.slots.begin(), pattern.slots.end() - 1,
                                         [&](const Slot& other) { return other.ratio < ratio; });
        if (slot != pattern.slots.begin() && slot[-1].distance(ratio) < slot->distance(ratio))
            --slot;
        const double distance = slot->distance(ratio);
        const double density = slot->chance * std::exp(-distance * distance / 2) / (slot->spread * std::sqrt(two_pi)) +
                               (ratio > 1.16 * pattern.slots[0].ratio ? pattern.overtones : 0);
        guess.score += tone.share * std::log(stray_part + span_of_chance * density);
        const Index place = slot - pattern.slots.begin();
        if (distance < 2 && place == pattern.naming && filled(place) == 0)
            guess.freq_hz = tone.freq_hz / slot->ratio;
        filled(place) += distance < 2 ? tone.share : 0;
    }
    guess.score -= price_of_gaps(pattern, filled) + pattern.price_of_first * filled(0);
    return guess;
}

} // namespace

std::optional<HeardPitch> heard_pitch(const Model& model) {
    const std::vector<Tone> tones = tones_of(model);
    std::vector<Guess> guesses;
    for (const Pattern& pattern : all_patterns())
        for (Index anchor = 0; anchor < std::min(most_anchors, count(tones)); ++anchor)
            for (Index slot = 0; slot < std::min(highest_anchor, count(pattern.slots)); ++slot)
                if (const double pitch_hz = tones[anchor].freq_hz / pattern.slots[slot].ratio;
                    pitch_hz >= pattern.least_pitch_hz)
                    guesses.push_back(try_pattern(pattern, pitch_hz, tones));
    if (guesses.empty())
        return std::nullopt;
    std::stable_sort(guesses.begin(), guesses.end(), [](const Guess& a, const Guess& b) { return a.score > b.score; });
    const Guess best = guesses[0];
    const auto rival = std::find_if(guesses.begin(), guesses.end(), [&](const Guess& guess) {
        return std::abs(std::log2(guess.freq_hz / best.freq_hz)) > 0.07;
    });
    if (rival == guesses.end())
        return HeardPitch{best.freq_hz, 0, best.score > sure_score};
    return HeardPitch{best.freq_hz, rival->freq_hz, best.score > std::max(sure_score, rival->score + sure_lead)};
}

} // namespace modal::fit
