#include "../fit.hpp"

#include "alignment.hpp"
#include "minimum_phase.hpp"
#include "models.hpp"
#include "spectrum.hpp"

#include <algorithm>

namespace modal {
namespace {

using namespace fit;

constexpr Index least_points = 8;
/// More points than this are thinned, except around their peaks.
constexpr Index most_fitted_points = 6000;
/// The minimum phase is found with at most this many modes; the points themselves give the rest.
constexpr Index most_phase_modes = 16;
/// A phase that was computed from the magnitude may be off by this much, which must not be fitted.
constexpr double phase_doubt_rad = 0.005;

/// The points in the range by rising frequency, each frequency once.
std::vector<Index> usable_points(const MeasuredResponse& response, const FitOptions& options) {
    std::vector<Index> points;
    for (Index k = 0; k < count(response.freq_hz); ++k) {
        if (!(std::abs(response.freq_hz[k]) < 1e12) || !(std::abs(response.values[k]) < 1e100))
            fail("point ", k, " of the response is not finite");
        if (response.freq_hz[k] >= options.low_hz && response.freq_hz[k] <= options.high_hz)
            points.push_back(k);
    }
    std::stable_sort(points.begin(), points.end(),
                     [&](Index a, Index b) { return response.freq_hz[a] < response.freq_hz[b]; });
    points.erase(std::unique(points.begin(), points.end(),
                             [&](Index a, Index b) {
                                 return response.freq_hz[b] - response.freq_hz[a] <=
                                        1e-12 * response.freq_hz[b] + 1e-12;
                             }),
                 points.end());
    if (count(points) < least_points)
        fail("the response has ", points.size(), " different frequencies in the range; it needs at least ",
             least_points);
    if (count(points) <= most_fitted_points)
        return points;
    const Index stride = 1 + 3 * count(points) / (2 * most_fitted_points);
    const auto height = [&](Index k) { return std::norm(response.values[points[k]]); };
    std::vector<Candidate> peaks;
    for (Index k = 1; k + 1 < count(points); ++k)
        if (height(k) > height(k - 1) && height(k) >= height(k + 1))
            peaks.push_back({static_cast<double>(k), height(k)});
    keep_strongest(peaks, most_fitted_points / 9);
    std::vector<bool> at_peak(points.size(), false);
    for (const Candidate& peak : peaks)
        std::fill_n(at_peak.begin() + static_cast<Index>(peak.pole.real()) - 1, 3, true);
    std::vector<Index> thinned;
    for (Index k = 0; k < count(points); ++k)
        if (k % stride == 0 || at_peak[k])
            thinned.push_back(points[k]);
    return thinned;
}

/// The modes that make the fit rise by more than 3 dB between two points, over both the data and itself at those.
std::vector<Index> unseen_peaks(const Vector& angles, const ComplexVector& values, const Modes& modes) {
    const ComplexVector fitted = response_of(modes, angles);
    const double constant = (values - fitted).real().mean();
    const Vector known = values.cwiseAbs().cwiseMax((fitted.array() + constant).abs().matrix());
    const Index gaps = angles.size() - 1;
    std::vector<Index> culprits;
    constexpr int parts = 8;
    for (int part = 1; part < parts; ++part) {
        const Vector between = angles.head(gaps) + (angles.tail(gaps) - angles.head(gaps)) * part / parts;
        const Vector heights = (response_of(modes, between).array() + constant).abs();
        for (Index n = 0; n < gaps; ++n) {
            if (heights(n) <=
                from_db(2.8) * std::max(known(n), known(n + 1))) // With room for what lies between the parts
                continue;
            const auto nearer = [&](Complex a, Complex b) {
                return std::norm(a - Complex(0, between(n))) < std::norm(b - Complex(0, between(n)));
            };
            culprits.push_back(std::min_element(modes.poles.begin(), modes.poles.end(), nearer) - modes.poles.begin());
        }
    }
    std::sort(culprits.begin(), culprits.end());
    culprits.erase(std::unique(culprits.begin(), culprits.end()), culprits.end());
    return culprits;
}

/// The data hardly show how long a mode beyond their ends rings. If it costs little, it rings no longer than most
/// inside.
Solution with_outer_modes_damped(const Spectrum& target, const Vector& angles, Solution solution, Progress progress) {
    const auto is_inside = [&](Complex pole) {
        return pole.imag() >= angles(0) && pole.imag() <= angles(angles.size() - 1);
    };
    std::vector<double> decays;
    for (const Complex pole : solution.poles)
        if (is_inside(pole))
            decays.push_back(-pole.real());
    if (decays.empty())
        return solution;
    const double usual = median(decays);
    Poles poles = solution.poles;
    for (Complex& pole : poles)
        if (!is_inside(pole))
            pole.real(std::min(pole.real(), -usual));
    if (poles == solution.poles)
        return solution;
    Solution damped = fit_gains(target, poles, progress);
    return damped.residual < 1.5 * solution.residual ? damped : solution;
}

/// One reading of the measurement, and its modes.
struct Attempt {
    ComplexVector values;
    Solution solution;
    Model model;
};

Attempt attempt(const Vector& angles, ComplexVector values, double peak, double doubt_rad, const FitOptions& options,
                Progress progress) {
    Attempt result{std::move(values), {}, {}};
    Solution& solution = result.solution;
    const Spectrum target(angles, result.values,
                          doubt_rad > 0 ? Vector(doubt_rad * result.values.cwiseAbs()) : Vector());
    if (options.poles_of) {
        result.model = with_fitted_gains(
            target, without_dormant(with_loops_as_modes(*options.poles_of)), 1, peak,
            [&](Complex s) { return s.real() < 0 && s.imag() <= 1.5 * angles.maxCoeff(); }, solution, progress);
        return result;
    }
    solution = search(target, {two_pi * options.low_hz, two_pi * options.high_hz},
                      std::min(options.most_modes, angles.size() / 3), std::nullopt, progress);
    solution = with_outer_modes_damped(target, angles, solution, progress);
    for (int round = 0; round < 100 && !solution.poles.empty(); ++round) {
        const std::vector<Index> culprits = unseen_peaks(angles, result.values, solution);
        if (culprits.empty())
            break;
        Poles poles = solution.poles;
        for (const Index k : culprits)
            poles[k].real(1.15 * poles[k].real());
        solution = fit_gains(target, poles, progress);
    }
    result.model = to_instrument(solution, 1, peak);
    return result;
}

/// The few modes that found the delay may leave it a little off, which all of them can show.
Attempt aligned_attempt(const Vector& angles, const ComplexVector& values, double peak, Alignment& alignment,
                        const FitOptions& options, Progress progress) {
    Attempt first = attempt(angles, alignment.undo(angles, values), peak, 0, options, progress.part(0, 0.5));
    const std::optional<double> more_s = delay_for_real_shapes(angles, values, first.solution);
    if (alignment.delay_s == 0 || more_s.value_or(0) == 0)
        return first;
    const Alignment tuned{alignment.conjugated, alignment.delay_s + more_s.value_or(0)};
    Attempt second = attempt(angles, tuned.undo(angles, values), peak, 0, options, progress.part(0.5, 1));
    if (second.solution.residual > 1.2 * first.solution.residual)
        return first;
    alignment = tuned;
    return second;
}

} // namespace

Fit fit_response(const MeasuredResponse& response, const FitOptions& options, Progress progress) {
    validate(options);
    if (response.freq_hz.size() != response.values.size() || count(response.values) > most_response_points)
        fail("the response needs as many values as frequencies, and at most ", most_response_points);
    const std::vector<Index> points = usable_points(response, options);
    const Vector angles = two_pi * Eigen::Map<const Vector>(response.freq_hz.data(), count(response.freq_hz))(points);
    ComplexVector values = Eigen::Map<const ComplexVector>(response.values.data(), count(response.values))(points);
    const double peak = largest(values);
    if ((values.array() - values(0)).abs().maxCoeff() == 0)
        fail("the response is flat, so it has no modes");
    values /= peak;

    const Band band{two_pi * options.low_hz, two_pi * options.high_hz};
    std::optional<Alignment> alignment;
    if (response.has_phase)
        alignment = find_alignment(angles, values, band, progress.part(0, 0.2));
    else
        values = with_fitted_minimum_phase(angles, values.cwiseAbs(), band,
                                           std::min(most_phase_modes, angles.size() / 4), progress.part(0, 0.2));
    Attempt best = attempt(angles, values, peak, response.has_phase ? 0 : phase_doubt_rad, options,
                           progress.part(0.2, alignment ? 0.6 : 1));
    Fit fit;
    // A few modes can be misled, so the whole fit has the last word.
    if (alignment)
        if (Attempt aligned = aligned_attempt(angles, values, peak, *alignment, options, progress.part(0.6, 1));
            is_better(aligned.solution, best.solution, angles.size()) ||
            is_clearly_better(aligned.solution, best.solution)) {
            best = std::move(aligned);
            fit.delay_s = alignment->delay_s;
            fit.conjugated = alignment->conjugated;
        }
    require_modes(best.solution);
    const ComplexVector remainder = best.values - response_of(best.solution, angles);
    const double constant = remainder.real().mean();
    fit.model = std::move(best.model);
    fit.model.timebase = Timebase::continuous;
    fit.model.tap(0)(0) = peak * constant;
    fit.residual_db = to_db((remainder.array() - constant).matrix().norm() / best.values.norm());
    if (options.pitch_hz)
        fit.model.fundamental_hz = *options.pitch_hz;
    note_if_poor(fit);
    return fit;
}

} // namespace modal
