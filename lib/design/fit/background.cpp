#include "background.hpp"

#include "sound.hpp"

#include <Eigen/Cholesky>
#include <array>

namespace modal::fit {
namespace {

constexpr std::array rumble_edges_hz{20.0, 30.0, 45.0, 70.0, 100.0, 150.0};
/// A fainter rumble takes no modes from the hit.
constexpr double least_rumble_db = -30;
/// A shorter lead cannot tell hum from a partial nearby.
constexpr double least_lead_s = 0.08;
/// A mode that fits hum falls by less than this over the hit, in nepers.
constexpr double most_hum_fall = 2;
constexpr double mains_tolerance = 0.004;
constexpr double highest_lone_hum_hz = 190;

/// The power of each bin of a stretch, for each of its samples.
class BandPower {
public:
    BandPower(const Matrix& sound, double rate_hz) {
        const Index size = power_of_two_above(sound.rows());
        const Vector window = hann_window(sound.rows());
        bin_hz_ = rate_hz / static_cast<double>(size);
        power_ =
            Sound(sound, 0).power_spectrum(0, window, size) * 2 / (window.squaredNorm() * static_cast<double>(size));
    }

    double between(double low_hz, double high_hz) const {
        return power_.segment(bin(low_hz), bin(high_hz) - bin(low_hz)).sum();
    }

    bool has_tone_between(double low_hz, double high_hz) const {
        for (Index k = bin(low_hz); k < bin(high_hz); ++k) {
            const Index reach = std::min({k, Index{16}, power_.size() - 1 - k});
            if (reach >= 6 && power_(k) > 40 * median({power_.begin() + k - reach, power_.begin() + k + reach + 1}))
                return true;
        }
        return false;
    }

private:
    Index bin(double freq_hz) const {
        return std::min(power_.size(), static_cast<Index>(std::ceil(freq_hz / bin_hz_)));
    }

    double bin_hz_;
    Vector power_;
};

/// Over all channels.
double amplitude_at(const Matrix& sound, double angle) {
    const Vector window = hann_window(sound.rows());
    return 2 * Sound(window.asDiagonal() * sound, 0).correlate({{0, angle}}, false).norm() / window.sum();
}

bool is_of_the_mains(double freq_hz) {
    const auto is_harmonic = [&](double mains_hz) {
        return freq_hz < 20 * mains_hz && std::abs(std::remainder(freq_hz, mains_hz)) < mains_tolerance * freq_hz;
    };
    return is_harmonic(50) || is_harmonic(60);
}

/// The part of a sound that is one tone, whose amplitude and phase are parabolas in time.
Matrix drifting_tone(const Matrix& sound, double angle) {
    const auto waves_at = [&](Index n) {
        const double time = 2 * static_cast<double>(n) / static_cast<double>(sound.rows()) - 1;
        const Complex wave = std::polar(1.0, angle * static_cast<double>(n));
        const Eigen::Vector3d powers(1, time, time * time);
        return (Eigen::Vector<double, 6>() << wave.real() * powers, wave.imag() * powers).finished();
    };
    Matrix gram = 1e-9 * Matrix::Identity(6, 6);
    Matrix products = Matrix::Zero(6, sound.cols());
    for (Index n = 0; n < sound.rows(); ++n) {
        const Eigen::Vector<double, 6> waves = waves_at(n);
        gram.noalias() += waves.lazyProduct(waves.transpose());
        products.noalias() += waves.lazyProduct(sound.row(n));
    }
    const Matrix gains = gram.ldlt().solve(products);
    Matrix tone(sound.rows(), sound.cols());
    for (Index n = 0; n < sound.rows(); ++n)
        tone.row(n) = waves_at(n).transpose().lazyProduct(gains);
    return tone;
}

} // namespace

double find_rumble_hz(const Matrix& hit, const Matrix& lead, double rate_hz) {
    const Index early = std::min(hit.rows() / 3, static_cast<Index>(0.5 * rate_hz));
    if (rate_hz < 20 * rumble_edges_hz.back() || static_cast<double>(early) < 0.1 * rate_hz)
        return 0;
    const BandPower whole(hit, rate_hz);
    const BandPower start(hit.topRows(early), rate_hz);
    const BandPower later(hit.bottomRows(hit.rows() / 2), rate_hz);
    const BandPower before(2 * lead.rows() > early ? lead : Matrix::Zero(2, 1), rate_hz);
    const double mean = hit.squaredNorm() / static_cast<double>(hit.rows());
    double edge_hz = 0;
    double noise = 0;
    double found_hz = 0;
    for (const double next_hz : rumble_edges_hz) {
        // So narrow a band of noise wanders by several dB.
        const double steady = std::max(later.between(edge_hz, next_hz), before.between(edge_hz, next_hz));
        if (start.between(edge_hz, next_hz) > 8 * steady || whole.has_tone_between(edge_hz, next_hz))
            break;
        noise += steady;
        edge_hz = next_hz;
        found_hz = steady > 1e-8 * mean ? edge_hz : found_hz;
    }
    return noise > from_db(2 * least_rumble_db) * mean ? found_hz : 0;
}

Matrix rumble_in(const Matrix& sound, double rumble_hz, double rate_hz) {
    // Mirrored, so that neither end is a step.
    const Index margin = std::min(sound.rows(), static_cast<Index>(8 * rate_hz / rumble_hz));
    const Index size = power_of_two_above(sound.rows() + 2 * margin);
    const Vector fade = hann_window(2 * margin);
    Matrix low(sound.rows(), sound.cols());
    for (Index channel = 0; channel < sound.cols(); ++channel) {
        ComplexVector signal = ComplexVector::Zero(size);
        signal.head(sound.rows() + 2 * margin).real()
            << sound.col(channel).head(margin).reverse().cwiseProduct(fade.head(margin)),
            sound.col(channel), sound.col(channel).tail(margin).reverse().cwiseProduct(fade.tail(margin));
        ComplexVector spectrum = fft(signal);
        for (Index bin = 0; bin < size; ++bin) {
            const double freq_hz = rate_hz * static_cast<double>(std::min(bin, size - bin)) / static_cast<double>(size);
            spectrum(bin) *= std::pow(std::cos(pi / 2 * std::clamp(4 * freq_hz / rumble_hz - 3, 0.0, 1.0)), 2);
        }
        low.col(channel) = inverse_fft(spectrum).segment(margin, sound.rows()).real();
    }
    return low;
}

std::vector<double> find_hum(const Modes& modes, const Matrix& hit, const Matrix& lead, double rate_hz) {
    const auto samples = static_cast<double>(hit.rows());
    const bool has_lead = static_cast<double>(lead.rows()) > least_lead_s * rate_hz && !lead.isZero(0);
    const double peak = largest(hit) * std::sqrt(static_cast<double>(hit.cols()));
    const Matrix first_half = hit.topRows(hit.rows() / 2);
    const Matrix second_half = hit.bottomRows(hit.rows() / 2);
    std::vector<Candidate> found;
    for (Index k = 0; k < count(modes.poles); ++k) {
        const double angle = modes.poles[k].imag();
        if (-modes.poles[k].real() * samples > most_hum_fall || angle * samples < 8 * two_pi)
            continue;
        // Several modes may share one tone, so it is measured in the sound.
        const double early = amplitude_at(first_half, angle);
        const double late = amplitude_at(second_half, angle);
        const double aside = 6 * two_pi / samples;
        if (late < 3 * std::min(amplitude_at(second_half, angle - aside), amplitude_at(second_half, angle + aside)))
            continue;
        const bool steady = has_lead ? late < 0.4 * peak && early < 2 * late && amplitude_at(lead, angle) > 0.5 * early
                                     : late < 0.1 * peak && is_of_the_mains(angle * rate_hz / two_pi) &&
                                           std::abs(early / late - 1) < 0.1;
        if (steady)
            found.push_back({modes.poles[k], modes.gains.middleRows<2>(2 * k).squaredNorm()});
    }
    // A lone high partial may lie on a harmonic of the mains by chance.
    if (!has_lead && std::none_of(found.begin(), found.end(), [&](const Candidate& tone) {
            return tone.pole.imag() * rate_hz < two_pi * highest_lone_hum_hz;
        }))
        return {};
    keep_strongest(found, count(found));
    std::vector<double> hum;
    for (const Candidate& tone : found)
        if (std::none_of(hum.begin(), hum.end(),
                         [&](double angle) { return std::abs(angle - tone.pole.imag()) * samples < two_pi; }))
            hum.push_back(tone.pole.imag());
    return hum;
}

Matrix hum_in(const Matrix& hit, const Modes& modes, const std::vector<double>& hum) {
    Modes others = modes;
    for (const double angle : hum) {
        const double faint = 0.1 * amplitude_at(hit.bottomRows(hit.rows() / 2), angle);
        for (Index k = 0; k < count(modes.poles); ++k) {
            // Faint modes nearby only mend the fit of the tone.
            const double reach = modes.gains.middleRows<2>(2 * k).norm() < faint ? 8 * two_pi : two_pi;
            if (std::abs(modes.poles[k] - Complex(0, angle)) * static_cast<double>(hit.rows()) < reach)
                others.gains.middleRows<2>(2 * k).setZero();
        }
    }
    const Matrix rest = Sound(hit, 0).remainder(others);
    Matrix tones = Matrix::Zero(hit.rows(), hit.cols());
    for (const double angle : hum)
        tones += drifting_tone(rest - tones, angle);
    return tones;
}

Modes without_traces(const Modes& modes, const std::vector<double>& hum, const Matrix& tones) {
    std::vector<Index> kept;
    for (Index k = 0; k < count(modes.poles); ++k)
        if (std::none_of(hum.begin(), hum.end(), [&](double angle) {
                return std::abs(modes.poles[k].imag() - angle) * static_cast<double>(tones.rows()) < 8 * two_pi &&
                       modes.gains.middleRows<2>(2 * k).norm() < 0.03 * amplitude_at(tones, angle);
            }))
            kept.push_back(k);
    return part_of(modes, kept);
}

Modes without_drift(const Modes& modes, Index samples) {
    std::vector<Index> kept;
    for (Index k = 0; k < count(modes.poles); ++k)
        if (std::abs(modes.poles[k]) * static_cast<double>(samples) > 0.35 ||
            modes.gains.row(2 * k).norm() > 0.01 * largest(modes.gains))
            kept.push_back(k);
    return part_of(modes, kept);
}

} // namespace modal::fit
