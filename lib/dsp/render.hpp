// What a model sounds like, found by playing it. These allocate.
#pragma once

#include "../model/model.hpp"

namespace modal {

/// What a Bank answers to a one-sample impulse at `input`, with any attack: samples x outputs. Much faster than
/// impulse_response().
Matrix render_impulse(const ModelPtr& model, double rate_hz, Index samples, Index input = 0);

/// How long it takes until every mode is 90 dB under the strongest at its start, and all else is over. It may be
/// infinite.
double ringing_time_s(const Model& model);

/// The highest sample at any output after a strike of 1 at any input. It listens for up to 10 s, and less in a large
/// model, where the modes only line up at the start. Throws if the sound grows without end.
double strike_peak(const ModelPtr& model, double rate_hz);

/// Scales the model so that strike_peak() is `peak`.
Model normalize(const ModelPtr& model, double peak, double rate_hz);

} // namespace modal
