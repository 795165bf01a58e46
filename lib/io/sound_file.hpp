// Sounds in WAV and AIFF files. These throw on any fault.
#pragma once

#include "../base/error.hpp"
#include "../base/matrix.hpp"

#include <string_view>

namespace modal {

struct Recording {
    Matrix samples; ///< samples x channels
    double rate_hz = 0;
};

/// Integers of 8 to 32 bits, and floats of 32 or 64.
Recording parse_sound(std::string_view bytes, Notes* notes = nullptr);

/// A WAV file of 32-bit floats.
std::string wav_bytes(const Recording& sound);

} // namespace modal
