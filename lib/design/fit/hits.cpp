// An event is a moment at which the spectrum gains what it did not have. It is a hit if that goes on ringing as tones.
#include "hits.hpp"

#include "sound.hpp"

namespace modal::fit {
namespace {

/// A beat that is slower than this rises too slowly to pass for an event, and a faster one was as loud a moment ago.
constexpr double memory_s = 0.3;
/// Rises that are closer than this are one event. It is longer than a period of the lowest notes.
constexpr double fusion_s = 0.05;
/// Of a frame's energy, this much must be new.
constexpr double least_new_part = 0.15;
constexpr double faintest_event_db = -50;
constexpr double faintest_hit_db = -25;
/// Rumble wanders as if it were struck, so what is under this frequency hardly counts.
constexpr double rumble_hz = 200;
/// A repeat that comes sooner or is fainter may be an echo.
constexpr double latest_echo_s = 1;
constexpr double loudest_echo_db = -10;

double over_rumble(double freq_hz) {
    return 1 / (1 + std::pow(rumble_hz / (freq_hz + 1e-9), 4));
}

class Spectrogram {
public:
    Spectrogram(const Matrix& sound, double rate_hz, Index size, Progress progress)
        : hop_(size / 2), rate_hz_(rate_hz), power_(Eigen::ArrayXXf::Zero(size / 2 + 1, sound.rows() / hop_)) {
        const Vector window = hann_window(size) / largest(sound);
        const Vector weights = Vector::LinSpaced(size / 2 + 1, 0, rate_hz / 2).unaryExpr(&over_rumble);
        RealFft transform;
        for (Index frame = 0; frame < frames(); ++frame) {
            progress.report(frame, frames());
            for (const auto& channel : sound.colwise()) {
                Vector piece = Vector::Zero(size);
                const Index length = std::min(size, (frame + 1) * hop_);
                piece.tail(length) = channel.segment((frame + 1) * hop_ - length, length);
                power_.col(frame) +=
                    transform(piece.cwiseProduct(window)).cwiseAbs2().cwiseProduct(weights).array().cast<float>();
            }
        }
        totals_ = power_.colwise().sum().cast<double>();
    }

    Index frames() const { return power_.cols(); }
    Index frames_in(double time_s) const { return 1 + static_cast<Index>(time_s * rate_hz_) / hop_; }
    /// A frame is two hops long.
    Index first_sample(Index frame) const { return std::max<Index>(0, frame - 1) * hop_; }
    const Vector& totals() const { return totals_; }
    auto at(Index frame) const { return power_.col(std::min(frame, frames() - 1)); }

    /// The most that each bin had in so long a time before a frame began.
    Eigen::ArrayXf before(Index frame, double time_s) const {
        Eigen::ArrayXf most = Eigen::ArrayXf::Zero(power_.rows());
        for (Index earlier = std::max<Index>(0, frame - 1 - frames_in(time_s)); earlier < frame - 1; ++earlier)
            most = most.max(power_.col(earlier));
        return most;
    }

    double new_part(Index frame, const Eigen::ArrayXf& old) const {
        return (at(frame) - old).max(0).sum() / (at(frame).sum() + 1e-30F);
    }

    bool rises(Index frame) const {
        const Eigen::ArrayXf old = before(frame, memory_s);
        const bool clicks = 3 * (at(frame) > 4 * old).count() > old.size();
        return clicks || new_part(frame, 2 * old) > least_new_part ||
               totals_(frame) > 10 * before(frame, fusion_s).sum();
    }

private:
    Index hop_;
    double rate_hz_;
    Eigen::ArrayXXf power_; ///< bins x frames
    Vector totals_;
};

struct Onset {
    Index frame = 0;
    double height = 0;  ///< The energy of its loudest frame
    double sudden = 0;  ///< The part of that frame that is new
    double lasting = 0; ///< The part that is new once a click has passed
    double tones = 0;   ///< The energy that it adds as tones
};

std::vector<Onset> find_events(const Spectrogram& spectra) {
    const double faintest = from_db(2 * faintest_event_db) * spectra.totals().maxCoeff();
    const Index fusion = spectra.frames_in(fusion_s);
    std::vector<Onset> events;
    Index last_rise = -1 - fusion;
    for (Index frame = 0; frame < spectra.frames(); ++frame) {
        if (spectra.totals()(frame) <= faintest || !spectra.rises(frame))
            continue;
        // A hit right after a faint noise is still an event of its own.
        const bool dwarfs = !events.empty() && frame > events.back().frame + 3 &&
                            spectra.totals()(frame) > 100 * spectra.before(frame, fusion_s).sum();
        if (frame - std::exchange(last_rise, frame) <= fusion && !dwarfs)
            continue;
        Index top = 0;
        const double height =
            spectra.totals().segment(frame, std::min<Index>(3, spectra.frames() - frame)).maxCoeff(&top);
        const Eigen::ArrayXf old = 1.3F * spectra.before(frame, 2 * fusion_s);
        const Onset event{frame, height, spectra.new_part(frame + top, old), spectra.new_part(frame + 4, old)};
        if (event.lasting > least_new_part || event.sudden > 0.5)
            events.push_back(event);
    }
    return events;
}

/// What stands out of the spectrum as peaks. The window opens slowly, so that a knock has died by then.
double energy_of_tones(const Matrix& sound, double rate_hz) {
    constexpr Index stretch = 64;
    const Index length = std::min(sound.rows(), static_cast<Index>(rate_hz) + stretch);
    const Index opening = std::min(length / 2, static_cast<Index>(0.06 * rate_hz) + 1);
    Vector window(length);
    window << hann_window(2 * opening).head(opening), hann_window(2 * (length - opening)).tail(length - opening);
    const Index size = power_of_two_above(std::max(length, 2 * stretch));
    const Vector power = Sound(sound.topRows(length), 0).power_spectrum(0, window, size);
    double sum = 0;
    for (Index first = 0; first + stretch <= power.size(); first += stretch) {
        const double floor = 10 * median({power.begin() + first, power.begin() + first + stretch});
        for (Index bin = first; bin < first + stretch; ++bin)
            sum += std::max(0.0, power(bin) - floor) *
                   over_rumble(rate_hz * static_cast<double>(bin) / static_cast<double>(size));
    }
    return sum / static_cast<double>(size);
}

/// Whether it is hum or hiss, which holds its level until something far louder comes.
bool is_background(const Spectrogram& spectra, const Onset& event, const Onset& next) {
    const Index third = (next.frame - event.frame) / 3;
    const auto level = [&](Index first) { return spectra.totals().segment(first, third).sum(); };
    return next.height > 4 * event.height && level(next.frame - third) >= 0.5 * level(event.frame);
}

std::vector<Onset> without_echoes(const std::vector<Onset>& events, const Spectrogram& spectra) {
    std::vector<Onset> kept;
    for (const Onset& event : events) {
        const double ratio = kept.empty() ? 1 : event.height / kept.back().height;
        if (kept.empty() || ratio > from_db(-2 * faintest_hit_db) ||
            (event.frame - kept.back().frame > spectra.frames_in(latest_echo_s) &&
             ratio > from_db(2 * loudest_echo_db)))
            kept.push_back(event);
    }
    return kept;
}

} // namespace

Hits find_hits(const Matrix& sound, double rate_hz, bool echoes, Progress progress) {
    const Index size = power_of_two_above(static_cast<Index>(0.02 * rate_hz));
    if (size < 64 || sound.rows() < 8 * size) // Too slow or too short to be heard as several
        return {{{0, sound.rows()}}};
    const Spectrogram spectra(sound, rate_hz, size, progress);
    std::vector<Onset> events = find_events(spectra);
    if (echoes)
        events = without_echoes(events, spectra);
    const auto start_of = [&](Index k) {
        return k < count(events) ? spectra.first_sample(events[k].frame) : sound.rows();
    };

    double strongest = 0;
    Hits hits;
    for (Index k = 0; k < count(events); ++k) {
        if (k + 1 < count(events) && is_background(spectra, events[k], events[k + 1]))
            events[k].height = 0;
        else if (echoes)
            events[k].tones = events[k].height;
        else
            events[k].tones = std::max(events[k].lasting - least_new_part, 1e-6) *
                              energy_of_tones(sound.middleRows(start_of(k), start_of(k + 1) - start_of(k)), rate_hz);
        strongest = std::max(strongest, events[k].tones);
    }
    const auto is_hit = [&](Index k) { return events[k].tones > from_db(2 * faintest_hit_db) * strongest; };
    for (Index k = 0; k < count(events); ++k) {
        if (!is_hit(k)) {
            hits.noises += events[k].height > 0 ? 1 : 0;
            continue;
        }
        // A noise early in the ring does less harm than the loss of all that follows it.
        const Onset& hit = events[k];
        const Index from = start_of(k);
        while (k + 1 < count(events) && !is_hit(k + 1) && events[k + 1].frame < hit.frame + spectra.frames_in(0.5) &&
               spectra.totals()(events[k + 1].frame - 1) > 0.01 * hit.height)
            ++k;
        const double length_s = static_cast<double>(start_of(k + 1) - from) / rate_hz;
        hits.all.push_back({from, start_of(k + 1), hit.tones * std::min(length_s, 3.0)});
    }
    if (hits.all.empty())
        return {{{0, sound.rows()}}};
    return hits;
}

} // namespace modal::fit
