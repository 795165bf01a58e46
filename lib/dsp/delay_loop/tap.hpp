#pragma once

#include "../loop_filter.hpp"
#include "../parts/signal.hpp"

namespace modal {

/// The value `part` of a sample before `at(0)`, from the six samples `at(-2)` to `at(3)`, which count backwards in
/// time.
template <class At>
double interpolate(const At& at, double part) noexcept {
    const double t = part;
    const double inner = t * (t - 1);
    const double middle = (t + 1) * (t - 2);
    const double outer = (t + 2) * (t - 3);
    return middle * outer * (at(1) * t - at(0) * (t - 1)) / 12 +
           inner * outer * (at(-1) * (t - 2) - at(2) * (t + 1)) / 24 +
           inner * middle * (at(3) * (t + 2) - at(-2) * (t - 3)) / 120;
}

/// The value `delay` samples back, where `at(k)` is the one k back and `at(newest)` is the latest there is.
template <class At>
[[gnu::always_inline]] inline double read_back(const At& at, double delay, Index newest) noexcept {
    const auto whole = static_cast<Index>(delay);
    const double part = delay - static_cast<double>(whole);
    if (whole - 2 < newest)
        return at(whole) + part * (at(whole + 1) - at(whole));
    return interpolate([&](Index k) { return at(whole + k); }, part);
}

/// A circular buffer, indexed by absolute sample time.
class Ring {
public:
    /// Allocates, and clears the samples.
    void resize(Index least) {
        Index size = 64;
        while (size < least)
            size *= 2;
        samples_.assign(size, 0);
        mask_ = size - 1;
    }
    double& operator[](Ticks time) noexcept { return samples_[static_cast<Index>(time & mask_)]; }
    double operator[](Ticks time) const noexcept { return samples_[static_cast<Index>(time & mask_)]; }
    Index size() const noexcept { return mask_ + 1; }
    void clear() noexcept { std::fill(samples_.begin(), samples_.end(), 0); }

private:
    std::vector<double> samples_;
    Index mask_ = 0;
};

/// Runs a LoopFilter on a delay line. Never allocates.
class LoopTap {
public:
    LoopTap() = default;
    /// With `gliding`, the delay may change at every sample, and the line is interpolated. That is smooth, but dulls
    /// the highest partials a little. At a steady pitch an allpass is used, which does not.
    LoopTap(const LoopFilter& design, bool gliding) noexcept;

    /// Brings the filters to where they would be if they had always run. `now` is the next sample's time, and a pass
    /// has been getting longer by `growth` samples a sample.
    void warm_up(const Ring& line, Ticks now, double growth) noexcept;

    /// Puts the filters at rest.
    void forget() noexcept {
        fraction_state_ = {};
        loss_states_ = {};
        stage_states_ = {};
    }

    /// The feedback at time `now`. Inlining is forced because Clang otherwise makes each sample wait for a register of
    /// the previous one.
    [[gnu::always_inline]] double tick(const Ring& line, Ticks now, double pass_samples) noexcept {
        if (!gliding_)
            return filter(fraction_state_.tick(fraction_, line[now - whole_samples_]));
        const double delay = std::max(1.0, pass_samples - filter_samples_);
        return filter(glide_gain_ * read_back([&](Index k) { return line[now - k]; }, delay, 1));
    }

    /// Runs the whole loop at rest: adds what comes back to `signal`, and writes that to the line.
    void run(Ring& line, Ticks now, double* signal, Index samples) noexcept;

    bool gliding() const noexcept { return gliding_; }
    /// The length of a pass that it was designed for.
    double pass_samples() const noexcept { return pass_samples_; }

private:
    double filter(double x) noexcept {
        for (Index k = 0; k < sections_; ++k)
            x = loss_states_[k].tick(loss_[k], x);
        for (Index k = 0; k < stages_; ++k) {
            const double y = stage_ * x + stage_states_[k];
            stage_states_[k] = radius_ * x - stage_radius_ * y;
            x = y;
        }
        return x;
    }

    bool gliding_ = false;
    double pass_samples_ = 1;
    double filter_samples_ = 0; ///< How much of a pass the filters take
    Index whole_samples_ = 1;
    Index memory_samples_ = 0;
    double glide_gain_ = 0;
    Biquad fraction_; ///< With the gain of the whole pass
    BiquadState fraction_state_;
    Index sections_ = 0;
    std::array<Biquad, LoopFilter::most_sections> loss_;
    std::array<BiquadState, LoopFilter::most_sections> loss_states_;
    Index stages_ = 0;
    double stage_ = 0;
    double radius_ = 1;
    double stage_radius_ = 0;
    std::array<double, LoopFilter::most_stages> stage_states_{};
};

} // namespace modal
