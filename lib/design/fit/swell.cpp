#include "swell.hpp"

#include "search.hpp"

#include <numeric>
#include <optional>

namespace modal::fit {
namespace {

/// A slow rise of 2 dB is not heard as one.
constexpr double unheard_swell = 1.6;
/// Nor is what is 63 dB under the loudest.
constexpr double faintest_swell = 5e-7;
constexpr Index most_lasting_modes = 192;
constexpr int most_dampings = 60;

/// The energy in a window at any time, of those modes that are strongest at the end of the sound.
class Envelope {
public:
    Envelope(const Modes& modes, double end, Index window) : members_(modes.poles.size()) {
        const auto strength = [&](Index k) {
            return std::log(modes.gains.middleRows<2>(2 * k).norm() + 1e-300) + modes.poles[k].real() * end;
        };
        std::iota(members_.begin(), members_.end(), 0);
        std::sort(members_.begin(), members_.end(), [&](Index a, Index b) { return strength(a) > strength(b); });
        members_.resize(std::min(count(members_), most_lasting_modes));
        modes_ = part_of(modes, members_);
        gram_ = Sound(Matrix::Zero(window, 1), 0).gram(modes_.poles, modes_.poles);
    }

    double at(double time) const {
        const Matrix gains = later(modes_, time).gains;
        return (gram_ * gains).cwiseProduct(gains).sum();
    }
    /// The most that it can be from then on.
    double bound(double time) const { return std::pow(sizes(time).sum(), 2); }

    /// The modes that beat against a stronger one at this time, and are strong enough to matter.
    std::vector<Index> beating(double time, double window) const {
        const Vector size = sizes(time);
        Vector depth = Vector::Zero(size.size());
        for (Index k = 0; k < size.size(); ++k)
            for (Index other = 0; other < size.size(); ++other)
                if (std::pair(size(other), other) > std::pair(size(k), k) &&
                    std::abs(modes_.poles[k].imag() - modes_.poles[other].imag()) * window < 2 * two_pi)
                    depth(k) = std::max(depth(k), size(k) * size(other));
        std::vector<Index> found;
        for (Index k = 0; k < size.size(); ++k)
            if (depth(k) > 0.2 * depth.maxCoeff())
                found.push_back(members_[k]);
        return found;
    }

private:
    Vector sizes(double time) const {
        const Vector squares = later(modes_, time).gains.rowwise().squaredNorm();
        const Vector own = gram_.diagonal();
        const Index modes = count(members_);
        return squares.reshaped(2, modes)
            .colwise()
            .sum()
            .cwiseProduct(own.reshaped(2, modes).colwise().mean())
            .cwiseSqrt();
    }

    std::vector<Index> members_;
    Modes modes_;
    Matrix gram_;
};

/// The most that the sound rises over any earlier window, once it has been at its loudest.
double own_swell(const Vector& levels) {
    Index top = 0;
    double lowest = levels.maxCoeff(&top);
    double swell = 1;
    for (const double level : levels.tail(levels.size() - top)) {
        lowest = std::min(lowest, level);
        swell = std::max(swell, level / (lowest + 1e-4 * levels(top)));
    }
    return swell;
}

/// Of windows that overlap, up to the very end.
Vector window_levels(const Matrix& sound, Index window) {
    const Index hop = 1 + window / 8;
    Vector levels(1 + (sound.rows() - window) / hop);
    for (Index k = 0; k < levels.size(); ++k)
        levels(k) = sound.middleRows((sound.rows() - window) % hop + k * hop, window).squaredNorm();
    return levels;
}

/// When it has risen most over an earlier window, if that is by more than `allowed`.
std::optional<double> find_swell(const Envelope& envelope, double end, double window, double allowed, double faintest) {
    std::optional<double> worst;
    double lowest = infinity;
    for (double time = end; time < 200 * end && envelope.bound(time) > faintest;) {
        const double level = envelope.at(time);
        lowest = std::min(lowest, level);
        if (level > std::max(faintest, allowed * lowest))
            std::tie(allowed, worst) = std::pair(level / std::max(lowest, 1e-300), time);
        time += std::max(window / 2, (time - end) / 100);
    }
    return worst;
}

} // namespace

Solution without_swell(const Sound& sound, Solution solution, Index window, Progress progress) {
    window = std::clamp<Index>(window, 1, sound.values() / 4);
    const Vector levels = window_levels(sound.samples(), window);
    const double allowed = unheard_swell * own_swell(levels);
    const auto end = static_cast<double>(sound.values() - window);
    for (int damping = 0; damping < most_dampings; ++damping) {
        const Envelope envelope(solution, end, window);
        const std::optional<double> time =
            find_swell(envelope, end, static_cast<double>(window), allowed, faintest_swell * levels.maxCoeff());
        if (!time)
            break;
        Poles poles = solution.poles;
        for (const Index k : envelope.beating(*time, static_cast<double>(window)))
            poles[k] -= std::max(0.3 / *time, -0.15 * poles[k].real());
        solution = fit_gains(sound, poles, progress);
    }
    return solution;
}

} // namespace modal::fit
