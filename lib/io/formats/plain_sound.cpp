// Sounds of plain integers or floats. Most containers are lists of named chunks, one with the format and one with the
// samples. Debian 12 has no reader that is only headers, and libsndfile would be one more library for users to install.
#include "../text.hpp"
#include "sounds.hpp"

#include <cstring>
#include <map>

namespace modal {
namespace {

struct Encoding {
    std::uint64_t channels = 0;
    double rate_hz = 0;
    std::uint64_t bytes = 0; ///< Of a sample
    bool big_endian = false;
    bool floats = false;
    bool offset = false; ///< Half of the range is 0
};

template <class Float, class Word>
double as_float(Word word) {
    Float value = 0;
    std::memcpy(&value, &word, sizeof value);
    return value;
}

double sample_at(std::string_view data, std::size_t place, const Encoding& encoding) {
    const std::uint64_t bits = unsigned_at(data, place, encoding.bytes, encoding.big_endian);
    if (encoding.floats)
        return encoding.bytes == 4 ? as_float<float>(static_cast<std::uint32_t>(bits)) : as_float<double>(bits);
    const double part = static_cast<double>(bits) / static_cast<double>(std::uint64_t{1} << (8 * encoding.bytes - 1));
    return encoding.offset ? part - 1 : part < 1 ? part : part - 2;
}

struct PlainSound {
    Encoding encoding; ///< It has no bytes if the samples are compressed
    std::string_view data;
};

/// How a container lays out its chunks.
struct ChunkLayout {
    std::size_t first = 12;
    std::size_t name_bytes = 4; ///< Only the first four count
    std::size_t size_bytes = 4;
    bool big_endian = false;
    std::size_t alignment = 2;
    bool size_has_header = false;
};

using NamedChunks = std::map<std::string_view, std::string_view>;

NamedChunks chunks_of(std::string_view bytes, const ChunkLayout& layout, Notes* notes) {
    const std::size_t header = layout.name_bytes + layout.size_bytes;
    NamedChunks chunks;
    for (std::size_t place = layout.first; place + header <= bytes.size();) {
        const std::string_view name = bytes.substr(place, 4);
        std::uint64_t size = unsigned_at(bytes, place + layout.name_bytes, layout.size_bytes, layout.big_endian);
        size -= layout.size_has_header ? std::min<std::uint64_t>(size, header) : 0;
        if (name == "data" && size == 0xFFFFFFFF && chunks.count("ds64") > 0) // RF64 and BW64 have the true size there
            size = unsigned_at(chunks.at("ds64"), 8, 8, false);
        const bool samples = name == "data" || name == "SSND";
        const std::size_t left = bytes.size() - place - header;
        // A program that writes to a pipe, or was stopped, has not filled in the size.
        if (samples && size > left && size < 0x7F000000)
            add_note(notes, cut_off_note);
        const auto length = static_cast<std::size_t>(size > left || (samples && size == 0) ? left : size);
        chunks.emplace(name, bytes.substr(place + header, length));
        place += header + (length + layout.alignment - 1) / layout.alignment * layout.alignment;
    }
    return chunks;
}

std::string_view chunk_named(const NamedChunks& chunks, std::string_view name) {
    if (chunks.count(name) == 0)
        fail("the sound is cut off or damaged: it has no chunk ", in_quotes(name));
    return chunks.at(name);
}

std::string_view from_byte(std::string_view bytes, std::uint64_t place) {
    return bytes.substr(static_cast<std::size_t>(std::min<std::uint64_t>(bytes.size(), place)));
}

PlainSound find_in_wav(const NamedChunks& chunks, bool big_endian) {
    const auto field = [&, format = chunk_named(chunks, "fmt ")](std::size_t place, std::size_t size) {
        return unsigned_at(format, place, size, big_endian);
    };
    constexpr std::uint64_t extensible = 0xFFFE;
    const std::uint64_t tag = field(0, 2) == extensible ? field(24, 2) : field(0, 2);
    const std::uint64_t bytes = tag == 1 || tag == 3 ? field(12, 2) / std::max<std::uint64_t>(field(2, 2), 1) : 0;
    return {{field(2, 2), static_cast<double>(field(4, 4)), bytes, big_endian, tag == 3, bytes == 1},
            chunk_named(chunks, "data")};
}

PlainSound find_in_aiff(const NamedChunks& chunks, bool compressed) {
    const std::string_view common = chunk_named(chunks, "COMM");
    const auto field = [&](std::size_t place, std::size_t size) { return unsigned_at(common, place, size, true); };
    // The rate is a float of 80 bits.
    const double rate_hz = std::ldexp(static_cast<double>(field(10, 8)), static_cast<int>(field(8, 2)) - 16383 - 63);
    const std::string kind = compressed ? lower_case(common.substr(18, 4)) : "none";
    const bool integers = kind == "none" || kind == "sowt" || kind == "twos" || kind == "in24" || kind == "in32";
    const std::uint64_t bytes = kind == "fl64" ? 8 : kind == "fl32" ? 4 : integers ? (field(6, 2) + 7) / 8 : 0;
    const std::string_view data = chunk_named(chunks, "SSND");
    return {{field(0, 2), rate_hz, bytes, kind != "sowt", !integers},
            from_byte(data, 8 + unsigned_at(data, 0, 4, true))};
}

PlainSound find_in_caf(const NamedChunks& chunks) {
    const std::string_view description = chunk_named(chunks, "desc");
    const auto field = [&](std::size_t place) { return unsigned_at(description, place, 4, true); };
    const std::uint64_t channels = field(24);
    const std::uint64_t bytes =
        description.substr(8, 4) == "lpcm" ? field(16) / std::max<std::uint64_t>(channels, 1) : 0;
    const double rate_hz = as_float<double>(unsigned_at(description, 0, 8, true));
    return {{channels, rate_hz, bytes, (field(12) & 2U) == 0, (field(12) & 1U) != 0},
            from_byte(chunk_named(chunks, "data"), 4)}; // After a count of edits
}

PlainSound find_in_au(std::string_view bytes, Notes* notes) {
    const bool big_endian = starts_with(bytes, ".snd");
    const auto field = [&](std::size_t number) { return unsigned_at(bytes, 4 * number, 4, big_endian); };
    const std::uint64_t kind = field(3); // From 2 to 5 are integers of 1 to 4 bytes
    const std::uint64_t size = kind == 7 ? 8 : kind == 6 ? 4 : kind >= 2 && kind <= 5 ? kind - 1 : 0;
    std::string_view data = from_byte(bytes, field(1));
    if (field(2) > data.size() && field(2) < 0x7F000000)
        add_note(notes, cut_off_note);
    data = field(2) > 0 ? data.substr(0, static_cast<std::size_t>(field(2))) : data;
    return {{field(5), static_cast<double>(field(4)), size, big_endian, kind >= 6}, data};
}

PlainSound find_samples(std::string_view bytes, Notes* notes) {
    const std::string_view kind = from_byte(bytes, 8).substr(0, 4);
    if (const bool big_endian = starts_with(bytes, "RIFX"); kind == "WAVE")
        return find_in_wav(chunks_of(bytes, {12, 4, 4, big_endian}, notes), big_endian);
    if (starts_with(bytes, "riff"))
        return find_in_wav(chunks_of(bytes, {40, 16, 8, false, 8, true}, notes), false);
    if (kind == "AIFF" || kind == "AIFC")
        return find_in_aiff(chunks_of(bytes, {12, 4, 4, true}, notes), kind == "AIFC");
    if (starts_with(bytes, "caff"))
        return find_in_caf(chunks_of(bytes, {8, 4, 8, true, 1}, notes));
    return starts_with(bytes, ".snd") || starts_with(bytes, "dns.") ? find_in_au(bytes, notes) : PlainSound{};
}

/// SoX cannot go back in a pipe to fill in the header of CAF or W64. It writes that again instead, before the samples
/// and after them.
std::string_view without_repeated_headers(std::string_view bytes, std::string_view data) {
    constexpr std::size_t mark_bytes = 12;
    const auto header = static_cast<std::size_t>(data.data() - bytes.data());
    const auto is_header = [&](std::string_view part) {
        return header >= mark_bytes && part.size() >= header && starts_with(part, bytes.substr(0, mark_bytes));
    };
    std::string_view rest = bytes.substr(header);
    if (!is_header(rest))
        return data;
    while (is_header(rest))
        rest.remove_prefix(header);
    if (rest.size() >= header && is_header(rest.substr(rest.size() - header)))
        rest.remove_suffix(header);
    return rest;
}

} // namespace

std::optional<Recording> parse_plain_sound(std::string_view bytes, Notes* notes) {
    const auto [encoding, chunk] = find_samples(bytes, notes);
    if (encoding.floats ? encoding.bytes != 4 && encoding.bytes != 8 : encoding.bytes < 1 || encoding.bytes > 4)
        return std::nullopt;
    const std::string_view data = without_repeated_headers(bytes, chunk);
    const auto channels = static_cast<Index>(std::min<std::uint64_t>(encoding.channels, 1U << 30U));
    const auto width = static_cast<Index>(encoding.bytes);
    const Index frames = count(data) / width / std::max<Index>(channels, 1);
    require_sound_size(static_cast<double>(frames), channels, encoding.rate_hz);
    Recording sound{Matrix(frames, channels), encoding.rate_hz};
    for (Index n = 0; n < frames; ++n)
        for (Index channel = 0; channel < channels; ++channel)
            sound.samples(n, channel) = sample_at(data, (n * channels + channel) * width, encoding);
    return sound;
}

} // namespace modal
