#include "../fit.hpp"

#include "background.hpp"
#include "dense.hpp"
#include "estimators.hpp"
#include "models.hpp"
#include "pitch.hpp"
#include "search.hpp"
#include "swell.hpp"
#include "take.hpp"

#include <algorithm>

namespace modal {
namespace {

using namespace fit;

/// Enough to keep the hit's own skirts out of what is taken for rumble.
constexpr Index modes_over_rumble = 24;

std::optional<Poles> estimate(const Sound& sound, Band band, double rate_hz, const FitOptions& options,
                              Progress progress) {
    switch (options.method) {
    case FitMethod::peaks:
        return poles_by_peaks(sound, band, options.most_modes);
    case FitMethod::prony:
        return poles_by_prony(sound, options.most_modes, progress);
    case FitMethod::pencil:
        return poles_by_pencil(sound, band, options.most_modes, rate_hz, progress);
    default:
        return std::nullopt;
    }
}

/// The onset's threshold is passed a few samples late. Starts the modes as much earlier as they explain the sound.
Index trace_back(const Matrix& sound, Index start, double tolerance, Index most, Modes& modes) {
    for (const Index earliest = std::max<Index>(0, start - most); start > earliest; --start) {
        const Matrix gains = later(modes, -1).gains;
        Eigen::RowVectorXd sample = Eigen::RowVectorXd::Zero(gains.cols());
        for (Index k = 0; k < count(modes.poles); ++k)
            sample += gains.row(2 * k);
        if (largest(sample - sound.row(start - 1)) > tolerance || gains.norm() > 1.5 * modes.gains.norm())
            break;
        modes.gains = gains;
    }
    return start;
}

Attack attack_of(const Matrix& remainder, double rate_hz, double length_s) {
    const auto fade = static_cast<Index>(std::ceil(0.01 * rate_hz));
    Matrix samples = remainder.topRows(
        std::min({remainder.rows(), static_cast<Index>(std::ceil(length_s * rate_hz)) + fade, limits::attack_samples}));
    for (Index n = 0; n < std::min(fade, samples.rows()); ++n)
        samples.row(samples.rows() - 1 - n) *=
            std::pow(std::sin(pi / 2 * static_cast<double>(n) / static_cast<double>(fade)), 2);
    return {rate_hz, 1, std::make_shared<const Matrix>(std::move(samples))};
}

/// Finds the few modes of a take, and takes out of it what proves to be no part of the hit.
class SparseFit {
public:
    SparseFit(Take& take, double rate_hz, const FitOptions& options)
        : take_(take), rate_hz_(rate_hz), options_(options),
          peak_(largest(take.part())), band_{two_pi * options.low_hz / rate_hz, two_pi * options.high_hz / rate_hz} {}

    Fit run(Progress progress) {
        if (take_.rumble_hz > 0)
            take_out_rumble(progress.part(0, 0.1));
        Fit fit;
        if (options_.poles_of) {
            fit.model = with_fitted_gains(
                sound(), without_dormant(with_loops_as_modes(*options_.poles_of)), rate_hz_, peak_,
                [&](Complex s) { return band_.holds(s) && s.imag() <= pi; }, solution_, progress);
        } else {
            find_modes(progress.part(0.1, 0.9));
            take_out_hum(progress.part(0.9, 1));
            solution_ = without_swell(sound(), solution_, to_samples(0.25), progress.part(1, 1));
            static_cast<Modes&>(solution_) = without_drift(solution_, take_.end - take_.start);
            if (!options_.start_s) {
                const double noise = std::sqrt(solution_.residual / static_cast<double>(take_.part().size()));
                take_.start = trace_back(take_.sound / peak_, take_.start, std::min(0.02, 1e-4 + 5 * noise),
                                         to_samples(0.005), solution_);
            }
            fit.model = to_instrument(solution_, rate_hz_, peak_);
        }
        const Matrix recorded = take_.part().rowwise() + take_.offset;
        fit.remainder = peak_ * Sound(recorded / peak_, 0).remainder(solution_);
        fit.residual_db = to_db(fit.remainder.stableNorm() / recorded.stableNorm());
        fit.needs_dense = !options_.poles_of && !is_limited() && fit.residual_db > poor_residual_db &&
                          8 * fit.model.modes() >= 7 * std::max<Index>(16, options_.most_modes);
        return fit;
    }

private:
    Index to_samples(double time_s) const { return std::lround(time_s * rate_hz_); }
    bool is_limited() const { return band_.low > 0 || band_.high < pi; }
    Band over_rumble() const { return {std::max(band_.low, two_pi * take_.rumble_hz / rate_hz_), band_.high}; }
    Sound sound() const { return {take_.part() / peak_, least_decay(take_.end - take_.start, rate_hz_)}; }

    void find_modes(Progress progress) {
        const Sound whole = sound();
        const std::unique_ptr<Target> rest =
            is_limited() ? without_other_bands(whole, band_, progress.part(0, 0.1)) : nullptr;
        const Sound& target = rest ? static_cast<const Sound&>(*rest) : whole;
        const std::optional<Poles> pool = estimate(target, over_rumble(), rate_hz_, options_, progress.part(0, 0.7));
        solution_ = search(target, over_rumble(), options_.most_modes, pool,
                           progress.part(pool   ? 0.7
                                         : rest ? 0.1
                                                : 0,
                                         1));
        require_modes(solution_);
    }

    void take_out_rumble(Progress progress) {
        const Sound whole = sound();
        const Sound high(whole.samples() - rumble_in(whole.samples(), take_.rumble_hz, rate_hz_),
                         least_decay(whole.values(), rate_hz_));
        Modes modes = rough_search(high, over_rumble(), {}, modes_over_rumble, progress);
        std::vector<Index> tones; // Broad modes only mend the edge of the filter
        for (Index k = 0; k < count(modes.poles); ++k)
            if (modes.poles[k].imag() + 4 * modes.poles[k].real() > 1.2 * two_pi * take_.rumble_hz / rate_hz_)
                tones.push_back(k);
        take_.part() -= peak_ * rumble_in(whole.remainder(part_of(modes, tones)), take_.rumble_hz, rate_hz_);
    }

    void take_out_hum(Progress progress) {
        const Matrix hit = take_.part() / peak_;
        const std::vector<double> hum = find_hum(solution_, hit, take_.lead() / peak_, rate_hz_);
        if (hum.empty())
            return;
        const Matrix tones = hum_in(hit, solution_, hum);
        take_.part() -= peak_ * tones;
        add_note(&take_.notes, "a steady hum at ", format_number(hum[0] * rate_hz_ / two_pi, 4), " Hz",
                 hum.size() > 1 ? words(" and ", count(hum) - 1, " more of its tones are") : " is", " left out");
        find_modes(progress);
        static_cast<Modes&>(solution_) = without_traces(solution_, hum, tones);
    }

    Take& take_;
    double rate_hz_;
    const FitOptions& options_;
    double peak_;
    Band band_;
    Solution solution_;
};

void name_pitch(Fit& fit, const FitOptions& options) {
    if (options.pitch_hz) {
        fit.model.fundamental_hz = *options.pitch_hz;
    } else if (!options.poles_of && !is_dense(options)) {
        const std::optional<HeardPitch> heard = heard_pitch(fit.model);
        fit.model.fundamental_hz = heard ? heard->freq_hz : fit.model.fundamental_hz;
        fit.unsure_of_pitch = !heard || !heard->sure;
        if (fit.unsure_of_pitch)
            add_note(&fit.notes, "the pitch is unsure: ", format_number(fundamental_hz(fit.model), 5), " Hz is taken",
                     heard && heard->rival_hz > 0 ? words(", but it may be ", format_number(heard->rival_hz, 5)) : "",
                     "; 'pitch HZ' names the note");
    }
}

} // namespace

Fit fit_recording(const Matrix& recording, double rate_hz, const FitOptions& options, Progress progress) {
    validate(options);
    require_fit_length(recording.rows(), rate_hz, options);
    if (recording.cols() % options.inputs != 0)
        fail("the sound's ", recording.cols(), " channels cannot be shared among ", options.inputs, " inputs");
    if (2 * options.low_hz >= rate_hz)
        fail("the range starts above Nyquist, which is ", rate_hz / 2, " Hz");
    Take take = find_take(recording, rate_hz, options, progress.part(0, 0.05));
    Fit fit = is_dense(options) ? fit_dense(take.part(), rate_hz, options, progress.part(0.05, 1))
                                : SparseFit(take, rate_hz, options).run(progress.part(0.05, 1));
    fit.onset_s = static_cast<double>(take.start) / rate_hz;
    fit.hits = take.hits;
    fit.notes = take.notes;
    name_pitch(fit, options);
    note_if_poor(fit);
    fit.model = with_inputs(fit.model, options.inputs);
    if (options.attack_s > 0 && !is_dense(options))
        fit.model.attacks = {attack_of(fit.remainder.leftCols(fit.model.outputs()), rate_hz, options.attack_s)};
    return fit;
}

} // namespace modal
