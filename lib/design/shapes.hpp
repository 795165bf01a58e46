// The modes of textbook objects.
#pragma once

#include "../model/typed.hpp"

#include <optional>

namespace modal {

enum class Body { string, bar, cantilever, tube, membrane, rectangle, plate, vowel };

struct BodySpec {
    Body body = Body::string;
    std::optional<double> freq_hz; ///< Of the lowest mode: 220 Hz, or a vowel's own
    Index modes = 32;
    /// The decay rate is a straight line over frequency. By default 2 s, and 0.4 s at 8 kHz; or a vowel's own.
    std::optional<DecayTimes> decay;
    double stiffness = 0;    ///< B of a string
    double aspect = 1;       ///< A rectangle's or plate's length in x over that in y
    bool closed_end = false; ///< A tube that is closed at x = 1
    char vowel = 'a';
    double mass_kg = 0; ///< Of the whole body, for contacts; 0 is no physical scale
};

/// Where a body is struck and heard until it is told otherwise: at no mode's node.
inline constexpr Position default_strike{0.28713, default_y};
inline constexpr Position default_pickup{0.83929, default_y};

/// A body is a typed model whose gains, before the shapes, fall by 3 dB an octave and add up to 1 under 20 kHz. A vowel
/// is a continuous filter with a gain of about 1 at its first formant.
Model make_body(const BodySpec& spec);

/// A place along a wind instrument, from its mouthpiece.
struct BorePoint {
    double x_m;
    double radius_m;
};

/// The input impedance of cones that join these points, over that of an endless tube of the first radius. It has wall
/// losses and an open end with no flange, in air of 20 degrees. It is a continuous model of the lowest peaks.
Model make_bore(const std::vector<BorePoint>& points, Index modes);

} // namespace modal
