// A sample is played as modes and an attack. Least squares would spend all modes on its loudest band, so they are
// fitted to a filtered copy, which is flatter, and has a lower rate where that loses nothing. A filter leaves poles as
// they are, and its effect on the gains is undone. The attack is whatever the modes then leave of the start.
#include "samples.hpp"

#include "pitch.hpp"
#include "sound.hpp"
#include "take.hpp"

#include <Eigen/Cholesky>
#include <map>

namespace modal::fit {
namespace {

/// Later, a sample has little to tell that its start does not.
constexpr double longest_sample_s = 6;
/// The modes are fitted from here on, since the attack has the blow itself.
constexpr double blow_s = 0.012;
constexpr double before_onset_s = 0.002;
/// 0 leaves the spectrum as it is, and 1 would make it flat, and lift the noise as high as the partials.
constexpr double flattening = 0.6;
constexpr double faintest_band_db = -55;
constexpr double sustain_from_s = 0.08;
constexpr double sustain_to_s = 1.3;
constexpr Index modes_of_one_layer = 96;
constexpr Index modes_of_further_layer = 32;
constexpr double usual_attack_s = 0.15;
/// Where the modes leave more than this part of what follows, as of the knock of a piano's top keys, the attack goes
/// on.
constexpr double most_lost_energy = 0.25;
constexpr double noisy_attack_s = 0.4;
constexpr double refitted_s = 1.5;
/// Modes that die more slowly keep the gains that their whole length gave them, or their tails would be wrong.
constexpr double refitted_over_per_s = 5;
/// Keeps modes that are nearly alike from growing against each other.
constexpr double least_stiffness = 1e-3;

/// One recording from its onset.
struct Blow {
    Matrix sound;
    bool cut_off = false; ///< It still sounds at its end
    Vector spectrum{}; ///< Of its sustain: the power of each bin, summed over half an octave, with the strongest at 1
};

Vector smooth_spectrum(const Matrix& sound, double rate_hz, Index size) {
    const Sound whole(sound, 0);
    const Vector window = hann_window(std::min(size, sound.rows()));
    const Index last = std::min(sound.rows(), static_cast<Index>(sustain_to_s * rate_hz)) - window.size();
    Vector power = Vector::Zero(size / 2 + 1);
    for (Index start = std::clamp<Index>(last / 2, 0, static_cast<Index>(sustain_from_s * rate_hz));
         start <= std::max<Index>(0, last); start += size / 2)
        power += whole.power_spectrum(start, window, size);
    Vector smooth(power.size());
    for (Index bin = 0; bin < power.size(); ++bin) {
        const Index first = std::max<Index>(0, bin - 1 - bin / 5);
        smooth(bin) = power.segment(first, std::min(power.size(), bin + 2 + bin / 4) - first).sum();
    }
    return smooth / (smooth.maxCoeff() + 1e-300);
}

Blow strike_of(const Recording& recording, Index filter_size, Progress progress) {
    const double rate_hz = recording.rate_hz;
    FitOptions options;
    options.hit = 0;
    const Index kept = std::min(recording.samples.rows(), static_cast<Index>(2 * longest_sample_s * rate_hz));
    Take take = find_take(recording.samples.topLeftCorner(kept, std::min<Index>(2, recording.samples.cols())), rate_hz,
                          options, progress);
    take.start = std::max<Index>(0, take.start - static_cast<Index>(before_onset_s * rate_hz));
    take.end = std::min(take.end, take.start + static_cast<Index>(longest_sample_s * rate_hz));
    Blow strike{take.part()};
    if (strike.sound.rows() < 4 * filter_size + static_cast<Index>(blow_s * rate_hz))
        fail("it is too short to ring");
    const Index stretch = strike.sound.rows() / 10;
    strike.cut_off = strike.sound.bottomRows(stretch).norm() > from_db(-45) * strike.sound.topRows(stretch).norm();
    strike.spectrum = smooth_spectrum(strike.sound, rate_hz, filter_size);
    return strike;
}

/// Of linear phase. It passes nothing over `top`, a part of Nyquist.
Vector flattening_filter(const Vector& spectrum, double top) {
    const Index size = 2 * (spectrum.size() - 1);
    ComplexVector response(size);
    for (Index bin = 0; bin < size; ++bin) {
        const Index place = std::min(bin, size - bin);
        const double gain = std::pow(spectrum(place) + from_db(2 * faintest_band_db), -flattening / 2);
        response(bin) = static_cast<double>(2 * place) > top * static_cast<double>(size) ? 0
                        : bin % 2 == 0                                                   ? gain
                                                                                         : -gain;
    }
    return inverse_fft(response).real().cwiseProduct(hann_window(size));
}

/// Every `step`-th sample of the filtered sound, from `first` on. It is silent past its end.
Matrix filtered(const Matrix& sound, const Vector& taps, Index first, Index step, Index rows) {
    const Vector reversed = taps.reverse();
    Matrix out = Matrix::Zero(rows, sound.cols());
    for (Index channel = 0; channel < sound.cols(); ++channel)
        for (Index n = 0; n < rows && first + n * step < sound.rows(); ++n)
            out(n, channel) = reversed.dot(sound.col(channel).segment(first + n * step + 1 - taps.size(), taps.size()));
    return out;
}

/// What a mode that starts at 1 has become by sample `first`, behind the filter.
Complex filtered_gain(Complex pole, const Vector& taps, Index first) {
    const Complex z = std::exp(pole);
    Complex sum = 0;
    for (const double tap : taps)
        sum = sum * z + tap;
    return sum * std::exp(pole * static_cast<double>(first + 1 - taps.size()));
}

/// Seven digits are inaudible, and halve the file.
double rounded(double value) {
    const double unit = value != 0 ? std::pow(10.0, 6 - std::floor(std::log10(std::abs(value)))) : 1;
    return std::isfinite(unit) ? std::round(value * unit) / unit : 0;
}

Modes modes_of(const Model& model, double rate_hz) {
    Modes modes{{}, Matrix(2 * model.modes(), model.outputs())};
    for (Index k = 0; k < model.modes(); ++k) {
        modes.poles.push_back(model.poles[k].s() / rate_hz);
        modes.gains.middleRows<2>(2 * k) << model.output_gains.row(k).real(), model.output_gains.row(k).imag();
    }
    return modes;
}

/// Traced back to the onset, the modes may be far louder than the blow, and the attack would have to cancel them. Any
/// tilt or blend would then undo that. So their gains are drawn to those that fit the blow too: the short modes' most.
void refit_blow(Model& model, const Matrix& sound, double rate_hz) {
    const Modes modes = modes_of(model, rate_hz);
    const Index length = std::min(sound.rows(), static_cast<Index>(refitted_s * rate_hz));
    const Sound rest(Sound(sound.topRows(length), 0).remainder(modes), 0);
    Matrix gram = rest.gram(modes.poles, modes.poles);
    for (Index k = 0; k < model.modes(); ++k)
        gram.diagonal().segment<2>(2 * k).array() +=
            gram.diagonal().segment<2>(2 * k).mean() *
            (least_stiffness + std::pow(refitted_over_per_s / (model.poles[k].decay_per_s + 0.5), 2));
    const Matrix gains = modes.gains + gram.ldlt().solve(rest.correlate(modes.poles, false));
    for (Index k = 0; k < model.modes(); ++k)
        for (Index o = 0; o < model.outputs(); ++o)
            model.output_gains(k, o) = {rounded(gains(2 * k, o)), rounded(gains(2 * k + 1, o))};
}

double attack_length_s(const Matrix& sound, const Matrix& rest, double rate_hz) {
    const Index first = std::min(rest.rows(), static_cast<Index>(usual_attack_s * rate_hz));
    const Index rows = rest.rows() - first;
    const double lost = rest.bottomRows(rows).squaredNorm();
    return lost > most_lost_energy * sound.middleRows(first, rows).squaredNorm() &&
                   lost > from_db(2 * faintest_band_db) * sound.topRows(first).squaredNorm()
               ? noisy_attack_s
               : usual_attack_s;
}

/// In steps of 16 bits, which a file keeps as such.
Attack attack_for(const Model& model, const Matrix& sound, double rate_hz, std::optional<double> length_s) {
    const auto samples_in = [&](double time_s) {
        return std::min({sound.rows(), static_cast<Index>(time_s * rate_hz), limits::attack_samples});
    };
    Matrix rest =
        Sound(sound.topRows(samples_in(length_s.value_or(noisy_attack_s))), 0).remainder(modes_of(model, rate_hz));
    const Index length = samples_in(length_s.value_or(attack_length_s(sound, rest, rate_hz)));
    rest.conservativeResize(length, Eigen::NoChange);
    const Index fade = length / 3;
    rest.bottomRows(fade).array().colwise() *= hann_window(2 * fade).tail(fade).array();
    const double step = rounded(largest(rest) / 32000 + 1e-30);
    return {rate_hz, step, std::make_shared<const Matrix>((rest / step).array().round() + 0.0)};
}

Vector octave_energies(const Matrix& sound, double rate_hz) {
    const Index length = std::min(sound.rows(), static_cast<Index>(rate_hz / 3));
    const Index size = power_of_two_above(length);
    Vector window = Vector::Ones(length);
    window.tail(length / 3) = hann_window(2 * (length / 3)).tail(length / 3);
    const Vector power = Sound(sound.topRows(length), 0).power_spectrum(0, window, size);
    Vector octaves = Vector::Zero(10);
    for (Index bin = 1; bin < power.size(); ++bin) {
        const double octave = std::log2(rate_hz * static_cast<double>(bin) / static_cast<double>(size) / 20);
        octaves(static_cast<Index>(std::clamp(octave, 0.0, 9.0))) += power(bin);
    }
    return octaves / (static_cast<double>(size * sound.cols()) * rate_hz);
}

double balance_db(const Matrix& sound, double rate_hz) {
    const auto start = sound.topRows(std::min(sound.rows(), static_cast<Index>(rate_hz / 3)));
    const double floor = 0.01 * start.norm() + 1e-300;
    return to_db((start.leftCols<1>().norm() + floor) / (start.rightCols<1>().norm() + floor));
}

/// The strikes side by side, as the channels of one sound with the same poles.
class JointFit {
public:
    JointFit(const std::vector<const Blow*>& strikes, double rate_hz) : rate_hz_(rate_hz) {
        Index highest = 8;
        Index length = 0;
        for (const Blow* strike : strikes) {
            for (Index bin = highest; bin < strike->spectrum.size(); ++bin)
                highest = strike->spectrum(bin) > from_db(2 * faintest_band_db) ? bin : highest;
            length = std::max(length, strike->sound.rows());
        }
        for (const Blow* strike : strikes)
            length = strike->cut_off ? std::min(length, strike->sound.rows()) : length;
        const Index bins = strikes[0]->spectrum.size() - 1;
        step_ = std::max<Index>(1, bins / (highest + 4));
        top_ = step_ > 1 ? 1.0 / static_cast<double>(step_) - 3.0 / static_cast<double>(bins) : 1;
        first_ = std::max(2 * bins, static_cast<Index>(blow_s * rate_hz) + bins);
        sound_.resize((length - first_) / step_, 0);
        for (const Blow* strike : strikes) {
            const Vector taps = flattening_filter(strike->spectrum, top_);
            const Matrix part = filtered(strike->sound, taps, first_, step_, sound_.rows());
            const double scale = std::sqrt(static_cast<double>(part.cols())) / (part.norm() + 1e-300);
            filters_.emplace_back(scale * taps);
            columns_.push_back(sound_.cols());
            sound_.conservativeResize(Eigen::NoChange, sound_.cols() + part.cols());
            sound_.rightCols(part.cols()) = scale * part;
        }
        columns_.push_back(sound_.cols());
    }

    /// A model for each strike.
    std::vector<Model> run(Index most_modes, Progress progress) const {
        const double low_rate_hz = rate_hz_ / static_cast<double>(step_);
        FitOptions options;
        options.most_modes = most_modes;
        options.start_s = 0;
        options.length_s = static_cast<double>(sound_.rows()) / low_rate_hz;
        options.pitch_hz = 1;
        Model joint = fit_recording(sound_, low_rate_hz, options, progress).model;
        std::vector<Index> kept;
        for (Index k = 0; k < joint.modes(); ++k) {
            Pole& pole = joint.poles[k];
            pole = {rounded(pole.freq_hz), rounded(pole.decay_per_s)};
            // Traced back to the onset, a mode that is all but over would drown the blow.
            if (pole.decay_per_s * blow_s < 1.5 && pole.freq_hz > 15 && 2 * pole.freq_hz < top_ * rate_hz_)
                kept.push_back(k);
        }
        joint = select_modes(joint, kept);
        std::vector<Model> models(filters_.size(), joint);
        for (std::size_t layer = 0; layer < models.size(); ++layer) {
            ComplexMatrix& gains = models[layer].output_gains;
            gains = joint.output_gains.middleCols(columns_[layer], columns_[layer + 1] - columns_[layer]);
            for (Index k = 0; k < joint.modes(); ++k)
                gains.row(k) /= filtered_gain(joint.poles[k].s() / rate_hz_, filters_[layer], first_);
        }
        return models;
    }

private:
    double rate_hz_;
    Index step_ = 1;
    double top_ = 1;
    Index first_ = 0;
    Matrix sound_;
    std::vector<Vector> filters_;
    std::vector<Index> columns_; ///< Where each strike's channels begin
};

void fit_together(const std::vector<const Blow*>& strikes, const std::vector<SampleFit*>& fits, double rate_hz,
                  const LibraryOptions& options, Progress progress) {
    const Index most = options.most_modes.value_or(modes_of_one_layer + (count(strikes) - 1) * modes_of_further_layer);
    std::vector<Model> models = JointFit(strikes, rate_hz).run(most, progress);
    // The loudest layer shows the note best, and all must agree on it.
    const std::optional<HeardPitch> heard = heard_pitch(models.back());
    for (std::size_t k = 0; k < models.size(); ++k) {
        Model& model = models[k];
        refit_blow(model, strikes[k]->sound, rate_hz);
        model.fundamental_hz = heard ? rounded(heard->freq_hz) : 0;
        if (options.attack_s.value_or(usual_attack_s) * rate_hz >= 8)
            model.attacks = {attack_for(model, strikes[k]->sound, rate_hz, options.attack_s)};
        *fits[k] = {share(std::move(model)), "", heard ? std::optional(heard->freq_hz) : std::nullopt,
                    octave_energies(strikes[k]->sound, rate_hz), balance_db(strikes[k]->sound, rate_hz)};
    }
}

} // namespace

std::vector<SampleFit> fit_layers(const std::vector<Recording>& layers, const LibraryOptions& options,
                                  Progress progress) {
    std::vector<SampleFit> fits(layers.size());
    std::vector<Blow> strikes(layers.size());
    std::map<double, std::pair<std::vector<const Blow*>, std::vector<SampleFit*>>> by_rate;
    for (std::size_t k = 0; k < layers.size(); ++k)
        try {
            require_within(layers[k].rate_hz, 4000, 768000, "its rate in Hz");
            strikes[k] =
                strike_of(layers[k], power_of_two_above(static_cast<Index>(0.01 * layers[k].rate_hz)), progress);
            by_rate[layers[k].rate_hz].first.push_back(&strikes[k]);
            by_rate[layers[k].rate_hz].second.push_back(&fits[k]);
        } catch (const Error& error) {
            fits[k].fault = error.what();
        }
    for (const auto& [rate_hz, group] : by_rate)
        try {
            fit_together(group.first, group.second, rate_hz, options, progress);
        } catch (const Error& error) {
            for (SampleFit* fit : group.second)
                *fit = {nullptr, error.what(), {}, {}};
        }
    return fits;
}

} // namespace modal::fit
