// The formats of sound files. Each throws on a fault.
#pragma once

#include "../sound_file.hpp"

#include <optional>

namespace modal {

/// Plain integers or floats in WAV, RF64, BW64, W64, AIFF, CAF or AU. None if it is another format or another encoding.
std::optional<Recording> parse_plain_sound(std::string_view bytes, Notes* notes);

Recording parse_flac(std::string_view bytes, Notes* notes);

/// Whatever libsndfile reads. None if the system lacks that library, or if it cannot read this.
std::optional<Recording> parse_by_sndfile(std::string_view bytes);

/// Throws if a sound of this size would pass a limit.
void require_sound_size(double frames, Index channels, double rate_hz);

/// Throws if the bytes end before it does.
std::uint64_t unsigned_at(std::string_view bytes, std::size_t place, std::size_t size, bool big_endian);

inline constexpr const char* cut_off_note = "it is cut off, and what is there is read";

} // namespace modal
