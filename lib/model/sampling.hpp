// From a model to the discrete system that plays it at one sample rate.
#pragma once

#include "model.hpp"

namespace modal {

/// A strike has the area that a one-sample impulse has at this rate, where the model names no rate of its own.
inline constexpr double reference_rate_hz = 48000;

/// Whether a pole sounds at this rate. Nyquist itself does.
inline bool is_in_band(double freq_hz, double rate_hz) noexcept {
    return freq_hz <= rate_hz * (0.5 + 1e-13);
}

/// The rate that a discrete model was made for; any other has none, and gets `rate_hz`.
inline double own_rate_hz(const Model& model, double rate_hz) noexcept {
    return model.timebase == Timebase::discrete ? model.rate_hz : rate_hz;
}

/// What a mode's residue is multiplied by when it is played at this rate.
double gain_at_rate(const Model& model, double rate_hz);

/// The height of the one-sample impulse that strikes the model equally hard at every rate.
double strike_height(const Model& model, double rate_hz);

/// The discrete model that plays `model` at this rate. Poles above Nyquist stay in it, and are silent.
/// - A typed model keeps its impulse response.
/// - A continuous one gives h(nT) T, with sample 0 set so that the gain at 0 Hz is right.
/// - A discrete one keeps its frequency response: the poles keep their pitch and decay, and a refitted FIR branch
///   makes up the rest.
Model at_rate(const Model& model, double rate_hz);

/// The same response with the modes starting `delay_samples` late; the FIR branch takes over what they gave before.
/// Throws if an earlier start would make them cancel against it by more than 60 dB. For discrete models.
Model with_delay(const Model& model, Index delay_samples);

} // namespace modal
