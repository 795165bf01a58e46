#include "take.hpp"

#include "background.hpp"
#include "clipping.hpp"
#include "extent.hpp"
#include "hits.hpp"

namespace modal::fit {
namespace {

void require_change(const Matrix& sound) {
    if (largest(sound.rowwise() - sound.row(0)) == 0)
        fail(sound.isZero(0) ? "the sound is silent" : "the sound is a constant", ", so it has no modes");
}

void require_sound(const Matrix& sound) {
    require_ports(1, sound.cols());
    for (Index n = 0; n < sound.rows(); ++n)
        if (!(sound.row(n).array().abs() < 1e100).all())
            fail("sample ", n, " is not finite");
    if (sound.rows() < least_samples)
        fail("the sound has ", sound.rows(), " samples; it needs at least ", least_samples);
    require_change(sound);
}

std::string in_ms(Index samples, double rate_hz) {
    return words(std::lround(1000 * static_cast<double>(samples) / rate_hz), " ms");
}

Index choose_hit(const Hits& hits, const Mask& clipped, std::optional<Index> start, const FitOptions& options) {
    const Index last = count(hits.all) - 1;
    Index chosen = 0;
    if (start) {
        while (chosen < last && hits.all[chosen].to <= *start)
            ++chosen;
        return chosen;
    }
    if (options.hit.value_or(0) > last)
        fail("there is no hit ", options.hit.value_or(0), ": the sound has ", last + 1,
             ", and they are counted from 0");
    const auto merit = [&](const Hit& hit) {
        return hit.merit * (clipped.middleRows(hit.from, hit.to - hit.from).any() ? 0.02 : 1);
    };
    for (Index k = 1; k <= last; ++k)
        chosen = merit(hits.all[k]) > merit(hits.all[chosen]) ? k : chosen;
    return options.hit.value_or(chosen);
}

/// Sets the start and the end.
void delimit(Take& take, const Mask& clipped, double rate_hz, const FitOptions& options, Progress progress) {
    const Index rows = take.sound.rows();
    const auto to_samples = [&](double time_s) {
        return static_cast<Index>(std::min(std::round(time_s * rate_hz), static_cast<double>(rows)));
    };
    const std::optional<Index> given = options.start_s ? std::optional(to_samples(*options.start_s)) : std::nullopt;
    const Index searched = std::min(rows, given.value_or(0) + to_samples(2 * limits::fit_s));
    const Hits hits = find_hits(take.sound.topRows(searched), rate_hz, is_dense(options), progress);
    // A start that was read off a picture of the wave is a little early or late.
    const Index chosen = choose_hit(hits, clipped, given ? std::optional(*given + to_samples(0.05)) : given, options);
    const Hit& hit = hits.all[chosen];
    take.hits = count(hits.all);
    take.background = hits.all.front().from;
    take.start = given ? *given : find_onset(take.sound.topRows(hit.to), hit.from, rate_hz);
    if (is_dense(options) && !given) // A direct sound rings a little before its peak
        take.start = std::max<Index>(0, take.start - to_samples(0.0007));
    if (options.length_s) {
        take.end = std::min(rows, take.start + to_samples(*options.length_s));
    } else {
        const Index limit = hit.to > take.start ? hit.to : rows;
        take.end = std::max(find_end(take.sound.topRows(limit), take.start, rate_hz), take.start + 4 * least_samples);
        if (is_dense(options)) // Each band must be seen to meet its own noise floor
            take.end += 2 * (take.end - take.start);
        take.end = std::min(take.end, limit);
    }
    if (take.hits > 1 && !given)
        add_note(&take.notes, "the sound has ", take.hits, " hits; hit ", chosen, ", at ", in_ms(take.start, rate_hz),
                 ", is fitted, and 'hit' chooses another");
    if (hits.noises > 0 && !given)
        add_note(&take.notes,
                 hits.noises == 1 ? "a knock or another noise is" : words(hits.noises, " knocks or other noises are"),
                 " left out");
    else if (!given && take.hits == 1 && largest(take.lead()) > 0.01 * largest(take.part()))
        add_note(&take.notes, "the noise before the hit at ", in_ms(take.start, rate_hz), " is left out");
}

/// Clipping holds the level up, so that the decay after it may look like a fade. So a fade must show in the last
/// `whole` samples alone, which have no clipping. The longer sound places it better, unless it comes soon after the
/// clipping.
std::optional<Index> true_fade(const Matrix& sound, Index whole, double rate_hz) {
    const Index clipping = sound.rows() - whole;
    const std::optional<Index> after = find_fade(sound.bottomRows(whole), rate_hz);
    if (!after || clipping == 0)
        return after;
    const Index overall = find_fade(sound, rate_hz).value_or(0);
    return overall > 3 * clipping ? overall : clipping + *after;
}

} // namespace

double least_decay(Index samples, double rate_hz) {
    return ln_1000 / std::min(90 * static_cast<double>(samples), 100 * rate_hz);
}

Take find_take(const Matrix& recording, double rate_hz, const FitOptions& options, Progress progress) {
    require_sound(recording);
    Take take;
    take.offset = find_offset(recording);
    take.sound = recording.rowwise() - take.offset;
    const Mask clipped = find_clipped(recording);
    delimit(take, clipped, rate_hz, options, progress.part(0, 0.2));
    if (take.end - take.start < least_samples)
        fail("only ", take.end - take.start, " samples follow the start; it needs at least ", least_samples);
    require_change(take.part());
    const Index lost = clipped.middleRows(take.start, take.end - take.start).count();
    if (is_dense(options)) {
        if (lost > 0)
            add_note(&take.notes, lost, " samples are clipped, and are fitted as they are");
        return take;
    }
    const Index whole = whole_at_end(clipped.middleRows(take.start, take.end - take.start));
    if (const std::optional<Index> fade = options.length_s ? std::nullopt : true_fade(take.part(), whole, rate_hz)) {
        take.end = take.start + *fade;
        add_note(&take.notes, "the sound is faded out or damped from ", in_ms(take.end, rate_hz),
                 " on, which is left out");
    }
    if (lost > 0) {
        const double peak = largest(take.part());
        take.part() = peak * without_clipping(take.part() / peak, clipped.middleRows(take.start, take.end - take.start),
                                              least_decay(take.end - take.start, rate_hz), progress.part(0.2, 1));
        add_note(&take.notes, lost, " samples are clipped, and are left out; the peak is taken to have been ",
                 format_number(largest(take.part()), 3));
    }
    if (options.low_hz == 0)
        take.rumble_hz = find_rumble_hz(take.part(), take.lead(), rate_hz);
    if (take.rumble_hz >= options.high_hz)
        take.rumble_hz = 0;
    if (take.rumble_hz > 0)
        add_note(&take.notes, "the rumble under ", take.rumble_hz, " Hz is left out");
    return take;
}

} // namespace modal::fit
