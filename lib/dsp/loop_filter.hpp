// The loop filter of a digital waveguide, and its design. The design neither allocates nor throws, because a moving
// pitch reruns it on the audio path. Frequencies and decay rates are per sample, as s = -decay + i angle.
#pragma once

#include "../base/biquad.hpp"
#include "../model/typed.hpp"

#include <array>
#include <optional>

namespace modal {

/// The lowest pitch of a loop in Hz, and the highest as a fraction of the sample rate.
inline constexpr double lowest_loop_hz = 8;
inline constexpr double highest_loop_pitch = 1.0 / 3;

struct LoopSpec {
    bool odd = false;
    double stiffness = 0;
    DecayTimes decay;
    std::optional<Biquad> filter; ///< Replaces `decay`
    const Loop* row = nullptr;    ///< Its partials' decay rates replace `decay` and `filter`
    double damping = 1;           ///< Multiplies the decay rates, except those of `filter`
    double damper_per_s = 0;      ///< Is added to the decay rates
};

/// A delay line, a fractional-delay allpass, a cascade of equal first-order allpasses for dispersion, and loss filters.
/// The design leaves out the decay that all partials share. Replacing every z by z e^common_decay at run time adds that
/// decay exactly, and moves no pitch. No part has a gain above 1.
struct LoopFilter {
    static constexpr Index most_sections = 4;
    static constexpr Index most_stages = 128;

    bool odd = false;
    double angle = 0; ///< Of the fundamental
    double common_decay = 0;
    double gain = 1;
    double line_samples = 1; ///< The line and the fraction together, at the fundamental
    Index whole_samples = 1;
    Biquad fraction;
    Index stages = 0;
    double stage = 0; ///< (stage + 1/z) / (1 + stage / z)
    Index sections = 0;
    std::array<Biquad, most_sections> loss;

    /// The round-trip phase per partial number: 2 pi, or pi if the feedback is negative.
    double turn() const noexcept { return odd ? pi : two_pi; }
    /// The log of the round-trip gain at s, with unwrapped phase. The feedback's sign and the common decay are left
    /// out.
    Complex log_gain(Complex s) const noexcept;
    /// log_gain() without the delay line and the fractional delay.
    Complex log_filters(Complex s) const noexcept;
    /// The exact pole of a partial, from a guess of its angle.
    Complex pole(double number, double guess_angle) const noexcept;
    /// The decay rate that a partial at this angle would have, without the common decay.
    double extra_decay(double at_angle) const noexcept;
    /// The length of the filters' transient.
    Index memory_samples() const noexcept;

    /// Sets the delay line and the fractional delay so that the fundamental's pole is at `angle`. Returns that pole's
    /// extra_decay(), or infinity if the filters have too much delay or loss to put the lowest pole there.
    double tune(double rate_hz) noexcept;
};

LoopFilter design_loop(const LoopSpec& spec, double freq_hz, double rate_hz) noexcept;

/// Sets the dispersion allpasses: the fewest that tune the partials up to `top_number` to those of a stiff string.
void design_dispersion(LoopFilter& loop, double stiffness, double top_number) noexcept;

/// Set the loss filters and the common decay, and tune the loop.
void design_loss(LoopFilter& loop, const DecayTimes& decay, double rate_hz) noexcept;
void design_loss(LoopFilter& loop, const Loop& row, double rate_hz, double damping = 1) noexcept;

/// Throws unless the filter is stable and its gain never exceeds 1. An excess due only to rounding is removed from the
/// result.
Biquad require_passive(Biquad filter);

} // namespace modal
