// Offline rendering and measurement of a model. These functions allocate.
#pragma once

#include "../model/model.hpp"

namespace modal {

/// The impulse response from `input`, as a Bank plays it, with any attack: samples x outputs. Much faster than
/// impulse_response().
Matrix render_impulse(const ModelPtr& model, double rate_hz, Index samples, Index input = 0);

/// The time until every mode is 90 dB below the strongest mode's initial level, and the model's other parts have ended.
/// It may be infinite.
double ringing_time_s(const Model& model);

/// The peak sample at any output after a strike of 1 at any input. Up to 10 s are rendered; less for a large model,
/// whose modes are only in phase at the start. Throws if the sound grows without bound.
double strike_peak(const ModelPtr& model, double rate_hz);

/// Scales the model so that strike_peak() is `peak`.
Model normalize(const ModelPtr& model, double peak, double rate_hz);

} // namespace modal
