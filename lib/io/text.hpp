// The one reader of text and numbers under all text formats.
#pragma once

#include "../base/error.hpp"
#include "../base/numbers.hpp"
#include "../base/strings.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace modal {

/// From UTF-8, UTF-16, UTF-32 or a one-byte code page to UTF-8 with plain line ends, spaces, minus signs and quotes.
/// Throws if the bytes are not text.
std::string decode_text(std::string_view bytes);

/// Whether it starts as a sound file of a known format does, and not as a text with such a title.
bool is_sound_file(std::string_view bytes);

/// Whether it starts with a brace, after any comments.
bool is_json_object(std::string_view text);

struct Line {
    Index number; ///< From 1
    std::string_view text;

    template <class... Parts>
    [[noreturn]] void fail(const Parts&... parts) const {
        modal::fail("line ", number, ": ", parts...);
    }
};

/// The lines that are not blank. They refer to `text`.
std::vector<Line> split_lines(std::string_view text);

/// A number with a decimal point, whatever the locale. `inf` and `nan` are numbers, and 1D3 is Fortran's 1E3.
std::optional<double> parse_number(std::string_view text);

/// A number with an imaginary part, as MATLAB, NumPy and COMSOL print one: 1+2i, 1 - 2i, (1+-2j) or 2j.
std::optional<Complex> parse_complex(std::string_view text);

/// A finite number with a decimal point or comma, in a format that never groups thousands.
double finite_number(std::string_view text, const Line& line);
/// The same for a whole number from 0 to `most`.
Index whole_number(std::string_view text, const Line& line, Index most, const char* what);

} // namespace modal
