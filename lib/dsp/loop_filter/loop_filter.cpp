#include "../loop_filter.hpp"

#include <algorithm>

namespace modal {
namespace {

/// Partials are kept in tune up to here, and up to the 15th.
constexpr double tuned_band_hz = 8000;
constexpr double tuned_partials = 15;

/// The allpass that delays by `samples` at `angle`. Of the second order, it does so at `anchor` too.
Biquad fraction_allpass(double samples, double angle, double anchor) {
    if (anchor == 0) {
        const double a = std::sin((1 - samples) * angle / 2) / std::sin((1 + samples) * angle / 2);
        return {a, 1, 0, a, 0};
    }
    // Its denominator has the phase (samples - 2) w / 2, which is a linear equation in a1 and a2 for each w.
    const auto term = [&](double w, double k) { return std::sin(((samples - 2) / 2 + k) * w); };
    const double determinant = term(angle, 1) * term(anchor, 2) - term(angle, 2) * term(anchor, 1);
    const double a1 = (term(angle, 2) * term(anchor, 0) - term(angle, 0) * term(anchor, 2)) / determinant;
    const double a2 = (term(angle, 0) * term(anchor, 1) - term(angle, 1) * term(anchor, 0)) / determinant;
    return {a2, a1, 1, a1, a2};
}

/// The log of the allpass with this denominator. Its phase is that of a plain delay plus a small remainder, so it never
/// wraps.
Complex log_allpass(double a1, double a2, double order, Complex s, Complex z) {
    const Complex delay = std::conj(z) / std::norm(z);
    return std::log((1.0 + times(a1 + a2 * z, z)) / (1.0 + times(a1 + a2 * delay, delay))) - order * s;
}

/// The delay of one pass: minus the slope of its logarithm. `here` is that logarithm at s.
Complex pass_delay(const LoopFilter& loop, Complex s, Complex here) {
    const Complex step(0, 1e-5 * loop.angle);
    return (here - loop.log_gain(s + step)) / step;
}

/// A partial that loses more than this in one pass (52 dB) has no pitch to keep.
double most_decay(const LoopFilter& loop) {
    return 6 * loop.angle / loop.turn();
}

} // namespace

Complex LoopFilter::log_filters(Complex s) const noexcept {
    const Complex z = std::exp(s);
    Complex sum = std::log(gain);
    if (stages > 0)
        sum += static_cast<double>(stages) * log_allpass(stage, 0, 1, s, z);
    for (Index k = 0; k < sections; ++k)
        sum += std::log(loss[k].at(std::conj(z) / std::norm(z)));
    return sum;
}

Complex LoopFilter::log_gain(Complex s) const noexcept {
    return log_filters(s) + log_allpass(fraction.a1, fraction.a2, 1 + fraction.b2, s, std::exp(s)) -
           static_cast<double>(whole_samples) * s;
}

Complex LoopFilter::pole(double number, double guess_angle) const noexcept {
    Complex s(0, guess_angle);
    for (int step = 0; step < 8; ++step) {
        const Complex here = log_gain(s);
        const Complex move = (here + Complex(0, number * turn())) / pass_delay(*this, s, here);
        if (!is_finite(move))
            break;
        s += move;
        if (std::abs(move) < 1e-4 * angle) // What is left is about the square of that
            break;
    }
    return {std::min(0.0, s.real()) - common_decay, s.imag()};
}

double LoopFilter::extra_decay(double at_angle) const noexcept {
    double decay = 0;
    for (int step = 0; step < 3; ++step) {
        const Complex here = log_gain({-decay, at_angle});
        const double move = here.real() / pass_delay(*this, {-decay, at_angle}, here).real();
        decay = std::isfinite(move) ? std::clamp(decay - move, 0.0, 4 * most_decay(*this)) : decay;
    }
    return decay;
}

Index LoopFilter::memory_samples() const noexcept {
    const double stage_delay = (1 - stage) / (1 + stage);
    const auto count = static_cast<double>(stages);
    double memory = 32 + (stages > 0 ? stage_delay * (count + 4 * std::sqrt(count) + 4) : 0);
    double slowest = 0;
    for (Index k = 0; k < sections; ++k) {
        const Complex root = std::sqrt(Complex(loss[k].a1 * loss[k].a1 / 4 - loss[k].a2));
        slowest = std::max({slowest, std::abs(root - loss[k].a1 / 2), std::abs(root + loss[k].a1 / 2)});
    }
    memory += std::min(7 / std::max(1 - slowest, 1e-6), 2 * two_pi / angle + 256);
    return static_cast<Index>(memory);
}

double LoopFilter::tune(double rate_hz) noexcept {
    // A second-order fraction keeps the upper partials in tune too, where there are any and the loop has room for it.
    const double anchor = std::clamp(two_pi * 0.9 * tuned_band_hz / rate_hz, std::min(1.7 * angle, 2.0), 2.0);
    double lag = turn() + log_filters({0, angle}).imag();
    double turns = turn();
    if (!std::isfinite(lag))
        lag = turn();
    for (; lag < 1.45 * angle; lag += two_pi) // A user's filter can be slower than the whole period
        turns += two_pi;
    line_samples = lag / angle;
    double decay = 0;
    bool second_order = false;
    for (int step = 0;; ++step) {
        const double part = line_samples - static_cast<double>(whole_samples) - (second_order ? 1 : 0);
        if (step == 0 || part < 0.3 || part > 1.55) {
            second_order = angle < 1.2 && line_samples >= 2.4;
            whole_samples = std::max<Index>(1, static_cast<Index>(line_samples - (second_order ? 1.4 : 0.4)));
        }
        fraction =
            fraction_allpass(line_samples - static_cast<double>(whole_samples), angle, second_order ? anchor : 0);
        // Newton's method in the decay and the length, for a pole at exactly this angle.
        const Complex s(-decay, angle);
        const Complex here = log_gain(s);
        const Complex miss = here + Complex(0, turns);
        const Complex delay = pass_delay(*this, s, here);
        const double determinant = (std::conj(delay) * s).imag();
        const double next_decay = decay + (std::conj(s) * miss).imag() / determinant;
        const double next_length = line_samples + (std::conj(delay) * miss).imag() / determinant;
        if (step == 10 || std::abs(miss) < 1e-9 || !(next_decay <= most_decay(*this) && next_decay > -1e-6) ||
            !(next_length >= 1.35 && std::abs(next_length * angle - lag) < 1.5))
            return std::abs(miss) < 1e-4 && turns == turn() ? decay : infinity;
        decay = std::max(0.0, next_decay);
        line_samples = next_length;
    }
}

LoopFilter design_loop(const LoopSpec& spec, double freq_hz, double rate_hz) noexcept {
    LoopFilter loop;
    loop.odd = spec.odd;
    loop.angle = two_pi * std::min(freq_hz / rate_hz, highest_loop_pitch);
    double top = spec.row != nullptr ? spec.row->partials.back().number : tuned_partials;
    const double top_hz = std::min(spec.row != nullptr ? infinity : tuned_band_hz * 1.01, 0.46 * rate_hz);
    while (top > 1 && (freq_hz * partial_ratio(top, spec.stiffness) > top_hz || (spec.odd && std::fmod(top, 2) == 0)))
        --top;
    design_dispersion(loop, spec.stiffness, top);
    if (spec.row != nullptr) {
        design_loss(loop, *spec.row, rate_hz, spec.damping);
    } else if (spec.filter) {
        loop.loss[loop.sections++] = *spec.filter;
        loop.tune(rate_hz);
    } else {
        design_loss(
            loop, DecayTimes{spec.decay.t60_s / spec.damping, spec.decay.high_t60_s / spec.damping, spec.decay.high_hz},
            rate_hz);
    }
    loop.common_decay += std::min(spec.damper_per_s / rate_hz, 1.0);
    return loop;
}

Biquad require_passive(Biquad filter) {
    if (!(std::abs(filter.a2) < 1 && std::abs(filter.a1) < 1 + filter.a2))
        fail("the filter is unstable; its denominator is 1 + a1/z + a2/z^2");
    // The squared gain is a ratio of quadratics in cos w, so it peaks at an end or at a root of a third one.
    const auto squared = [](double c0, double c1, double c2) {
        return std::array{(c0 - c2) * (c0 - c2) + c1 * c1, 2 * c1 * (c0 + c2), 4 * c0 * c2};
    };
    const auto p = squared(filter.b0, filter.b1, filter.b2);
    const auto q = squared(1, filter.a1, filter.a2);
    const double a = p[2] * q[1] - p[1] * q[2];
    const double b = p[2] * q[0] - p[0] * q[2];
    const double c = p[1] * q[0] - p[0] * q[1];
    const double far = -b - std::copysign(std::sqrt(std::max(0.0, b * b - a * c)), b);
    double peak = 0;
    for (const double cosine : {1.0, -1.0, far / a, c / far})
        if (std::abs(cosine) <= 1)
            peak = std::max(peak, std::abs(filter.at(std::polar(1.0, std::acos(cosine)))));
    if (!(peak <= 1 + 1e-4))
        fail("the filter's gain reaches ", peak, ", and above 1 the loop would grow; divide b0, b1 and b2 by that");
    for (double* coefficient : {&filter.b0, &filter.b1, &filter.b2})
        *coefficient /= std::max(1.0, peak);
    return filter;
}

} // namespace modal
