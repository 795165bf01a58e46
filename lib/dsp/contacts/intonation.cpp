#include "intonation.hpp"

namespace modal {
namespace {

/// A shorter window would take the ripple within a period for a change of pitch, and a longer one is heard as a slide.
constexpr double window_periods = 4;
constexpr double least_window_samples = 384;
/// Near a multiple of the rate of the chunks, that ripple is slow. So the windows of a high note grow.
constexpr int most_windows = 12;
/// An error under `least_error`, about 5 cents, is left alone, or the correction would hunt. An error above the upper
/// limit means another register, which no tuning can mend.
constexpr double least_error = 0.003;
constexpr double most_error = 0.2;
constexpr double most_correction = 0.1;
/// A root that turns has half of its energy in its speed. With less than this, it is mainly pushed aside.
constexpr double least_moving_share = 0.12;

} // namespace

bool Intonation::hear(Complex state, double angle, Index samples) noexcept {
    const Complex last = std::exchange(last_state_, state);
    if (last == 0.0)
        return false;
    const auto length = static_cast<double>(samples);
    const double step = length / std::max(window_periods * two_pi / angle, windows_ * least_window_samples);
    const double weight = std::pow(std::sin(pi * (progress_ + step / 2)), 2);
    lead_ += weight * std::arg(state * std::conj(last) * std::polar(1.0, -angle * length));
    weight_ += weight * angle * length;
    moving_ += weight * (state.imag() * state.imag() - least_moving_share * std::norm(state));
    if ((progress_ += step) < 1)
        return false;
    const double error = lead_ / weight_;
    windows_ = std::min(windows_ + 1, most_windows);
    const bool turns = moving_ > 0;
    progress_ = lead_ = weight_ = moving_ = 0;
    if (!(turns && std::abs(error) > least_error && std::abs(error) < most_error))
        return false;
    const double before = correction_;
    correction_ = std::clamp(correction_ / (1 + 0.9 * error), 1 - most_correction, 1 + most_correction);
    return correction_ != before;
}

} // namespace modal
