// WAV and AIFF are both lists of named chunks, one with the format and one with the samples. Debian 12 has no reader
// that is only headers, and libsndfile would be one more library for users to install.
#include "../../model/model.hpp"
#include "../sound_file.hpp"
#include "../text.hpp"

#include <cstring>
#include <map>

namespace modal {
namespace {

std::uint64_t unsigned_at(std::string_view bytes, std::size_t place, std::size_t size, bool big_endian) {
    if (place + size > bytes.size())
        fail("the sound's header is cut off");
    std::uint64_t value = 0;
    for (std::size_t k = 0; k < size; ++k)
        value = value << 8U | static_cast<unsigned char>(bytes[place + (big_endian ? k : size - 1 - k)]);
    return value;
}

struct Encoding {
    std::uint64_t channels = 0;
    double rate_hz = 0;
    std::uint64_t bytes = 0; ///< Of a sample
    bool big_endian = false;
    bool floats = false;
    bool offset = false; ///< Half of the range is 0
};

double sample_at(std::string_view data, std::size_t place, const Encoding& encoding) {
    const std::uint64_t bits = unsigned_at(data, place, encoding.bytes, encoding.big_endian);
    const auto as = [](auto value, auto word) {
        std::memcpy(&value, &word, sizeof value);
        return static_cast<double>(value);
    };
    if (encoding.floats)
        return encoding.bytes == 4 ? as(0.0F, static_cast<std::uint32_t>(bits)) : as(0.0, bits);
    const double part = static_cast<double>(bits) / static_cast<double>(std::uint64_t{1} << (8 * encoding.bytes - 1));
    return encoding.offset ? part - 1 : part < 1 ? part : part - 2;
}

using NamedChunks = std::map<std::string_view, std::string_view>;

NamedChunks chunks_of(std::string_view bytes, bool big_endian, Notes* notes) {
    NamedChunks chunks;
    for (std::size_t place = 12; place + 8 <= bytes.size();) {
        const std::string_view name = bytes.substr(place, 4);
        std::uint64_t size = unsigned_at(bytes, place + 4, 4, big_endian);
        const bool samples = name == "data" || name == "SSND";
        const std::size_t left = bytes.size() - place - 8;
        // A program that writes to a pipe, or was stopped, has not filled in the size.
        if (samples && size > left && size < 0x7F000000)
            add_note(notes, "it is cut off, and what is there is read");
        if (size > left || (samples && size == 0))
            size = left;
        chunks.emplace(name, bytes.substr(place + 8, static_cast<std::size_t>(size)));
        place += static_cast<std::size_t>(8 + size + size % 2);
    }
    return chunks;
}

std::string_view chunk_named(const NamedChunks& chunks, std::string_view name) {
    if (chunks.count(name) == 0)
        fail("the sound is cut off or damaged: it has no chunk ", in_quotes(name));
    return chunks.at(name);
}

[[noreturn]] void refuse_encoding() {
    fail("its encoding is not read; save it as WAV or AIFF with plain integers or floats");
}

Encoding wav_encoding(std::string_view format, bool big_endian) {
    const auto field = [&](std::size_t place, std::size_t size) {
        return unsigned_at(format, place, size, big_endian);
    };
    constexpr std::uint64_t extensible = 0xFFFE;
    const std::uint64_t tag = field(0, 2) == extensible ? field(24, 2) : field(0, 2);
    if (tag != 1 && tag != 3)
        refuse_encoding();
    const std::uint64_t bytes = field(12, 2) / std::max<std::uint64_t>(field(2, 2), 1);
    return {field(2, 2), static_cast<double>(field(4, 4)), bytes, big_endian, tag == 3, bytes == 1};
}

Encoding aiff_encoding(std::string_view common, bool compressed) {
    const auto field = [&](std::size_t place, std::size_t size) { return unsigned_at(common, place, size, true); };
    // The rate is a float of 80 bits.
    const double rate_hz = std::ldexp(static_cast<double>(field(10, 8)), static_cast<int>(field(8, 2)) - 16383 - 63);
    const std::string kind = compressed ? lower_case(common.substr(18, 4)) : "none";
    const bool floats = kind == "fl32" || kind == "fl64";
    if (!floats && kind != "none" && kind != "sowt" && kind != "twos" && kind != "in24" && kind != "in32")
        refuse_encoding();
    return {field(0, 2), rate_hz, kind == "fl64" ? 8 : floats ? 4 : (field(6, 2) + 7) / 8, kind != "sowt", floats};
}

} // namespace

Recording parse_sound(std::string_view bytes, Notes* notes) {
    const std::string_view kind = bytes.size() >= 12 ? bytes.substr(8, 4) : "";
    const bool wav = kind == "WAVE";
    if (!wav && kind != "AIFF" && kind != "AIFC")
        refuse_encoding();
    const bool big_endian = !wav || starts_with(bytes, "RIFX");
    const NamedChunks chunks = chunks_of(bytes, big_endian, notes);
    const Encoding encoding = wav ? wav_encoding(chunk_named(chunks, "fmt "), big_endian)
                                  : aiff_encoding(chunk_named(chunks, "COMM"), kind == "AIFC");
    std::string_view data = chunk_named(chunks, wav ? "data" : "SSND");
    if (!wav)
        data.remove_prefix(
            static_cast<std::size_t>(std::min<std::uint64_t>(data.size(), 8 + unsigned_at(data, 0, 4, true))));
    if (encoding.floats ? encoding.bytes != 4 && encoding.bytes != 8 : encoding.bytes < 1 || encoding.bytes > 4)
        refuse_encoding();
    const auto channels = static_cast<Index>(encoding.channels);
    const auto width = static_cast<Index>(encoding.bytes);
    require_ports(1, channels);
    require_rate(encoding.rate_hz);
    if (count(data) / width > limits::sound_samples)
        fail("it has more samples than the limit of ", limits::sound_samples, "; cut it to the sound");
    Recording sound{Matrix(count(data) / (width * channels), channels), encoding.rate_hz};
    for (Index n = 0; n < sound.samples.rows(); ++n)
        for (Index channel = 0; channel < channels; ++channel)
            sound.samples(n, channel) = sample_at(data, (n * channels + channel) * width, encoding);
    return sound;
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
