// FLAC, as RFC 9639 specifies it. Debian 12 has no decoder that is only headers, and most free libraries are FLAC.
#include "sounds.hpp"

#include <boost/crc.hpp>

#include <array>

namespace modal {
namespace {

using Samples = std::vector<std::int64_t>;

[[noreturn]] void refuse_frame() {
    fail("a frame of the FLAC stream is damaged");
}

/// Reads the highest bit of each byte first.
class BitReader {
public:
    explicit BitReader(std::string_view bytes) : bytes_(bytes) {}

    /// Up to 56.
    std::uint64_t take(unsigned bits) {
        while (held_bits_ < bits)
            hold_byte();
        held_bits_ -= bits;
        return held_ >> held_bits_ & ((std::uint64_t{1} << bits) - 1);
    }
    unsigned take_small(unsigned bits) { return static_cast<unsigned>(take(bits)); }
    std::int64_t take_signed(unsigned bits) {
        const auto value = static_cast<std::int64_t>(take(bits));
        return bits > 0 && value >> (bits - 1) != 0 ? value - (std::int64_t{1} << bits) : value;
    }
    /// The number of zeros before the next 1.
    std::uint64_t take_unary() {
        std::uint64_t zeros = 0;
        while (take(1) == 0)
            ++zeros;
        return zeros;
    }
    /// Skips to the next whole byte, and gives all before it.
    std::string_view align() {
        held_bits_ = 0;
        return bytes_.substr(0, next_);
    }

private:
    void hold_byte() {
        if (next_ == bytes_.size())
            fail("the FLAC stream is cut off");
        held_ = held_ << 8U | static_cast<unsigned char>(bytes_[next_++]);
        held_bits_ += 8;
    }

    std::string_view bytes_;
    std::size_t next_ = 0;
    std::uint64_t held_ = 0;
    unsigned held_bits_ = 0;
};

struct StreamInfo {
    double rate_hz = 0;
    Index channels = 0;
    unsigned bits = 0;
    std::uint64_t frames = 0; ///< 0 if the encoder did not know
};

/// Takes the mark and the metadata from the front of `bytes`.
StreamInfo take_metadata(std::string_view& bytes) {
    StreamInfo info;
    std::size_t place = 4;
    for (bool last = false; !last;) {
        const std::uint64_t header = unsigned_at(bytes, place, 4, true);
        last = header >> 31U != 0;
        if (place == 4) {
            const std::uint64_t fields = unsigned_at(bytes, place + 14, 8, true);
            info = {static_cast<double>(fields >> 44U), static_cast<Index>(fields >> 41U & 7U) + 1,
                    static_cast<unsigned>(fields >> 36U & 31U) + 1, fields & ((std::uint64_t{1} << 36U) - 1)};
        }
        place += 4 + static_cast<std::size_t>(header & 0xFFFFFFU);
    }
    bytes.remove_prefix(std::min(place, bytes.size()));
    return info;
}

/// Rice codes, in partitions. It fills in all after the predictor's `order` first samples.
void read_residual(BitReader& reader, std::size_t order, Samples& samples) {
    const unsigned method = reader.take_small(2);
    const unsigned splits = reader.take_small(4);
    const std::size_t each = samples.size() >> splits;
    if (method > 1 || each << splits != samples.size() || each < order)
        refuse_frame();
    for (std::size_t n = order, end = each; end <= samples.size(); end += each) {
        const unsigned low_bits = reader.take_small(4 + method);
        const bool escaped = low_bits == (16U << method) - 1;
        const unsigned plain_bits = escaped ? reader.take_small(5) : 0;
        for (; n < end && escaped; ++n)
            samples[n] = reader.take_signed(plain_bits);
        for (; n < end; ++n) {
            const std::uint64_t high = reader.take_unary();
            const auto folded = static_cast<std::int64_t>(high << low_bits | reader.take(low_bits));
            samples[n] = folded % 2 == 0 ? folded / 2 : -(folded / 2) - 1;
        }
    }
}

void read_predicted(BitReader& reader, unsigned type, unsigned bits, Samples& samples) {
    const bool fixed = type < 32;
    const std::size_t order = fixed ? type - 8 : type - 31;
    if (order > samples.size())
        refuse_frame();
    for (std::size_t n = 0; n < order; ++n)
        samples[n] = reader.take_signed(bits);
    // The fixed predictors continue a polynomial.
    constexpr std::array<std::array<std::int64_t, 4>, 5> binomials{{{}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}}};
    const unsigned precision = fixed ? 0 : reader.take_small(4) + 1;
    const std::int64_t shift = fixed ? 0 : reader.take_signed(5);
    if (precision == 16 || shift < 0)
        refuse_frame();
    std::array<std::int64_t, 32> weights{};
    for (std::size_t k = 0; k < order; ++k)
        weights[k] = fixed ? binomials[order][k] : reader.take_signed(precision);
    read_residual(reader, order, samples);
    for (std::size_t n = order; n < samples.size(); ++n) {
        std::int64_t sum = 0;
        for (std::size_t k = 0; k < order; ++k)
            sum += weights[k] * samples[n - 1 - k];
        samples[n] += sum >> shift;
        if (std::abs(samples[n]) > std::int64_t{1} << bits) // Which also keeps the sums from overflowing
            refuse_frame();
    }
}

void read_subframe(BitReader& reader, unsigned bits, Samples& samples) {
    const unsigned type = reader.take_small(7);
    const std::uint64_t wasted = reader.take(1) != 0 ? reader.take_unary() + 1 : 0;
    if (wasted >= bits)
        refuse_frame();
    bits -= static_cast<unsigned>(wasted);
    if (type == 0)
        std::fill(samples.begin(), samples.end(), reader.take_signed(bits));
    else if (type == 1)
        std::generate(samples.begin(), samples.end(), [&] { return reader.take_signed(bits); });
    else if ((type >= 8 && type <= 12) || (type >= 32 && type < 64))
        read_predicted(reader, type, bits, samples);
    else
        refuse_frame();
    for (std::int64_t& sample : samples)
        sample *= std::int64_t{1} << wasted;
}

/// How a frame holds two channels; lower numbers are channels that stand alone.
enum Stereo : unsigned { left_and_side = 8, side_and_right, mid_and_side };

struct FrameHeader {
    std::size_t length;
    unsigned layout;
};

FrameHeader read_frame_header(BitReader& reader, const StreamInfo& info) {
    const bool synchronised = reader.take(16) >> 1U == 0x7FFC;
    const unsigned length_code = reader.take_small(4);
    const unsigned rate_code = reader.take_small(4);
    const unsigned layout = reader.take_small(4);
    const unsigned bits = std::array{info.bits, 8U, 12U, 0U, 16U, 20U, 24U, 32U}[reader.take_small(4) >> 1U];
    if (!synchronised || length_code == 0 || layout > mid_and_side || bits != info.bits ||
        static_cast<Index>(layout < left_and_side ? layout + 1 : 2) != info.channels)
        refuse_frame();
    // Its number is coded as UTF-8 is: the leading ones of the first byte count the bytes.
    for (unsigned first = reader.take_small(8); (first & 0xC0U) == 0xC0U; first <<= 1U)
        reader.take(8);
    const unsigned length = length_code == 1   ? 192
                            : length_code < 6  ? 144U << length_code
                            : length_code == 6 ? reader.take_small(8) + 1
                            : length_code == 7 ? reader.take_small(16) + 1
                                               : 1U << length_code;
    reader.take(rate_code == 12 ? 8 : rate_code == 13 || rate_code == 14 ? 16 : 0);
    reader.take(8); // The header's checksum; the frame's covers it too
    return {length, layout};
}

/// Takes one frame from the front of `bytes`, and leaves its samples in `channels`.
void take_frame(std::string_view& bytes, const StreamInfo& info, std::vector<Samples>& channels) {
    BitReader reader(bytes);
    const auto [length, layout] = read_frame_header(reader, info);
    for (Index k = 0; k < info.channels; ++k) {
        const bool is_side = layout >= left_and_side && k == (layout == side_and_right ? 0 : 1);
        channels[k].resize(length);
        read_subframe(reader, info.bits + (is_side ? 1 : 0), channels[k]);
    }
    const std::string_view frame = reader.align();
    boost::crc_optimal<16, 0x8005> checksum;
    checksum.process_bytes(frame.data(), frame.size());
    if (checksum.checksum() != reader.take(16))
        refuse_frame();
    bytes.remove_prefix(frame.size() + 2);
    for (std::size_t n = 0; n < length && layout >= left_and_side; ++n) {
        std::int64_t& left = channels[0][n];
        std::int64_t& right = channels[1][n];
        const std::int64_t side = layout == side_and_right ? left : right;
        if (layout == mid_and_side) // The mid has lost its last bit, which is the side's
            left = (2 * left + std::abs(side % 2) + side) / 2;
        else if (layout == side_and_right)
            left = right + side;
        right = left - side;
    }
}

} // namespace

Recording parse_flac(std::string_view bytes, Notes* notes) {
    const StreamInfo info = take_metadata(bytes);
    require_sound_size(static_cast<double>(info.frames), info.channels, info.rate_hz);
    const double scale = std::ldexp(1.0, 1 - static_cast<int>(info.bits));
    std::vector<Samples> channels(info.channels);
    std::vector<double> samples;
    std::uint64_t frames = 0;
    // A tag may follow the last frame.
    while (info.frames > 0 ? frames < info.frames : !bytes.empty() && bytes.substr(0, 3) != "TAG") {
        try {
            take_frame(bytes, info, channels);
        } catch (const Error&) {
            if (frames == 0)
                throw;
            add_note(notes, "it is cut off or damaged after ",
                     format_number(static_cast<double>(frames) / info.rate_hz, 3), " s, and what comes before is read");
            break;
        }
        frames += channels[0].size();
        require_sound_size(static_cast<double>(frames), info.channels, info.rate_hz);
        for (std::size_t n = 0; n < channels[0].size(); ++n)
            for (const Samples& channel : channels)
                samples.push_back(scale * static_cast<double>(channel[n]));
    }
    return {from_rows(samples, static_cast<Index>(frames), info.channels), info.rate_hz};
}

} // namespace modal
