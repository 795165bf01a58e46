// Sound files. These throw on any fault.
#pragma once

#include "../base/error.hpp"
#include "../base/recording.hpp"

#include <string_view>

namespace modal {

/// FLAC; and integers of 8 to 32 bits, or floats of 32 or 64, in WAV, RF64, BW64, W64, AIFF, CAF or AU. Anything else
/// needs libsndfile on the system.
Recording parse_sound(std::string_view bytes, Notes* notes = nullptr);
Recording read_sound(const std::string& path);

/// A WAV file of 32-bit floats.
std::string wav_bytes(const Recording& sound);

} // namespace modal
