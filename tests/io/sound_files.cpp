#include "../support/support.hpp"
#include "io/sound_file.hpp"

using namespace modal;
using namespace modal::test;
using namespace std::string_literals;

namespace {

std::string bytes_of(std::size_t value, unsigned size, bool big_endian = false) {
    std::string bytes;
    for (unsigned k = 0; k < size; ++k)
        bytes += static_cast<char>(value >> (8 * (big_endian ? size - 1 - k : k)));
    return bytes;
}

/// Of two channels at 44.1 kHz, after a chunk of odd length.
std::string wav(unsigned tag, unsigned width, const std::string& data, const std::string& extension = "") {
    return "RIFF\0\0\0\0WAVELIST\3\0\0\0abc\0fmt "s + bytes_of(16 + extension.size(), 4) + bytes_of(tag, 2) +
           bytes_of(2, 2) + bytes_of(44100, 4) + bytes_of(0, 4) + bytes_of(std::size_t{2} * width, 2) +
           bytes_of(std::size_t{8} * width, 2) + extension + "data" + bytes_of(data.size(), 4) + data;
}

std::string aiff(const std::string& kind, unsigned bits, const std::string& data) {
    return "FORM\0\0\0\0"s + (kind.empty() ? "AIFF" : "AIFC") + "COMM" + bytes_of(18 + kind.size(), 4, true) +
           "\0\2\0\0\0\1"s + bytes_of(bits, 2, true) + "\x40\x0E\xAC\x44\0\0\0\0\0\0"s + kind + "SSND" +
           bytes_of(8 + data.size(), 4, true) + std::string(8, '\0') + data;
}

} // namespace

BOOST_AUTO_TEST_SUITE(sound_files_tests)

BOOST_AUTO_TEST_CASE(a_sound_reads_alike_in_every_encoding) {
    const std::string floats = "\0\0\0\x3F\0\0\x80\xBE"s;
    std::string piped = wav(1, 2, "\0\x40\0\xE0"s);
    piped.replace(piped.size() - 8, 4, 4, '\xFF');
    for (const std::string& bytes :
         {wav(1, 1, "\xC0\x60"), wav(1, 2, "\0\x40\0\xE0"s), wav(1, 3, "\0\0\x40\0\0\xE0"s),
          wav(1, 4, "\0\0\0\x40\0\0\0\xE0"s), wav(3, 4, floats), wav(3, 8, "\0\0\0\0\0\0\xE0\x3F\0\0\0\0\0\0\xD0\xBF"s),
          wav(0xFFFE, 4, floats, std::string(8, '\0') + "\3\0"s), piped, aiff("", 8, "\x40\xE0"),
          aiff("", 24, "\x40\0\0\xE0\0\0"s), aiff("sowt", 16, "\0\x40\0\xE0"s),
          aiff("fl32", 32, "\x3F\0\0\0\xBE\x80\0\0"s), wav_bytes({Matrix{{0.5, -0.25}}, 44100})}) {
        const Recording sound = parse_sound(bytes);
        BOOST_TEST(sound.rate_hz == 44100);
        BOOST_TEST((sound.samples.rows() == 1 && sound.samples == Matrix{{0.5, -0.25}}));
    }
}

BOOST_AUTO_TEST_CASE(faults_are_named) {
    CHECK_ERROR(parse_sound(wav(2, 2, "abcd")), "save it as WAV or AIFF");
    CHECK_ERROR(parse_sound("fLaC\0\0\0\0\0\0\0\0"s), "save it as WAV or AIFF");
    CHECK_ERROR(parse_sound(wav(1, 2, "abcd").substr(0, 40)), "cut off");
    Notes notes;
    const std::string whole = wav(1, 2, "abcdefgh");
    BOOST_TEST(parse_sound(whole.substr(0, whole.size() - 1), &notes).samples.rows() == 1);
    BOOST_TEST(contains(notes.at(0), "cut off"));
}

BOOST_AUTO_TEST_SUITE_END()
