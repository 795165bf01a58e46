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

/// The answer at `rate_hz` to a one-sample impulse at `input`: samples x outputs.
Matrix impulse_response(const Model& model, double rate_hz, Index samples, Index input = 0);

/// Whether the strongest mode is mostly cancelled by the others, as in a steep filter. Such a model needs double
/// precision throughout, and another model's ringing would be far too loud in it.
bool modes_cancel(const Model& model);

} // namespace modal
