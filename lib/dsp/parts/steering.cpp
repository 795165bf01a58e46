#include "steering.hpp"

namespace modal {

double offset_semitones(const Controls& controls, const PreparedModel& model) noexcept {
    const bool tuned = controls.fundamental_hz > 0 && model.fundamental_hz > 0;
    return controls.semitones +
           (tuned ? 12 * (std::log2(controls.fundamental_hz) - std::log2(model.fundamental_hz)) : 0);
}

Tuning tuning_for(const Controls& controls, double semitones, double rate_hz) noexcept {
    return {std::exp2(semitones / 12), std::exp2(controls.track * semitones / 12) / controls.decay_factor,
            controls.damper_per_s / rate_hz};
}

void require_position(Side side, std::optional<Index> port, Index ports, Position position) {
    require_position(position);
    if (port && (*port < 0 || *port >= ports))
        fail("there is no ", side == Side::input ? "input " : "output ", *port, "; the last is ", ports - 1);
}

double require_tilt(double db_per_octave) {
    if (!(std::abs(db_per_octave) <= 120))
        fail("the tilt must be from -120 to 120 dB an octave");
    return db_per_octave;
}

} // namespace modal
