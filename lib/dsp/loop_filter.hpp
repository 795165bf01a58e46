// What goes round a delay loop, and its design. Nothing here allocates or throws: a moving pitch redesigns it on the
// audio path. Frequencies and decays are per sample, as s = -decay + i angle.
#pragma once

#include "../base/biquad.hpp"
#include "../model/typed.hpp"

#include <array>
#include <optional>

namespace modal {

/// The lowest pitch that a loop takes, and the highest as a part of the sample rate.
inline constexpr double lowest_loop_hz = 8;
inline constexpr double highest_loop_pitch = 1.0 / 3;

struct LoopSpec {
    bool odd = false;
    double stiffness = 0;
    DecayTimes decay;
    std::optional<Biquad> filter; ///< In place of the decay
    const Loop* row = nullptr;    ///< Its partials' decays, in place of both
    double damping = 1;           ///< Multiplies the decay rates, but for a filter's
    double damper_per_s = 0;      ///< Is added to them
};

/// A delay line, an allpass for the fraction of a sample, equal first-order allpasses for stiffness, and loss filters.
/// They are designed without the decay that all partials share. Playing them with every z as z e^common_decay adds
/// that, exactly and without moving any pitch. No part has a gain above 1.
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

    /// The phase of one pass for each partial number: a turn, or half a turn where the feedback is negative.
    double turn() const noexcept { return odd ? pi : two_pi; }
    /// The logarithm of one pass at s, with its phase unwrapped, and without the sign and the common decay.
    Complex log_gain(Complex s) const noexcept;
    /// The same without the line and the fraction.
    Complex log_filters(Complex s) const noexcept;
    /// The exact pole of a partial, from a guess of its angle.
    Complex pole(double number, double guess_angle) const noexcept;
    /// The decay of a partial at this angle, if there were one, without the common decay.
    double extra_decay(double at_angle) const noexcept;
    /// After this long, the filters have forgotten their state.
    Index memory_samples() const noexcept;

    /// Sets the line and the fraction so that the fundamental's pole is at `angle`, and returns its extra decay; or
    /// infinity, if the filters are so slow or lossy that the lowest pole cannot be put there.
    double tune(double rate_hz) noexcept;
};

LoopFilter design_loop(const LoopSpec& spec, double freq_hz, double rate_hz) noexcept;

/// Sets the stages: the fewest that put partials up to `top_number` where the stiffness wants them.
void design_dispersion(LoopFilter& loop, double stiffness, double top_number) noexcept;

/// Set the loss filters and the common decay, and tune the loop.
void design_loss(LoopFilter& loop, const DecayTimes& decay, double rate_hz) noexcept;
void design_loss(LoopFilter& loop, const Loop& row, double rate_hz, double damping = 1) noexcept;

/// Throws unless the filter is stable and its gain never passes 1. Returns it without any excess that is only rounding.
Biquad require_passive(Biquad filter);

} // namespace modal
