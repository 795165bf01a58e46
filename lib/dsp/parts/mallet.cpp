#include "mallet.hpp"

namespace modal {
namespace {

/// How much of a pulse's area has passed at `part` of its width.
double area_until(double part) {
    return part >= 1 ? 1 : part - std::sin(two_pi * part) / two_pi;
}

} // namespace

double pulse_sample(Index n, double width_samples) noexcept {
    const double width = std::max(1.0, width_samples);
    return area_until(static_cast<double>(n + 1) / width) - area_until(static_cast<double>(n) / width);
}

void Mallet::strike(const Strike& strike) noexcept {
    if (count_ == count(blows_)) {
        blows_.back().strike.amplitude += strike.amplitude;
        return;
    }
    blows_[count_] = {strike, {}};
    blows_[count_++].strike.delay_samples = std::max<Index>(0, strike.delay_samples);
}

bool Mallet::begins_within(Index samples) const noexcept {
    return std::any_of(blows_.begin(), blows_.begin() + count_, [&](const Blow& blow) {
        return blow.strike.delay_samples >= 0 && blow.strike.delay_samples < samples;
    });
}

template <class IsOver>
void Mallet::advance(Index samples, const IsOver& is_over) noexcept {
    std::for_each_n(blows_.begin(), count_, [&](Blow& blow) { blow.strike.delay_samples -= samples; });
    count_ = std::remove_if(blows_.begin(), blows_.begin() + count_, is_over) - blows_.begin();
}

void Mallet::play(Chunks& inputs, Index samples) noexcept {
    const auto has_ended = [](const Blow& blow, Index n) {
        return static_cast<double>(n - blow.strike.delay_samples) >= std::max(1.0, blow.pulse.width_samples);
    };
    std::for_each_n(blows_.begin(), count_, [&](const Blow& blow) {
        const Index start = blow.strike.delay_samples;
        for (Index n = std::max<Index>(0, start); n < samples && !has_ended(blow, n); ++n)
            inputs(n, blow.strike.input) += blow.pulse.area * pulse_sample(n - start, blow.pulse.width_samples);
    });
    advance(samples, [&](const Blow& blow) { return has_ended(blow, 0); });
}

void Mallet::pass(Index samples) noexcept {
    advance(samples, [](const Blow& blow) { return blow.aimed; });
}

} // namespace modal
