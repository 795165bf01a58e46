#include "band_decays.hpp"

#include "sound.hpp"

namespace modal::fit {
namespace {

/// Without the noise floor, and only up to there. Only a tail that has stopped falling is noise.
Vector above_noise(const Vector& power, double faint) {
    const Index frames = power.size();
    const Index part = frames / 8;
    if (part < 4)
        return power;
    // The very end is often faded out.
    const double late = power.segment(frames - 2 * part, part + part / 2).mean();
    const double before = power.segment(frames - 7 * part / 2, part + part / 2).mean();
    if (before > 1.6 * late || late > std::max(faint, 0.02 * power.head(part).mean()))
        return power;
    Index end = 0;
    const double echo = std::max(100 * late, 1e-4 * power.maxCoeff(&end));
    // An echo may come out of the noise again.
    for (Index frame = end; frame < frames; ++frame)
        end = power(frame) > echo ? frame : end;
    for (Index stretch = 1; end + stretch < frames && power.segment(end, stretch).mean() > 3.5 * late;
         stretch = 2 + end / 6)
        ++end;
    return (power.head(std::min(frames, end + 2)).array() - late).max(0.1 * late);
}

} // namespace

BandDecay::BandDecay(double angle, double width, const Vector& power, double hop, double faint)
    : angle_(angle), width_(width), hop_(hop), power_(above_noise(power, faint).array() + 1e-300),
      left_(power_.size() + 1) {
    const Index frames = power_.size();
    const Index last = 1 + frames / 10;
    const double fall = std::max(2 * slope(frames / 2, frames) * hop, 2 / static_cast<double>(frames));
    // A band that has stopped short has no more to come.
    const double level = std::min(power_.tail(last).mean(), 300 * power_.tail(std::min<Index>(2, frames)).mean());
    left_(frames) = level * std::exp(-fall * static_cast<double>(last) / 2) / fall;
    for (Index n = frames - 1; n >= 0; --n)
        left_(n) = left_(n + 1) + power_(n);
}

double BandDecay::slope(Index first, Index end) const {
    const Index each = 1 + (end - first) / 12;
    const Index points = (end - first) / each;
    if (points < 2)
        return 1 / hop_;
    const Eigen::ArrayXd times =
        Eigen::ArrayXd::LinSpaced(points, -0.5, 0.5) * static_cast<double>((points - 1) * each) * hop_;
    const Eigen::ArrayXd levels =
        power_.segment(first, points * each).reshaped(each, points).colwise().mean().array().log();
    return -(times * levels).sum() / times.square().sum() / 2;
}

double BandDecay::time_of(double part) const noexcept {
    const double wanted = part * left_(0);
    const Index after =
        std::partition_point(left_.begin(), left_.end(), [&](double left) { return left > wanted; }) - left_.begin();
    if (after == 0 || after == left_.size())
        return hop_ * static_cast<double>(std::min(after, power_.size()));
    return hop_ *
           (static_cast<double>(after) - std::log(left_(after) / wanted) / std::log(left_(after) / left_(after - 1)));
}

double BandDecay::part_left(double time) const noexcept {
    const double place = std::min(time / hop_, static_cast<double>(power_.size()) - 1e-6);
    const auto frame = static_cast<Index>(place);
    return left_(frame) / left_(0) * std::pow(left_(frame + 1) / left_(frame), place - static_cast<double>(frame));
}

double BandDecay::decay_for(double time) const {
    const auto frame = [&](double at) {
        return std::clamp<Index>(static_cast<Index>(at / hop_) + 1, 1, power_.size());
    };
    // As a reverberation time is measured: from -5 to -35 dB.
    const Index end = frame(std::max(time, time_of(from_db(-70))));
    double decay = std::max(slope(std::min(frame(time_of(from_db(-10))) - 1, end / 3), frame(time_of(from_db(-70)))),
                            0.5 / (hop_ * static_cast<double>(power_.size())));
    // After that time, modes give the mean of all before it, with their decay undone.
    for (int step = 0; step < 20; ++step, decay *= 1.03) {
        const Eigen::ArrayXd undone =
            power_.head(end).array() *
            (Eigen::ArrayXd::LinSpaced(end, static_cast<double>(1 - end), 0) * 2 * decay * hop_).exp();
        if (undone.mean() < 2.65 * undone.tail(1 + end / 12).mean())
            break;
    }
    return decay;
}

double BandDecay::part_invented(double time, double decay) const {
    const Index end = std::clamp<Index>(static_cast<Index>(time / hop_), 1, power_.size());
    const Eigen::ArrayXd times = Eigen::ArrayXd::LinSpaced(end, 1, static_cast<double>(end)) * hop_;
    return (power_.head(end).array() * (2 * decay * (times - time)).exp()).sum() / (2 * decay * time) / left_(0);
}

double BandDecay::mean_decay(double time) const noexcept {
    const double middle = part_left(time / 2);
    return std::log((1 - middle + 1e-9) / (middle - part_left(time) + 1e-9)) / time;
}

std::vector<BandDecay> band_decays(const Matrix& sound, double rate_hz, Progress progress) {
    const Index size =
        std::max<Index>(16, power_of_two_above(std::min(static_cast<Index>(rate_hz / 50), sound.rows() / 32)));
    const Index hop = size / 4;
    std::vector<Index> edges{0};
    while (edges.back() <= size / 2)
        edges.push_back(std::min(size / 2 + 1, edges.back() + 1 + edges.back() / 12));
    Matrix power = Matrix::Zero(1 + (sound.rows() - 1) / hop, count(edges) - 1);
    const Vector window = hann_window(size);
    RealFft transform;
    for (Index frame = 0; frame < power.rows(); ++frame) {
        progress.report(frame, power.rows());
        const Index start = frame * hop + hop / 2 - size / 2;
        const Index first = std::max<Index>(0, start);
        const Index length = std::min(start + size, sound.rows()) - first;
        // The end of the sound is a cut and no fall.
        const double missing = window.squaredNorm() / window.head(first - start + length).squaredNorm();
        for (const auto& channel : sound.colwise()) {
            Vector piece = Vector::Zero(size);
            piece.segment(first - start, length) = channel.segment(first, length);
            const Vector bins = missing * transform(piece.cwiseProduct(window)).cwiseAbs2();
            for (Index band = 0; band < power.cols(); ++band)
                power(frame, band) += bins.segment(edges[band], edges[band + 1] - edges[band]).mean();
        }
    }
    const double faint = 1e-5 * power.topRows(1 + power.rows() / 8).colwise().mean().maxCoeff();
    std::vector<BandDecay> bands;
    const double bin = two_pi / static_cast<double>(size);
    for (Index band = 0; band < power.cols(); ++band)
        bands.emplace_back(bin * static_cast<double>(edges[band] + edges[band + 1] - 1) / 2,
                           bin * static_cast<double>(edges[band + 1] - edges[band]),
                           power.col(band).head(std::max<Index>(1, power.rows() - 2)), static_cast<double>(hop), faint);
    return bands;
}

} // namespace modal::fit
