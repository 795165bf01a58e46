#include "../support/support.hpp"
#include "io/file.hpp"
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

std::string sound_file(const std::string& name) {
    return read_file(MODAL_TEST_FILES "/sounds/" + name);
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

BOOST_AUTO_TEST_CASE(other_containers_hold_their_tone_and_nothing_more) {
    for (const char* name :
         {"rf64_chunk_after_data.wav", "rf64_libsndfile_title.wav", "bw64.wav", "soundfiler.caf", "soundfiler.snd"}) {
        const Recording sound = parse_sound(sound_file(name));
        BOOST_REQUIRE((sound.rate_hz == 48000 && sound.samples.rows() == 4800));
        BOOST_TEST(error_db(sound.samples, closed_form({{1000, 0.5, 60}}, 48000, 4800)) < -65, name);
    }
    for (const char* name : {"tap.w64", "tap.flac"})
        BOOST_TEST(error_db(parse_sound(sound_file(name)).samples, parse_sound(sound_file("tap.caf")).samples) < -70);
}

// SoX wrote the start of mixed.wav into a pipe.
BOOST_AUTO_TEST_CASE(headers_that_are_repeated_are_no_samples) {
    const Matrix truth = parse_sound(sound_file("mixed.wav")).samples.topRows(100);
    for (const char* name : {"piped.caf", "piped.w64"}) {
        const Matrix samples = parse_sound(sound_file(name)).samples;
        BOOST_TEST((samples.rows() == truth.rows() && samples == truth), name);
    }
}

// The reference encoder made these of mixed.wav, whose stretches call for each kind of subframe and of stereo.
BOOST_AUTO_TEST_CASE(flac_is_lossless) {
    const Recording truth = parse_sound(sound_file("mixed.wav"));
    const std::string tag = "ID3\4\0\0\0\0\0\2ab"s;
    const std::string with_footer = "ID3\4\0\x10\0\0\0\2ab3DI\4\0\x10\0\0\0\2"s;
    for (const std::string& bytes :
         {sound_file("mixed-fixed.flac"), sound_file("mixed-piped.flac"), tag + sound_file("mixed-piped.flac") + "TAG",
          tag + with_footer + sound_file("mixed-fixed.flac")}) {
        Notes notes;
        const Recording sound = parse_sound(bytes, &notes);
        BOOST_REQUIRE((sound.rate_hz == truth.rate_hz && sound.samples.rows() == truth.samples.rows()));
        BOOST_TEST((sound.samples == truth.samples && notes.empty()));
    }
}

BOOST_AUTO_TEST_CASE(damaged_flac_gives_what_is_whole_and_says_so) {
    const Matrix truth = parse_sound(sound_file("mixed.wav")).samples;
    const std::string whole = sound_file("mixed-fixed.flac");
    std::string flipped = whole;
    flipped[whole.size() / 2] ^= 4;
    for (const std::string& bytes : {flipped, whole.substr(0, whole.size() / 2)}) {
        Notes notes;
        const Matrix samples = parse_sound(bytes, &notes).samples;
        BOOST_REQUIRE((samples.rows() > 0 && samples.rows() < truth.rows()));
        BOOST_TEST((samples == truth.topRows(samples.rows())));
        BOOST_TEST(contains(notes.at(0), "cut off or damaged after"));
    }
    std::string huge = whole;
    huge[22] = '\x7F';
    CHECK_ERROR(parse_sound(huge), "limit of 67108864");
}

BOOST_AUTO_TEST_CASE(faults_are_named) {
    CHECK_ERROR(parse_sound(wav(2, 2, "abcd")), "save it as WAV or FLAC");
    CHECK_ERROR(parse_sound("fLaC\0\0\0\0\0\0\0\0"s), "cut off");
    CHECK_ERROR(parse_sound(sound_file("tap.m4a")), "M4A or MP4, which is not read; save it as");
    CHECK_ERROR(parse_sound(wav(1, 2, "abcd").substr(0, 40)), "cut off");
    Notes notes;
    const std::string whole = wav(1, 2, "abcdefgh");
    BOOST_TEST(parse_sound(whole.substr(0, whole.size() - 1), &notes).samples.rows() == 1);
    BOOST_TEST(contains(notes.at(0), "cut off"));
}

BOOST_AUTO_TEST_SUITE_END()
