#include "sound_file.hpp"

#include "../model/model.hpp"
#include "file.hpp"
#include "formats/bytes.hpp"
#include "formats/sounds.hpp"
#include "text.hpp"

#include <cstring>

namespace modal {
namespace {

/// Without the ID3 tags that some programs put before FLAC too.
std::string_view after_tags(std::string_view bytes) {
    constexpr std::size_t header_bytes = 10; // And as many for a footer
    constexpr std::uint64_t footer_flag = 0x10;
    while (starts_with(bytes, "ID3")) {
        std::size_t size = 0;
        for (std::size_t k = 6; k < header_bytes; ++k) // Seven bits in each byte
            size = size << 7U | static_cast<std::size_t>(unsigned_at(bytes, k, 1, true) & 0x7FU);
        size += (unsigned_at(bytes, 5, 1, true) & footer_flag) != 0 ? 2 * header_bytes : header_bytes;
        bytes.remove_prefix(std::min(bytes.size(), size));
    }
    return bytes;
}

[[noreturn]] void refuse_sound(std::string_view bytes) {
    const char* const remedy = "save it as WAV or FLAC, with a sound editor or with 'ffmpeg -i FILE out.wav'";
    if (bytes.size() > 8 && bytes.substr(4, 4) == "ftyp")
        fail("it is M4A or MP4, which is not read; ", remedy);
    if (starts_with(bytes, "OggS") || starts_with(bytes, "ID3") || starts_with(bytes, "\xFF"))
        fail("it is ", starts_with(bytes, "OggS") ? "Ogg" : "MP3 or AAC",
             ", which only libsndfile reads, and that is missing or cannot read this one. Install it, or ", remedy);
    fail("its encoding is not read; ", remedy);
}

} // namespace

std::uint64_t unsigned_at(std::string_view bytes, std::size_t place, std::size_t size, bool big_endian) {
    if (place + size > bytes.size())
        fail("the sound's header is cut off");
    return read_bytes(bytes.data() + place, static_cast<int>(size), big_endian);
}

void require_sound_size(double frames, Index channels, double rate_hz) {
    require_ports(1, channels);
    require_rate(rate_hz);
    if (frames * static_cast<double>(channels) > static_cast<double>(limits::sound_samples))
        fail("it has more samples than the limit of ", limits::sound_samples, "; cut it to the sound");
}

Recording parse_sound(std::string_view bytes, Notes* notes) {
    if (starts_with(after_tags(bytes), "fLaC"))
        return parse_flac(after_tags(bytes), notes);
    std::optional<Recording> sound = parse_plain_sound(bytes, notes);
    if (!sound)
        sound = parse_by_sndfile(bytes);
    if (!sound)
        refuse_sound(bytes);
    return std::move(*sound);
}

Recording read_sound(const std::string& path) {
    return parse_sound(read_file(path));
}

std::string wav_bytes(const Recording& sound) {
    std::string bytes = "RIFF";
    const auto add = [&](auto value, unsigned size) {
        for (unsigned k = 0; k < size; ++k)
            bytes += static_cast<char>(static_cast<std::uint64_t>(value) >> (8 * k));
    };
    const Index frame = 4 * sound.samples.cols();
    const Index size = 4 * sound.samples.size();
    const std::int64_t rate_hz = std::llround(sound.rate_hz);
    add(50 + size, 4);
    bytes += "WAVEfmt ";
    add(18, 4);
    add(3, 2); // Floats
    add(sound.samples.cols(), 2);
    add(rate_hz, 4);
    add(rate_hz * frame, 4);
    add(frame, 2);
    add(32, 4); // Bits, and no extension
    bytes += "fact";
    add(4, 4);
    add(sound.samples.rows(), 4);
    bytes += "data";
    add(size, 4);
    for (const auto& row : sound.samples.rowwise())
        for (const double value : row) {
            const auto narrow = static_cast<float>(value);
            std::uint32_t bits = 0;
            std::memcpy(&bits, &narrow, sizeof bits);
            add(bits, 4);
        }
    return bytes;
}

} // namespace modal
