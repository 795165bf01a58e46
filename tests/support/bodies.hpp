#pragma once

#include "design/shapes.hpp"
#include "support.hpp"

namespace modal::test {

/// All its modes have the same T60.
inline Model even_string(double freq_hz, Index modes, double t60_s = 4) {
    return make_body({Body::string, freq_hz, modes, DecayTimes{t60_s, t60_s, 0}});
}

/// Like a soundboard that has been fitted: random gains and phases, and a Q of 20 to 60.
inline Model random_board(Index modes, unsigned seed = 1) {
    Random random(seed);
    std::vector<TypedMode> typed = random.modes(modes, 90, 7000);
    for (TypedMode& mode : typed) {
        mode.freq_hz *= random.uniform(0.98, 1.02);
        mode.decay_per_s = pi * mode.freq_hz / random.uniform(20, 60);
    }
    return typed_model(typed);
}

/// Among the modes near that frequency, the one with the greatest input gain.
inline Pole strongest_near(const Model& model, double freq_hz) {
    Index best = -1;
    for (Index k = 0; k < model.modes(); ++k)
        if (std::abs(model.poles[k].freq_hz / freq_hz - 1) < 0.02 &&
            (best < 0 || std::abs(model.input_gains(k, 0)) > std::abs(model.input_gains(best, 0))))
            best = k;
    return model.poles.at(best);
}

} // namespace modal::test
