// The poles are first sought after the last clipped sample. Their gains come from all samples that are whole, and the
// modes then fill in the others, so that the next search can take in the start as well.
#include "clipping.hpp"

#include "search.hpp"
#include "sound.hpp"

#include <Eigen/Cholesky>

namespace modal::fit {
namespace {

/// A crest may by chance have two equal samples, but not again and again.
constexpr Index least_flat_crests = 3;
constexpr Index restoring_modes = 48;
constexpr int restoring_rounds = 4;

void mark_flat_crests(const Vector& signal, Eigen::Ref<Eigen::Array<bool, Eigen::Dynamic, 1>> marks) {
    const double top = signal.maxCoeff();
    const Eigen::Array<bool, Eigen::Dynamic, 1> at_top = signal.array() >= top * (1 - 1e-7);
    Index crests = 0;
    for (Index n = 2; n < signal.size(); ++n)
        crests += at_top(n) && at_top(n - 1) && !at_top(n - 2) ? 1 : 0;
    // In a faint recording, crests are flat only because it has few steps.
    double step = top;
    for (Index n = 0; n < signal.size(); ++n)
        step = at_top(n) ? step : std::min(step, top - signal(n));
    if (top > 0.5 * largest(signal) && crests >= least_flat_crests && step < 0.05 * top)
        marks = marks || at_top;
}

/// Least squares on the samples of one channel that are not `missing`.
Vector gains_without(const Vector& signal, const std::vector<Index>& missing, const Poles& poles, Progress progress) {
    constexpr Index batch = 1024;
    Vector known = signal;
    for (const Index n : missing)
        known(n) = 0;
    const Sound sound(known, 0);
    Matrix gram = sound.gram(poles, poles);
    const Vector ridge = 1e-6 * gram.diagonal();
    for (Index first = 0; first < count(missing); first += batch) {
        progress.check();
        Matrix waves(2 * count(poles), std::min(batch, count(missing) - first));
        for (Index n = 0; n < waves.cols(); ++n)
            for (Index k = 0; k < count(poles); ++k) {
                const Complex wave = std::exp(poles[k] * static_cast<double>(missing[first + n]));
                waves.block<2, 1>(2 * k, n) << wave.real(), -wave.imag();
            }
        gram.noalias() -= waves * waves.transpose();
    }
    gram.diagonal() += ridge;
    return gram.ldlt().solve(sound.correlate(poles, false));
}

/// For each missing sample, the mean of the nearest whole ones on both sides. `missing` rises.
Vector means_around(const Vector& signal, const std::vector<Index>& missing) {
    constexpr Index reach = 16;
    std::vector<double> sums{0}; // Of the whole samples
    auto next = missing.begin();
    for (Index n = 0; n < signal.size(); ++n)
        if (next != missing.end() && *next == n)
            ++next;
        else
            sums.push_back(sums.back() + signal(n));
    Vector means(count(missing));
    for (Index k = 0; k < means.size(); ++k) {
        const Index before = missing[k] - k;
        const Index from = std::max<Index>(before - reach, 0), to = std::min(before + reach, count(sums) - 1);
        means(k) = (sums[to] - sums[from]) / static_cast<double>(to - from);
    }
    return means;
}

} // namespace

Mask find_clipped(const Matrix& sound) {
    Mask clipped = Mask::Constant(sound.rows(), sound.cols(), false);
    for (Index channel = 0; channel < sound.cols(); ++channel)
        for (const double sign : {1.0, -1.0})
            mark_flat_crests(sign * sound.col(channel), clipped.col(channel));
    return clipped;
}

Index whole_at_end(const Mask& clipped) {
    Index whole = 0;
    while (whole < clipped.rows() && !clipped.row(clipped.rows() - 1 - whole).any())
        ++whole;
    return whole;
}

Matrix without_clipping(const Matrix& sound, const Mask& clipped, double least_decay, Progress progress) {
    const Index whole = whole_at_end(clipped);
    if (8 * whole < sound.rows()) // It never comes out of the clipping, as a square wave does not
        return sound;
    Poles poles =
        rough_search(Sound(sound.bottomRows(whole), least_decay), {}, {}, restoring_modes / 2, progress.part(0, 0.2))
            .poles;
    Matrix restored = sound;
    for (int round = 0; round < restoring_rounds && !poles.empty(); ++round) {
        const Progress part =
            progress.part(0.2, 1).part(1.0 * round / restoring_rounds, (round + 1.0) / restoring_rounds);
        if (round > 0)
            poles = rough_search(Sound(restored, least_decay), {}, poles,
                                 std::min(restoring_modes, count(poles) + 2 + count(poles) / 3), part)
                        .poles;
        for (Index channel = 0; channel < sound.cols(); ++channel) {
            std::vector<Index> missing;
            for (Index n = 0; n < sound.rows(); ++n)
                if (clipped(n, channel))
                    missing.push_back(n);
            const Modes modes{poles, gains_without(sound.col(channel), missing, poles, part)};
            const Matrix shortfall = Sound(sound.col(channel), 0).remainder(modes);
            // Rumble and hum go on through a crest. Gaps in them, at the rate of the crests, would be fitted as modes.
            const Vector slow = means_around(shortfall, missing);
            for (Index k = 0; k < count(missing); ++k) { // The true sample was further out, and not further in
                const double seen = sound(missing[k], channel), more = slow(k) - shortfall(missing[k]);
                restored(missing[k], channel) = seen + (more * seen > 0 ? more : 0);
            }
        }
    }
    return restored;
}

} // namespace modal::fit
