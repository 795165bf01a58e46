#pragma once

#include "../prepared_model.hpp"
#include "../steppers/chunk_steppers.hpp"

namespace modal {

/// A view of a model with the controls applied, as it will be once all glides have ended. It owns nothing, and never
/// allocates.
struct Voicing {
    const PreparedModel* model;
    const Ports* ports;
    Tuning tuning{1, 1};
    double tilt_db_per_octave = 0;

    /// How many modes are under Nyquist.
    Index audible() const noexcept {
        const std::vector<Pole>& poles = model->sampled.poles;
        return std::partition_point(poles.begin(), poles.end(),
                                    [&](Pole pole) { return angle(pole) <= pi * (1 + 1e-12); }) -
               poles.begin();
    }
    /// Radians and nepers a sample.
    double angle(Pole pole) const noexcept { return two_pi * pole.freq_hz * tuning.ratio / model->sampled.rate_hz; }
    double decay(Pole pole) const noexcept {
        return pole.decay_per_s * tuning.damping / model->sampled.rate_hz + tuning.damper;
    }
    double tilt(Pole pole) const noexcept { return tilt_gain(tilt_db_per_octave, pole.freq_hz, model->fundamental_hz); }

    /// Between two of the player's ports.
    Complex residue(Index mode, Index output, Index input) const noexcept {
        const Model& sampled = model->sampled;
        return ports->gain(Side::input, input, model->shapes, sampled.shape(mode), sampled.input_gains.row(mode)) *
               ports->gain(Side::output, output, model->shapes, sampled.shape(mode), sampled.output_gains.row(mode)) *
               tilt(sampled.poles[mode]);
    }
    double tap(Index n, Index output, Index input) const noexcept {
        const Model& sampled = model->sampled;
        const Index o = Ports::partner(output, sampled.outputs());
        const Index i = Ports::partner(input, sampled.inputs());
        return n < count(sampled.fir) && o >= 0 && i >= 0 ? sampled.fir[n](o, i) : 0;
    }
    /// How many of the player's ports on this side can differ, from the first.
    Index distinct(Side side) const noexcept {
        const Ports::Positions& positions = ports->on(side);
        const Index own = side == Side::input ? model->sampled.inputs() : model->sampled.outputs();
        const bool placed =
            std::any_of(positions.begin(), positions.end(), [](const auto& one) { return one.has_value(); });
        return placed && !model->sampled.shapes.empty() ? count(positions) : std::min(own, count(positions));
    }
};

} // namespace modal
