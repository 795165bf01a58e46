#include "tap.hpp"

namespace modal {
namespace {

Biquad damped(const Biquad& filter, double radius, double gain = 1) {
    return {gain * filter.b0, gain * filter.b1 * radius, gain * filter.b2 * radius * radius, filter.a1 * radius,
            filter.a2 * radius * radius};
}

} // namespace

LoopTap::LoopTap(const LoopFilter& design, bool gliding) noexcept
    : gliding_(gliding), pass_samples_(design.turn() / design.angle),
      filter_samples_(pass_samples_ - design.line_samples), whole_samples_(design.whole_samples),
      memory_samples_(design.memory_samples()), sections_(design.sections), stages_(design.stages),
      stage_(design.stage), radius_(std::exp(-design.common_decay)), stage_radius_(stage_ * radius_) {
    const double gain = design.odd ? -design.gain : design.gain;
    glide_gain_ = gain * std::pow(radius_, design.line_samples);
    fraction_ = damped(design.fraction, radius_, gain * std::pow(radius_, whole_samples_));
    for (Index k = 0; k < sections_; ++k)
        loss_[k] = damped(design.loss[k], radius_);
}

void LoopTap::warm_up(const Ring& line, Ticks now, double growth) noexcept {
    const Index kept = line.size() - 8 - std::max(whole_samples_, static_cast<Index>(2 * pass_samples_));
    for (Index age = std::min(memory_samples_, kept); age > 0; --age)
        tick(line, now - age, std::min(pass_samples_ - growth * static_cast<double>(age), 2 * pass_samples_));
}

void LoopTap::run(Ring& line, Ticks now, double* signal, Index samples) noexcept {
    // Copies, which the compiler can keep in registers.
    const Biquad fraction = fraction_;
    BiquadState state = fraction_state_;
    if (sections_ + stages_ == 0) {
        for (Index n = 0; n < samples; ++n)
            line[now + n] = signal[n] += state.tick(fraction, line[now + n - whole_samples_]);
    } else if (sections_ == 1 && stages_ == 0) {
        const Biquad loss = loss_[0];
        BiquadState loss_state = loss_states_[0];
        for (Index n = 0; n < samples; ++n)
            line[now + n] = signal[n] += loss_state.tick(loss, state.tick(fraction, line[now + n - whole_samples_]));
        loss_states_[0] = loss_state;
    } else {
        for (Index n = 0; n < samples; ++n)
            line[now + n] = signal[n] += filter(state.tick(fraction, line[now + n - whole_samples_]));
    }
    fraction_state_ = state;
}

} // namespace modal
