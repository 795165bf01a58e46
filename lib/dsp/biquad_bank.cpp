#include "biquad_bank.hpp"

#include "parts/signal.hpp"

namespace modal {

BiquadBank::BiquadBank(ParallelSections form)
    : form_(std::move(form)), states_(form_.sections.size()),
      past_(std::max(count(form_.fir), form_.delay_samples + 1), 0) {}

void BiquadBank::process(const double* in, double* out, Index samples) noexcept {
    const FlushDenormals flush;
    const auto earlier = [&](Index delay) { return past_[now_ - delay + (delay > now_ ? count(past_) : 0)]; };
    for (Index n = 0; n < samples; ++n) {
        now_ = (now_ + 1) % count(past_);
        copy_finite(in + n, &past_[now_], 1);
        double sum = 0;
        for (Index tap = 0; tap < count(form_.fir); ++tap)
            sum += form_.fir[tap] * earlier(tap);
        const double delayed = earlier(form_.delay_samples);
        for (Index k = 0; k < count(states_); ++k)
            sum += states_[k].tick(form_.sections[k], delayed);
        out[n] = sum;
    }
}

void BiquadBank::reset() noexcept {
    std::fill(states_.begin(), states_.end(), BiquadState{});
    std::fill(past_.begin(), past_.end(), 0);
}

} // namespace modal
