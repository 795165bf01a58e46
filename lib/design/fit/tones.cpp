#include "tones.hpp"

#include <algorithm>

namespace modal::fit {
namespace {

/// The ear waits so long for the thump to pass, unless the whole sound has fallen by 20 dB sooner.
constexpr double longest_wait_s = 0.15;
constexpr double listening_s = 0.35;
constexpr double bass_hz = 60; // The ear loses what is under it
/// With less, a crowd of faint modes outvotes a lone tone. With more, a weak fundamental is overlooked.
constexpr double loudness_exponent = 0.45;
/// A tone has half its say at this quality factor, or if it stands only so far over the spectrum around it.
constexpr double least_quality = 60;
constexpr double least_prominence_db = 20;
constexpr Index most_tones = 40;

/// The strike from when the ear begins to listen.
class Ring {
public:
    explicit Ring(const Model& model) : poles_(model.modes()) {
        for (Index k = 0; k < model.modes(); ++k)
            poles_(k) = model.poles[k].s() - 1e-6;
        const Eigen::ArrayXd energies = model.output_gains.rowwise().squaredNorm().array() / (1 - poles_.real());
        double wait_s = longest_wait_s;
        while (wait_s > 1e-3 && (energies * (2 * wait_s * poles_.real()).exp()).sum() < 0.01 * energies.sum())
            wait_s *= 0.8;
        gains_ = (wait_s * poles_).exp().matrix().asDiagonal() * model.output_gains;
    }

    double energy(const std::vector<Index>& modes) const {
        double sum = 0;
        for (const Index a : modes)
            for (const Index b : modes) {
                const Complex rate = poles_(a) + std::conj(poles_(b));
                sum += (gains_.row(b).dot(gains_.row(a)) * exp_minus_one(rate * listening_s) / rate).real();
            }
        return std::max(sum, 0.0);
    }

    /// How far the spectrum stands over its median within a third of an octave, as a ratio of powers.
    double prominence(double freq_hz) const {
        double peak = 0;
        for (int step = -4; step <= 4; ++step)
            peak = std::max(peak, power(freq_hz * (1 + 0.001 * step)));
        std::vector<double> around;
        for (int step = -20; step <= 20; ++step)
            around.push_back(power(freq_hz * std::exp(0.01 * step)));
        return peak / (median(around) + 1e-300);
    }

private:
    double power(double freq_hz) const {
        return ((Complex(2, two_pi * freq_hz) - poles_).inverse().matrix().transpose() * gains_).squaredNorm();
    }

    Eigen::ArrayXcd poles_;
    ComplexMatrix gains_;
};

/// The modes of each tone, the strongest first.
std::vector<std::vector<Index>> group_modes(const Model& model, const Vector& energies) {
    std::vector<Index> order;
    for (Index k = 0; k < model.modes(); ++k)
        if (model.poles[k].freq_hz > std::max(20.0, 3 * model.poles[k].decay_per_s) && energies(k) > 0)
            order.push_back(k);
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return energies(a) > energies(b); });
    std::vector<std::vector<Index>> groups;
    for (const Index k : order) {
        const double freq_hz = model.poles[k].freq_hz;
        const auto same = std::find_if(groups.begin(), groups.end(), [&](const std::vector<Index>& group) {
            return std::abs(model.poles[group[0]].freq_hz - freq_hz) < std::min(0.02 * freq_hz, 5 + 0.006 * freq_hz);
        });
        if (same != groups.end())
            same->push_back(k);
        else if (count(groups) < 4 * most_tones)
            groups.push_back({k});
    }
    return groups;
}

} // namespace

std::vector<Tone> tones_of(const Model& model) {
    const Ring ring(model);
    const Vector energies = Vector::NullaryExpr(model.modes(), [&](Index k) { return ring.energy({k}); });
    std::vector<Tone> tones;
    for (const std::vector<Index>& group : group_modes(model, energies)) {
        Pole mean;
        double weights = 0;
        for (const Index k : group) {
            const double weight = energies(k) / (model.poles[k].decay_per_s + 1); // What rings longer counts for more
            mean = {mean.freq_hz + weight * model.poles[k].freq_hz,
                    mean.decay_per_s + weight * model.poles[k].decay_per_s};
            weights += weight;
        }
        const double freq_hz = mean.freq_hz / weights;
        const double loudness = std::pow(ring.energy(group) / (1 + std::pow(bass_hz / freq_hz, 4)), loudness_exponent);
        const double share = loudness / (1 + std::pow(least_quality * mean.decay_per_s / (pi * mean.freq_hz), 2)) /
                             (1 + std::pow(from_db(2 * least_prominence_db) / ring.prominence(freq_hz), 1.5));
        if (share > 0)
            tones.push_back({freq_hz, share});
    }
    std::sort(tones.begin(), tones.end(), [](const Tone& a, const Tone& b) { return a.share > b.share; });
    double total = 0;
    Index kept = 0;
    for (; kept < std::min(most_tones, count(tones)) && tones[kept].share > 0.03 * tones[0].share; ++kept)
        total += tones[kept].share;
    tones.resize(kept);
    for (Tone& tone : tones)
        tone.share /= total;
    return tones;
}

} // namespace modal::fit
