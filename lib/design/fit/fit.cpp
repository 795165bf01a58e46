#include "../fit.hpp"

#include "estimators.hpp"
#include "extent.hpp"
#include "search.hpp"
#include "spectrum.hpp"

#include <algorithm>
#include <numeric>

namespace modal {
namespace {

using namespace fit;

constexpr Index least_samples = 16;
constexpr Index least_points = 8;
/// More points than this are thinned, except around their peaks.
constexpr Index most_fitted_points = 6000;

/// `unit` is the target's unit of frequency, in rad/s.
Model to_model(const Modes& modes, double unit, double scale) {
    Model model;
    model.input_gains.setOnes(count(modes.poles), 1);
    model.output_gains.resize(count(modes.poles), modes.gains.cols());
    for (Index k = 0; k < count(modes.poles); ++k) {
        model.poles.push_back({modes.poles[k].imag() * unit / two_pi, 0 - modes.poles[k].real() * unit});
        model.output_gains.row(k) = scale * (modes.gains.row(2 * k) + Complex(0, 1) * modes.gains.row(2 * k + 1));
    }
    return model;
}

/// By rising frequency. The lowest mode is often a faint rumble, so the lowest strong one is named as the fundamental.
Model to_instrument(const Modes& modes, double unit, double scale) {
    Model model = to_model(modes, unit, scale);
    model = select_modes(model, order_by_frequency(model));
    Vector energies = model.output_gains.rowwise().squaredNorm();
    for (Index k = 0; k < model.modes(); ++k) // A mode that dies within a few cycles has no pitch
        energies(k) *= model.poles[k].freq_hz > model.poles[k].decay_per_s ? 1 / model.poles[k].decay_per_s : 0;
    const double least = 0.003 * largest(energies);
    const Index first = std::find_if(energies.begin(), energies.end(), [&](double energy) { return energy > least; }) -
                        energies.begin();
    if (first > 0 && first < model.modes())
        model.fundamental_hz = model.poles[first].freq_hz;
    return model;
}

void require_modes(const Modes& modes) {
    if (modes.poles.empty())
        fail("no resonance stands out of the noise; check the range, and that the sound rings");
}

/// The given model with the fitted gains: its poles stay bit for bit, and those that could not be fitted are silent.
template <class Usable>
Model with_fitted_gains(const Target& target, const Model& given, double unit, double scale, const Usable& usable,
                        Solution& solution, Progress progress) {
    Poles poles;
    std::vector<Index> fitted;
    for (Index k = 0; k < given.modes(); ++k)
        if (const Complex s = given.poles[k].s() / unit; usable(s)) {
            poles.push_back(s);
            fitted.push_back(k);
        }
    if (poles.empty())
        fail("the model has no mode within the range of the measurement");
    solution = fit_gains(target, poles, progress);
    Model model;
    model.poles = given.poles;
    model.input_gains.setOnes(given.modes(), 1);
    model.output_gains.setZero(given.modes(), solution.gains.cols());
    model.output_gains(fitted, Eigen::indexing::all) = to_model(solution, unit, scale).output_gains;
    return model;
}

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

} // namespace

void validate(const FitOptions& options) {
    if (options.most_modes < 1 || options.most_modes > limits::fit_modes)
        fail("the count must be from 1 to the limit of ", limits::fit_modes, " modes");
    if (!(options.low_hz >= 0 && options.low_hz < options.high_hz))
        fail("the range must go from 0 Hz or more to a higher frequency");
    if (options.start_s && !(*options.start_s >= 0))
        fail("the start must not be negative");
    if (options.length_s && !(*options.length_s > 0 && *options.length_s <= limits::fit_s))
        fail("the length must be above 0 and within the limit of ", limits::fit_s, " s");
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
    const Index end =
        options.length_s ? std::min(sound.rows(), start + to_samples(*options.length_s))
                         : std::min(sound.rows(), std::max(find_end(sound, start, rate_hz), start + 4 * least_samples));
    const Index length = end - start;
    if (length < least_samples)
        fail("only ", length, " samples follow the start; it needs at least ", least_samples);
    const Matrix part = sound.middleRows(start, length);
    require_change(part);
    const double peak = largest(part);
    const Band band{two_pi * options.low_hz / rate_hz, two_pi * options.high_hz / rate_hz};
    if (band.low >= pi)
        fail("the range starts above Nyquist, which is ", rate_hz / 2, " Hz");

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
    }
    const Sound fitted(recording.middleRows(start, end - start) / peak, 0);
    const Matrix remainder = fitted.remainder(solution);
    fit.residual_db = to_db(std::sqrt(remainder.squaredNorm() / fitted.energy()));
    fit.remainder = peak * remainder;
    fit.onset_s = static_cast<double>(start) / rate_hz;
    return fit;
}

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
    const Spectrum target(angles, values);
    Fit fit;
    Solution solution;
    if (options.poles_of) {
        fit.model = with_fitted_gains(
            target, without_dormant(with_loops_as_modes(*options.poles_of)), 1, peak,
            [&](Complex s) { return s.real() < 0 && s.imag() <= 1.5 * angles.maxCoeff(); }, solution, progress);
    } else {
        solution = search(target, {two_pi * options.low_hz, two_pi * options.high_hz},
                          std::min(options.most_modes, count(points) / 3), std::nullopt, progress);
        require_modes(solution);
        fit.model = to_instrument(solution, 1, peak);
    }
    const ComplexVector remainder = values - target.response(solution);
    const double constant = remainder.real().mean();
    fit.model.timebase = Timebase::continuous;
    fit.model.tap(0)(0) = peak * constant;
    fit.residual_db = to_db((remainder.array() - constant).matrix().norm() / values.norm());
    return fit;
}

} // namespace modal
