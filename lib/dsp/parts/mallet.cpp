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

void Mallet::strike(double area, Index input, Index delay_samples, double width_samples) noexcept {
    if (count_ == count(pulses_))
        pulses_.back().area += area;
    else
        pulses_[count_++] = {area, std::max(1.0, width_samples), input, -delay_samples};
}

void Mallet::play(Chunks& inputs, Index samples) noexcept {
    for (Index k = 0; k < count_;) {
        Pulse& pulse = pulses_[k];
        const auto part = [&](Index n) { return static_cast<double>(pulse.age_samples + n) / pulse.width_samples; };
        for (Index n = std::max<Index>(0, -pulse.age_samples); n < samples && part(n) < 1; ++n)
            inputs(n, pulse.input) += pulse.area * pulse_sample(pulse.age_samples + n, pulse.width_samples);
        pulse.age_samples += samples;
        if (part(0) >= 1)
            pulse = pulses_[--count_];
        else
            ++k;
    }
}

} // namespace modal
