// Loss filters are shelves, whose gain never passes 1.
#include "../../base/matrix.hpp"
#include "../loop_filter.hpp"

#include <algorithm>

namespace modal {
namespace {

constexpr double deepest_nepers = 16;
constexpr double as_good_as_lossless_s = 1000;

/// (s^2 + zero_slope s + zero_square) / (s^2 + pole_slope s + pole_square), by s = (1 - 1/z) / (1 + 1/z)
Biquad bilinear(double zero_slope, double zero_square, double pole_slope, double pole_square) {
    const double scale = 1 / (1 + pole_slope + pole_square);
    return {(1 + zero_slope + zero_square) * scale, 2 * (zero_square - 1) * scale,
            (1 - zero_slope + zero_square) * scale, 2 * (pole_square - 1) * scale,
            (1 - pole_slope + pole_square) * scale};
}

/// A Butterworth shelf that loses `nepers` more at the top than at the bottom, half of that at tan(w / 2) = `corner`.
void set_shelf(LoopFilter& loop, Index order, double corner, double nepers) {
    const double spread = std::exp(nepers / static_cast<double>(2 * order));
    const double zero = corner * spread;
    const double pole = corner / spread;
    loop.gain = std::exp(-std::max(nepers, 0.0));
    loop.sections = (order + 1) / 2;
    if (order == 1)
        loop.loss[0] = {(1 + zero) / (1 + pole), (zero - 1) / (1 + pole), 0, (pole - 1) / (1 + pole), 0};
    for (Index k = 0; k < order / 2; ++k) {
        const double slope = 2 * std::sin(pi * static_cast<double>(2 * k + 1) / static_cast<double>(2 * order));
        loop.loss[k] = bilinear(slope * zero, zero * zero, slope * pole, pole * pole);
    }
}

/// A first guess of how deep a shelf must be for the decay at its corner to be `rise` more.
double guess_depth(const LoopFilter& loop, double rise) {
    return std::clamp(2 * rise * loop.turn() / loop.angle, -deepest_nepers, deepest_nepers);
}

/// Sets the shelf's depth so that the decay at `high_angle` is `rise` more than the fundamental's, and returns the
/// latter.
double deepen_shelf(LoopFilter& loop, Index order, double corner, double high_angle, double rise, double rate_hz) {
    double nepers = guess_depth(loop, rise);
    double low_decay = 0;
    for (int step = 0; step < 12; ++step) {
        nepers = std::clamp(nepers, -deepest_nepers, deepest_nepers);
        set_shelf(loop, order, corner, nepers);
        low_decay = loop.tune(rate_hz);
        if (low_decay == infinity)
            break;
        const double shortfall = rise / (loop.extra_decay(high_angle) - low_decay);
        if (!(shortfall > 0) || std::abs(shortfall - 1) < 1e-3 || (shortfall > 1 && std::abs(nepers) == deepest_nepers))
            break;
        nepers *= shortfall;
    }
    return low_decay;
}

/// The decay of a row as a sum of a constant and of first-order shelves, both ways round, at these many corners.
constexpr Index corners = 2 * LoopFilter::most_sections;
constexpr Index unknowns = 1 + 2 * corners;
constexpr Index most_samples = 24;
using Weights = Eigen::Matrix<double, unknowns, 1>;

/// The least-squares solution that has no negative part, by coordinate descent from where `x` is.
void descend(const Eigen::Matrix<double, unknowns, unknowns>& gram, const Weights& right, Weights& x) {
    Weights slope = right - gram.lazyProduct(x);
    for (int sweep = 0; sweep < 300; ++sweep)
        for (Index k = 0; k < unknowns; ++k) {
            const double step = std::max(-x(k), slope(k) / gram(k, k));
            x(k) += step;
            slope -= step * gram.col(k);
        }
}

} // namespace

void design_loss(LoopFilter& loop, const DecayTimes& decay, double rate_hz) noexcept {
    const double low = std::min(ln_1000 / (decay.t60_s * rate_hz), 1.0);
    const double high = std::min(ln_1000 / (decay.high_t60_s * rate_hz), 1.0);
    loop.common_decay = low;
    // Once the pitch nears or passes the second point, the second partial takes its place.
    double high_angle = two_pi * decay.high_hz / rate_hz;
    high_angle = std::min(high_angle < 1.2 * loop.angle ? 2 * loop.angle : high_angle, 0.95 * pi);
    if (decay.high_hz == 0 || low == high) {
        loop.tune(rate_hz);
        return;
    }
    // The gentlest shelf whose skirt leaves the slower of the two some decay to share with all.
    const double top = std::tan(high_angle / 2);
    const double bottom = std::tan(loop.angle / 2);
    const double corner = high > low ? top : std::sqrt(top * bottom);
    for (Index order = 1; order <= 2 * LoopFilter::most_sections; order += order == 1 ? 1 : 2) {
        loop.common_decay = low - deepen_shelf(loop, order, corner, high_angle, high - low, rate_hz);
        if (loop.common_decay >= 0.2 * std::min(low, high))
            return;
    }
    const double allowed = std::max(1.01 * low, ln_1000 / (as_good_as_lossless_s * rate_hz));
    if (low - loop.common_decay <= allowed) {
        loop.common_decay = std::max(0.0, loop.common_decay);
        return;
    }
    // Even the steepest shelf would damp the fundamental too much. So the fundamental keeps its T60, and the second
    // point is missed.
    double nepers = guess_depth(loop, high - low);
    for (int step = 0; step < 12; ++step) {
        set_shelf(loop, 2 * LoopFilter::most_sections, corner, nepers);
        const double taken = loop.tune(rate_hz);
        loop.common_decay = std::max(0.0, low - taken);
        if (taken <= allowed)
            return;
        nepers *= taken < infinity ? 0.9 * allowed / taken : 0.5;
    }
}

void design_loss(LoopFilter& loop, const Loop& row, double rate_hz, double damping) noexcept {
    const auto angle_of = [&](const Partial& partial) {
        return loop.angle * partial_ratio(partial.number, row.stiffness);
    };
    Index heard = count(row.partials);
    while (heard > 1 && angle_of(row.partials[heard - 1]) > 0.98 * pi)
        --heard;
    const auto tangent = [](double angle) { return std::tan(std::min(angle, 0.98 * pi) / 2); };
    const double lowest = tangent(angle_of(row.partials[0]));
    const double highest = 1.5 * tangent(angle_of(row.partials[heard - 1]));
    const auto corner = [&](Index k) {
        return lowest * std::pow(highest / lowest, static_cast<double>(k) / (corners - 1));
    };
    loop.tune(rate_hz);

    using Column = Eigen::Matrix<double, most_samples, 1>;
    Column angles;
    Column wanted;
    Eigen::Matrix<double, most_samples, unknowns> basis;
    for (Index k = 0; k < most_samples; ++k) {
        const double place = std::pow(static_cast<double>(k) / (most_samples - 1), 2);
        const Partial& partial = row.partials[std::lround(place * static_cast<double>(heard - 1))];
        angles(k) = std::min(angle_of(partial), 0.98 * pi);
        wanted(k) = std::clamp(partial.decay_per_s * damping / rate_hz, 1e-13, 1.0);
        const double step = 1e-3 * loop.angle;
        const double pass_samples =
            (loop.log_gain({0, angles(k)}) - loop.log_gain({0, angles(k) + step})).imag() / step;
        basis(k, 0) = 1;
        for (Index j = 0; j < corners; ++j) {
            const double share = 1 / (1 + std::pow(corner(j) / tangent(angles(k)), 2));
            basis(k, 1 + j) = share / pass_samples;
            basis(k, 1 + corners + j) = (1 - share) / pass_samples;
        }
    }
    basis = wanted.cwiseInverse().asDiagonal() * basis;
    const Eigen::Matrix<double, unknowns, unknowns> gram = basis.transpose().lazyProduct(basis);

    // A deep shelf is not quite its shallow self scaled up, so the aim is corrected by what each try misses.
    Weights x = Weights::Zero();
    Column aim = Column::Ones();
    for (int attempt = 0; attempt < 4; ++attempt) {
        descend(gram, basis.transpose().lazyProduct(aim), x);
        loop.common_decay = x(0);
        const bool flat = x.tail<2 * corners>().sum() <= 1e-3 * x(0) * loop.turn() / loop.angle;
        loop.gain = flat ? 1 : std::exp(-std::min(x.segment<corners>(1).sum(), 300.0));
        loop.sections = flat ? 0 : LoopFilter::most_sections;
        for (Index k = 0; k < loop.sections; ++k) {
            const auto spread = [&](Index j) {
                return std::exp(std::clamp(x(1 + j) - x(1 + corners + j), -30.0, 30.0) / 2);
            };
            const double a = corner(k);
            const double b = corner(k + LoopFilter::most_sections);
            const double p = spread(k);
            const double q = spread(k + LoopFilter::most_sections);
            loop.loss[k] = bilinear(a * p + b * q, a * p * b * q, a / p + b / q, a / p * b / q);
        }
        loop.tune(rate_hz);
        Column miss;
        for (Index k = 0; k < most_samples; ++k)
            miss(k) = basis.row(k).dot(x) - (x(0) + loop.extra_decay(angles(k))) / wanted(k);
        if ((miss - (aim - Column::Ones())).cwiseAbs().maxCoeff() < 0.02)
            return;
        aim = Column::Ones() + miss.cwiseMax(-0.5).cwiseMin(1);
    }
}

} // namespace modal
