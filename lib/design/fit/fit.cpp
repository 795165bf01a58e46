#include "../fit.hpp"

#include "dense.hpp"
#include "estimators.hpp"
#include "extent.hpp"
#include "models.hpp"
#include "pitch.hpp"
#include "search.hpp"

#include <algorithm>
#include <numeric>

namespace modal {
namespace {

using namespace fit;

constexpr Index least_samples = 16;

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

/// The onset's threshold is passed a few samples late. Starts the modes as much earlier as they explain the sound.
Index trace_back(const Matrix& sound, Index start, double tolerance, Index most, Modes& modes) {
    for (const Index earliest = std::max<Index>(0, start - most); start > earliest; --start) {
        Matrix gains = modes.gains;
        Eigen::RowVectorXd sample = Eigen::RowVectorXd::Zero(gains.cols());
        for (Index k = 0; k < count(modes.poles); ++k) {
            const Complex back = std::exp(-modes.poles[k]);
            gains.middleRows<2>(2 * k) = Eigen::Matrix2d{{back.real(), -back.imag()}, {back.imag(), back.real()}} *
                                         modes.gains.middleRows<2>(2 * k);
            sample += gains.row(2 * k);
        }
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

} // namespace

void validate(const FitOptions& options) {
    if (options.most_modes < 1 || options.most_modes > limits::fit_modes)
        fail("the count must be from 1 to the limit of ", limits::fit_modes,
             " modes; for more, first send 'method dense'");
    if (options.most_dense_modes < 1 || options.most_dense_modes > limits::modes)
        fail("the count must be from 1 to the limit of ", limits::modes, " modes");
    if (!(options.low_hz >= 0 && options.low_hz < options.high_hz))
        fail("the range must go from 0 Hz or more to a higher frequency");
    if (options.start_s && !(*options.start_s >= 0))
        fail("the start must not be negative");
    if (options.length_s && !(*options.length_s > 0 && *options.length_s <= limits::fit_s))
        fail("the length must be above 0 and within the limit of ", limits::fit_s, " s");
    if (!(options.attack_s >= 0 && options.attack_s <= 1))
        fail("the attack must be from 0 to the limit of 1000 ms");
    if (options.poles_of && pole_count(*options.poles_of) > limits::fit_modes)
        fail("the model has ", pole_count(*options.poles_of), " modes; the limit for a fit is ", limits::fit_modes);
    if (options.poles_of && !options.poles_of->blocks.empty())
        fail("the model has coupled blocks, whose poles have no gains of their own");
}

void require_fit_length(Index samples, double rate_hz, const FitOptions& options) {
    require_rate(rate_hz);
    const double length_s = static_cast<double>(samples) / rate_hz - options.start_s.value_or(0);
    if (!options.length_s && length_s > limits::fit_s)
        fail("the sound lasts ", length_s, " s; the limit is ", limits::fit_s,
             " s. Choose a part with 'start' and 'length'");
}

Fit fit_recording(const Matrix& recording, double rate_hz, const FitOptions& options, Progress progress) {
    validate(options);
    require_fit_length(recording.rows(), rate_hz, options);
    require_sound(recording);
    const Matrix sound = recording.rowwise() - find_offset(recording);
    const auto to_samples = [&](double time_s) {
        return static_cast<Index>(std::min(std::round(time_s * rate_hz), static_cast<double>(sound.rows())));
    };
    Index start = options.start_s ? to_samples(*options.start_s) : find_onset(sound, rate_hz);
    const bool dense = options.method == FitMethod::dense && !options.poles_of;
    if (dense && !options.start_s) // A direct sound rings a little before its peak
        start = std::max<Index>(0, start - to_samples(0.0007));
    Index end = options.length_s
                    ? std::min(sound.rows(), start + to_samples(*options.length_s))
                    : std::min(sound.rows(), std::max(find_end(sound, start, rate_hz), start + 4 * least_samples));
    if (dense && !options.length_s) // Each band must be seen to meet its own noise floor
        end = std::min(sound.rows(), start + 3 * (end - start));
    const Index length = end - start;
    if (length < least_samples)
        fail("only ", length, " samples follow the start; it needs at least ", least_samples);
    const Matrix part = sound.middleRows(start, length);
    require_change(part);
    const double peak = largest(part);
    const Band band{two_pi * options.low_hz / rate_hz, two_pi * options.high_hz / rate_hz};
    if (band.low >= pi)
        fail("the range starts above Nyquist, which is ", rate_hz / 2, " Hz");

    if (dense) {
        Fit fit = fit_dense(part, rate_hz, options, progress);
        fit.onset_s = static_cast<double>(start) / rate_hz;
        return fit;
    }

    // A decay much slower than the sound is long cannot be measured, and must not become a ring without end.
    const double longest_t60_s = std::min(90 * static_cast<double>(length) / rate_hz, 100.0);
    const Sound whole(part / peak, ln_1000 / (longest_t60_s * rate_hz));
    Fit fit;
    Solution solution;
    if (options.poles_of) {
        fit.model = with_fitted_gains(
            whole, without_dormant(with_loops_as_modes(*options.poles_of)), rate_hz, peak,
            [&](Complex s) { return band.holds(s) && s.imag() <= pi; }, solution, progress);
    } else {
        const bool limited = band.low > 0 || band.high < pi;
        const std::unique_ptr<Target> rest =
            limited ? without_other_bands(whole, band, progress.part(0, 0.1)) : nullptr;
        const Sound& target = rest ? static_cast<const Sound&>(*rest) : whole;
        const std::optional<Poles> pool = estimate(target, band, rate_hz, options, progress.part(0, 0.7));
        solution = search(target, band, options.most_modes, pool, progress.part(pool ? 0.7 : rest ? 0.1 : 0, 1));
        require_modes(solution);
        if (!options.start_s) {
            const double tolerance =
                std::min(0.02, 1e-4 + 5 * std::sqrt(solution.residual / static_cast<double>(part.size())));
            start = trace_back(sound / peak, start, tolerance, to_samples(0.005), solution);
        }
        fit.model = to_instrument(solution, rate_hz, peak);
        fit.model.fundamental_hz = heard_pitch_hz(fit.model).value_or(fit.model.fundamental_hz);
    }
    const Sound fitted(recording.middleRows(start, end - start) / peak, 0);
    const Matrix remainder = fitted.remainder(solution);
    fit.residual_db = to_db(std::sqrt(remainder.squaredNorm() / fitted.energy()));
    fit.remainder = peak * remainder;
    fit.onset_s = static_cast<double>(start) / rate_hz;
    fit.needs_dense = !options.poles_of && !(band.low > 0 || band.high < pi) && fit.residual_db > -13 &&
                      8 * fit.model.modes() >= 7 * std::max<Index>(16, options.most_modes);
    if (options.attack_s > 0)
        fit.model.attacks = {attack_of(fit.remainder, rate_hz, options.attack_s)};
    return fit;
}

} // namespace modal
