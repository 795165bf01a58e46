// What a model does, computed plainly in double precision. Loops are left out.
#pragma once

#include "model.hpp"

namespace modal {

/// The transfer matrix, outputs x inputs, at the complex frequency `s` in rad/s. A discrete model is taken at its own
/// rate, z = e^(s / rate). For a typed model this is the Laplace transform of its impulse response.
ComplexMatrix transfer(const Model& model, Complex s);

inline ComplexMatrix frequency_response(const Model& model, double freq_hz) {
    return transfer(model, {0, two_pi * freq_hz});
}

/// The same between two ports of a discrete model, at many frequencies, and much faster.
ComplexVector frequency_responses(const Model& sampled, const Vector& freqs_hz, Index output, Index input);

/// The answer at `rate_hz` to a one-sample impulse at `input`: samples x outputs.
Matrix impulse_response(const Model& model, double rate_hz, Index samples, Index input = 0);

/// How much larger a mode's own peak is than the whole response there. It is about 1 where the modes stand alone, and
/// large where they cancel one another or their own conjugates.
struct Cancellation {
    double at_highest_peak = 1;
    double at_largest_gain = 1;
};
Cancellation cancellation(const Model& model);

/// Whether it is a steep filter, whose modes cancel by over 20 dB. Moving or dropping any would make it that much
/// louder.
bool is_rigid(const Model& model);
/// The same, if its cancellation has been measured.
bool is_rigid(const Model& model, Cancellation measured);

} // namespace modal
