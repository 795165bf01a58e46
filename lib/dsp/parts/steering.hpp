// What the controls and positions of any player mean for its modes, and which values they may have.
#pragma once

#include "../prepared_model.hpp"
#include "../steppers/tuning.hpp"
#include "controls.hpp"

namespace modal {

/// Throws unless the position is from 0 to 1, and the port, if there is one, is one of so many.
void require_position(Side side, std::optional<Index> port, Index ports, Position position);
/// How far the controls transpose a model, without the inlet.
double offset_semitones(const Controls& controls, const PreparedModel& model) noexcept;
Tuning tuning_for(const Controls& controls, double semitones, double rate_hz) noexcept;
/// Throws unless it is within 120 dB an octave.
double require_tilt(double db_per_octave);

} // namespace modal
