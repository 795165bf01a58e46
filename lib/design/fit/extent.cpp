#include "extent.hpp"

#include "sound.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace modal::fit {
namespace {

/// A fade that begins further down than this does not mislead the fit.
constexpr double deepest_fade_db = -45;
constexpr double least_fade_db = 8;

/// The first sample from `from` on that linear prediction from the samples before `from` misses by far.
std::optional<Index> first_surprise(const Vector& signal, Index from, Index reach) {
    constexpr Index order = 24;
    const Index known = std::min(from, 2 * reach) - order;
    if (known < 8 * order)
        return std::nullopt;
    reach = std::min(reach, signal.size() - from);
    Matrix past(known + reach, order);
    for (Index lag = 0; lag < order; ++lag)
        past.col(lag) = signal.segment(from - known - 1 - lag, past.rows());
    const Vector present = signal.segment(from - known, past.rows());
    Matrix gram = past.topRows(known).transpose() * past.topRows(known);
    gram.diagonal() *= 1 + 1e-9;
    const Vector errors =
        (present - past * gram.ldlt().solve(past.topRows(known).transpose() * present.head(known))).cwiseAbs();
    const double threshold = std::max(1.4 * errors.head(known).maxCoeff(), 0.1 * errors.tail(reach).maxCoeff());
    for (Index n = 0; n < reach; ++n)
        if (errors(known + n) > threshold)
            return from + n;
    return std::nullopt;
}

/// In dB: partials x frames, for the strongest partials of the second half. The frames overlap by half.
Matrix partial_levels(const Matrix& samples, Index hop) {
    const Sound sound(samples, 0);
    const Vector window = hann_window(2 * hop);
    const Index size = power_of_two_above(window.size());
    const Index frames = samples.rows() / hop - 1;
    std::vector<Candidate> partials = spectral_peaks(sound.power_spectrum(frames / 2 * hop, window, size), size, {}, 9);
    while (!partials.empty() && partials.back().energy < 1e-3 * partials.front().energy)
        partials.pop_back();
    Matrix levels(count(partials), frames);
    for (Index frame = 0; frame < frames; ++frame) {
        const Vector power = sound.power_spectrum(frame * hop, window, size);
        for (Index k = 0; k < levels.rows(); ++k)
            levels(k, frame) =
                to_db(power(std::lround(partials[k].pole.imag() / two_pi * static_cast<double>(size))) + 1e-300) / 2;
    }
    return levels;
}

} // namespace

Eigen::RowVectorXd find_offset(const Matrix& sound) {
    const Index quarter = sound.rows() / 4;
    const Vector window = Vector::LinSpaced(quarter, 0, pi).array().sin().square().square();
    Eigen::RowVectorXd offset = Eigen::RowVectorXd::Zero(sound.cols());
    for (Index channel = 0; channel < sound.cols() && quarter >= 16; ++channel) {
        const double early = window.dot(sound.col(channel).segment(sound.rows() - 2 * quarter, quarter)) / window.sum();
        const double late = window.dot(sound.col(channel).tail(quarter)) / window.sum();
        if (std::abs(early - late) < 0.05 * std::abs(late))
            offset(channel) = (early + late) / 2;
    }
    return offset;
}

Index find_onset(const Matrix& sound, Index from, double rate_hz) {
    const Vector height = sound.bottomRows(sound.rows() - from).cwiseAbs().rowwise().maxCoeff();
    const Index window = std::clamp<Index>(static_cast<Index>(0.02 * rate_hz), 1, height.size());
    Vector energy = Vector::Zero(height.size() + 1); // From each sample to the end
    for (Index n = height.size() - 1; n >= 0; --n)
        energy(n) = energy(n + 1) + height(n) * height(n);
    const auto ahead = [&](Index n) { return energy(n) - energy(std::min(n + window, height.size())); };
    double most = 0;
    for (Index n = 0; n < height.size(); ++n)
        most = std::max(most, ahead(n));
    const double threshold = 0.1 * height.maxCoeff();
    if (const Index before = std::min(from, 4 * window);
        largest(sound.middleRows(from - before, before)) > threshold / 2) {
        Index loudest = 0;
        sound.bottomRows(height.size()).colwise().squaredNorm().maxCoeff(&loudest);
        if (const std::optional<Index> onset = first_surprise(sound.col(loudest), from, 3 * window))
            return *onset;
    }
    for (Index n = 0; n < height.size(); ++n)
        if (height(n) > threshold && ahead(n) > 2e-3 * most)
            return from + n;
    return from;
}

Index find_end(const Matrix& sound, Index onset, double rate_hz) {
    Index end = sound.rows();
    while (end > onset && sound.row(end - 1).isZero(0)) // Padding is no part of the sound
        --end;
    const Index window = std::max<Index>(16, static_cast<Index>(0.05 * rate_hz));
    const Index windows = (end - onset) / window;
    if (windows < 10)
        return end;
    Vector power(windows);
    for (Index k = 0; k < windows; ++k)
        power(k) = sound.middleRows(onset + k * window, window).squaredNorm();
    // Only a tail that has stopped falling is noise.
    const Index tenth = windows / 10;
    const double tail = power.tail(tenth).mean();
    const bool level = power.segment(windows - 3 * tenth, tenth).mean() < 1.3 * tail && tail < 1e-2 * power.maxCoeff();
    const double floor = std::max(level ? 2 * tail : 0, 1e-14 * power.maxCoeff());
    Index last = windows;
    while (last > 1 && power(last - 1) <= floor)
        --last;
    return std::min(end, onset + (last + 1) * window * 5 / 4);
}

std::optional<Index> find_fade(const Matrix& sound, double rate_hz) {
    const Index hop = std::max(static_cast<Index>(0.01 * rate_hz), sound.rows() / 100);
    if (hop < 16 || sound.rows() < 20 * hop)
        return std::nullopt;
    const Matrix levels = partial_levels(sound, hop);
    const Index frames = levels.cols();
    if (levels.rows() == 0)
        return std::nullopt;
    // A free decay keeps its slope or slows down. Beats differ from partial to partial, so the median is free of them.
    Matrix falls = levels.leftCols(frames - 1) - levels.rightCols(frames - 1);
    for (auto row : falls.rowwise())
        row.array() -= median({row.begin(), row.begin() + frames / 2});
    Vector lost_db = Vector::Zero(frames);
    for (Index frame = 1; frame < frames; ++frame)
        lost_db(frame) = lost_db(frame - 1) + median({falls.col(frame - 1).begin(), falls.col(frame - 1).end()});
    // Back from the end, for as long as the loss shrinks.
    Index knee = frames - 1;
    for (Index frame = knee - 1; frame >= frames / 4 && frame >= knee - 3; --frame)
        knee = lost_db(frame) < lost_db(knee) - 0.01 * static_cast<double>(knee - frame) ? frame : knee;
    // A beat of a lone pair falls like this too, but it has done so before.
    double earlier_db = 0;
    for (Index frame = 0; frame < knee; ++frame)
        earlier_db = std::max(earlier_db, lost_db(frame) - lost_db.segment(frame, knee - frame + 1).minCoeff());
    const double level_db = to_db(sound.middleRows(knee * hop, 2 * hop).norm() / sound.topRows(2 * hop).norm());
    if (lost_db(frames - 1) - lost_db(knee) < least_fade_db + earlier_db || level_db < deepest_fade_db)
        return std::nullopt;
    return (knee + 1) * hop;
}

} // namespace modal::fit
