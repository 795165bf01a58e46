#pragma once

#include "../base/numbers.hpp"

namespace modal {

/// Sizes past which input is refused at once.
namespace limits {
inline constexpr Index modes = 262144;
inline constexpr Index ports = 64;
inline constexpr Index states = 5000;
inline constexpr Index block_states = 128;
inline constexpr Index fir_taps = 16384;
inline constexpr Index filter_order = 4096;
inline constexpr Index fit_modes = 2048;
inline constexpr Index triangles = 2'000'000;
inline constexpr Index mesh_points = 8 * triangles;
inline constexpr Index mesh_parts = 100'000;    ///< Objects or nodes of a scene, as often as each is placed
inline constexpr Index lowest_modes = 512;      ///< Of a solid, or of sparse matrices
inline constexpr Index coordinates = 1'000'000; ///< Of sparse matrices
inline constexpr double factor_entries = 5e8;   ///< In the Cholesky factor of either
inline constexpr Index joined_modes = 16384;    ///< Of all parts and copies
inline constexpr Index attachments = 12;        ///< On each of the two parts of a join
inline constexpr Index joints = 48;             ///< Those, counted for each copy that they are on
inline constexpr Index unison = 8;
inline constexpr Index drones = 24;
inline constexpr Index loops = 64;
inline constexpr Index attacks = 4;
inline constexpr Index attack_samples = 262144;
inline constexpr Index sound_samples = Index{1} << 26; ///< Over all channels of a file
inline constexpr Index voices = 256;
inline constexpr Index voice_modes = 524288; ///< Over all voices
inline constexpr Index zones = 128;          ///< Of a keyboard, beside the one for all keys
inline constexpr Index samples = 4096;       ///< Regions of a sample library, and models of an instrument
inline constexpr Index takes = 16;
inline constexpr Index stacked_regions = 256;  ///< On one key and velocity, before one is chosen for each take
inline constexpr Index folder_entries = 65536; ///< In a folder of samples, with its subfolders
inline constexpr Index sfz_headers = 65536;
inline constexpr Index sfz_statements = 1 << 20; ///< Headers and opcodes
inline constexpr Index sfz_includes = 16384;
inline constexpr Index sfz_include_depth = 16;
inline constexpr std::size_t sfz_bytes = std::size_t{16} << 20U; ///< With all includes and definitions put in
inline constexpr Index scale_degrees = 65536;                    ///< Also the entries of a keyboard map
inline constexpr double scale_cents = 1e6;
inline constexpr Index columns = 16384; ///< In a row of a file, as in a spreadsheet
inline constexpr Index title_lines = 1000;
inline constexpr Index nesting = 64;
inline constexpr double fit_s = 60;
inline constexpr double lowest_rate_hz = 1e-3;
inline constexpr double highest_rate_hz = 1e8;
inline constexpr std::size_t file_bytes = std::size_t{256} << 20U;
} // namespace limits

} // namespace modal
