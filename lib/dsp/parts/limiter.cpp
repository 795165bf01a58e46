#include "limiter.hpp"

namespace modal {

void Limiter::work(Chunks& signals, Index samples, double peak, double ramp_s, double rate_hz) noexcept {
    constexpr double knee = 0.8;
    constexpr double ceiling = 1 - 1e-6; // So that rounding to a float does not pass it
    constexpr double hold_s = 0.03;      // Half a period of the lowest note
    constexpr double release_s = 0.1;
    if (const double inverse = peak > 0 ? 1 / peak : 0; inverse != inverse_peak_.target())
        inverse_peak_.go_to(inverse, envelope_ > 0 ? static_cast<Index>(ramp_s * rate_hz) : 0);
    if (envelope_ == 0 && largest(signals.topRows(samples)) * inverse_peak_.value() <= knee)
        return;
    const double release = std::exp(-1 / (release_s * rate_hz));
    for (Index n = 0; n < samples; ++n) {
        const double height = largest(signals.row(n));
        if (!(height < 1e100)) {
            signals.row(n).setZero();
            continue;
        }
        envelope_ *= --hold_samples_ < 0 ? release : 1;
        if (height >= envelope_) {
            envelope_ = height;
            hold_samples_ = static_cast<Index>(hold_s * rate_hz);
        }
        if (const double over = envelope_ * inverse_peak_.value(n); over > knee)
            signals.row(n) *= (knee + (ceiling - knee) * std::tanh((over - knee) / (ceiling - knee))) / over;
    }
    hold_samples_ = std::max<Index>(hold_samples_, 0);
    inverse_peak_.advance(samples);
    if (!inverse_peak_.moving() && envelope_ * inverse_peak_.value() <= knee)
        envelope_ = 0;
}

} // namespace modal
