#include "text.hpp"

#include "formats/bytes.hpp"
#include "formats/foreign.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

// libc++ cannot read floating-point numbers, and strtod would follow the host's locale.
#if !defined(__cpp_lib_to_chars)
#include <fast_float/fast_float.h>
#endif

namespace modal {
namespace {

#if defined(__cpp_lib_to_chars)
using std::from_chars;
#else
using fast_float::from_chars;
#endif

void append_plain(std::string& text, std::uint32_t code) {
    if (code == 0xFEFF || code == 0x200B || code == 0x1A) // Marks of order, width and the end
        return;
    if (code == 0xA0 || code == 0x202F || code == 0x2009 || code == 0x3000 || code == '\f')
        code = ' ';
    else if (code == 0x2212 || code == 0x2013)
        code = '-';
    else if (code == 0x201C || code == 0x201D)
        code = '"';
    else if (code == 0x2019)
        code = '\'';
    else if ((code >= 0xFF10 && code <= 0xFF19) || code == 0xFF0B || code == 0xFF0D || code == 0xFF0E)
        code -= 0xFF10 - '0'; // The wide digits, signs and point of East Asian keyboards
    else if (code < 9 || (code > 13 && code < 32))
        fail("it is not text, nor any binary format that is read here");
    const unsigned extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>(extra == 0 ? code : (0xFF80U >> extra) | (code >> (6 * extra)));
    for (unsigned k = extra; k > 0; --k)
        text += static_cast<char>(0x80U | ((code >> (6 * (k - 1))) & 0x3FU));
}

/// One character from the front. A byte that is not UTF-8 is taken as Windows-1252; no format depends on its letters.
std::uint32_t take_narrow(std::string_view& bytes) {
    const auto at = [&](std::size_t k) -> std::uint32_t {
        return k < bytes.size() ? static_cast<unsigned char>(bytes[k]) : 0;
    };
    const std::size_t extra = at(0) >= 0xF5 ? 0 : at(0) >= 0xF0 ? 3 : at(0) >= 0xE0 ? 2 : at(0) >= 0xC2 ? 1 : 0;
    std::uint32_t code = at(0) & (0x3FU >> extra);
    bool valid = extra > 0;
    for (std::size_t k = 1; k <= extra; ++k) {
        valid = valid && (at(k) & 0xC0U) == 0x80;
        code = code << 6U | (at(k) & 0x3FU);
    }
    if (!valid)
        code = at(0) == 0x96 ? 0x2013 : at(0);
    bytes.remove_prefix(valid ? extra + 1 : 1);
    return code;
}

std::uint32_t take_wide(std::string_view& bytes, std::size_t width, bool big_endian) {
    if (bytes.size() < width)
        fail("the text is cut off in the middle of a character");
    const auto code = static_cast<std::uint32_t>(read_bytes(bytes.data(), static_cast<int>(width), big_endian));
    bytes.remove_prefix(width);
    return (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF ? 0xFFFD : code;
}

} // namespace

std::string decode_text(std::string_view bytes) {
    refuse_foreign(bytes);
    const auto zero = [&](std::size_t k) { return k < bytes.size() && bytes[k] == 0; };
    const bool big_endian = starts_with(bytes, "\xFE\xFF") || zero(0);
    std::size_t width = big_endian || starts_with(bytes, "\xFF\xFE") || zero(1) ? 2 : 1;
    if (width == 2 && (big_endian ? zero(0) && zero(1) : zero(2) && zero(3)))
        width = 4;
    while (width == 1 && !bytes.empty() && bytes.back() == 0)
        bytes.remove_suffix(1);
    std::string text;
    text.reserve(bytes.size() / width);
    for (std::uint32_t before = 0; !bytes.empty();) {
        const std::uint32_t code = width == 1 ? take_narrow(bytes) : take_wide(bytes, width, big_endian);
        if (code != '\n' || before != '\r')
            append_plain(text, code == '\r' ? '\n' : code);
        before = code;
    }
    return text;
}

bool is_sound_file(std::string_view bytes) {
    const auto marks = split("RIFF RIFX RF64 BW64 riff FORM caff .snd dns. fLaC OggS ID3");
    const std::string_view header = bytes.substr(0, 64);
    // A bare frame of MPEG starts with 11 ones. So does the mark of UTF-16, FF FE, but only as the rare layer I.
    if (header.size() > 8 &&
        (header.substr(4, 4) == "ftyp" ? header[0] == 0
                                       : header[0] == '\xFF' && (header[1] & 0xE0) == 0xE0 && (header[1] & 6) != 6))
        return true;
    return std::any_of(marks.begin(), marks.end(), [&](std::string_view mark) { return starts_with(header, mark); }) &&
           header.find('\0') != std::string_view::npos;
}

bool is_json_object(std::string_view text) {
    for (text = trim(text); starts_with(text, "//") || starts_with(text, "/*");) {
        const std::string_view end = text[1] == '/' ? "\n" : "*/";
        text = trim(text.substr(std::min(text.size() - end.size(), text.find(end, 2)) + end.size()));
    }
    return starts_with(text, "{");
}

std::vector<Line> split_lines(std::string_view text) {
    std::vector<Line> lines;
    for (Index number = 1; !text.empty(); ++number) {
        const std::string_view line = text.substr(0, text.find('\n'));
        if (!trim(line).empty())
            lines.push_back({number, line});
        text.remove_prefix(std::min(text.size(), line.size() + 1));
    }
    return lines;
}

std::optional<double> parse_number(std::string_view text) {
    if (text.size() > 1 && text[0] == '+' && text[1] != '-')
        text.remove_prefix(1);
    double value = 0;
    const auto [end, failure] = from_chars(text.data(), text.data() + text.size(), value);
    if (failure == std::errc::invalid_argument)
        return std::nullopt;
    if (const auto used = static_cast<std::size_t>(end - text.data()); used < text.size()) {
        if ((*end != 'D' && *end != 'd') || text.find_first_of("Dd", used + 1) != std::string_view::npos)
            return std::nullopt;
        return parse_number(std::string(text).replace(used, 1, "e"));
    }
    if (failure == std::errc::result_out_of_range)
        return lower_case(text).find("e-") != std::string::npos ? 0 : text[0] == '-' ? -infinity : infinity;
    return value;
}

std::optional<Complex> parse_complex(std::string_view text) {
    if (text.size() > 2 && text.front() == '(' && text.back() == ')')
        text = trim(text.substr(1, text.size() - 2));
    if (text.size() < 2 || text.size() > 100 || !contains_text("ijIJ", text.substr(text.size() - 1)))
        return std::nullopt;
    std::string plain;
    std::copy_if(text.begin(), text.end() - 1, std::back_inserter(plain), [](char c) { return c != ' '; });
    std::size_t sign = 0; // That of the imaginary part
    for (std::size_t k = 1; k < plain.size() && sign == 0; ++k)
        if ((plain[k] == '+' || plain[k] == '-') && plain[k - 1] != 'e' && plain[k - 1] != 'E')
            sign = k;
    const std::optional<double> re = sign > 0 ? parse_number(plain.substr(0, sign)) : 0;
    const std::optional<double> im = parse_number(plain.substr(plain.compare(sign, 2, "+-") == 0 ? sign + 1 : sign));
    return re && im ? std::optional(Complex(*re, *im)) : std::nullopt;
}

double finite_number(std::string_view text, const Line& line) {
    std::optional<double> value = parse_number(text);
    if (const auto comma = text.find(','); !value && comma != std::string_view::npos)
        value = parse_number(std::string(text).replace(comma, 1, "."));
    if (!value || !std::isfinite(*value))
        line.fail(in_quotes(text), " is not a finite number");
    return *value;
}

Index whole_number(std::string_view text, const Line& line, Index most, const char* what) {
    const double value = finite_number(text, line);
    if (value > static_cast<double>(most))
        line.fail(what, " is ", value, "; the limit is ", most);
    if (value < 0 || value != std::floor(value))
        line.fail(what, " must be a whole number, not ", in_quotes(text));
    return static_cast<Index>(value);
}

} // namespace modal
