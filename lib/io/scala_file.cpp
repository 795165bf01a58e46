#include "scala_file.hpp"

#include "../model/limits.hpp"
#include "file.hpp"
#include "text.hpp"

namespace modal {
namespace {

/// A whole number from here up is a ratio of over six octaves, and more likely cents that lack their point.
constexpr double scala_suspect_ratio = 100;

/// The lines that are neither blank nor comments, trimmed.
std::vector<Line> scala_lines(std::string_view text) {
    std::vector<Line> lines;
    for (const Line& line : split_lines(text))
        if (!starts_with(trim(line.text), "!"))
            lines.push_back({line.number, trim(line.text)});
    return lines;
}

std::string_view scala_word(const Line& line) {
    return line.text.substr(0, line.text.find_first_of(" \t!;"));
}

std::string_view take_scala_run(std::string_view& text, std::string_view characters = "0123456789") {
    const std::string_view run = text.substr(0, text.find_first_not_of(characters));
    text.remove_prefix(run.size());
    return run;
}

/// Of a whole number with any number of digits.
double log2_of_digits(std::string_view digits) {
    constexpr std::size_t significant = 18;
    take_scala_run(digits, "0");
    const std::string_view head = digits.substr(0, significant);
    return std::log2(parse_number(head).value_or(0)) + static_cast<double>(digits.size() - head.size()) * std::log2(10);
}

double scala_ratio_cents(const Line& line, Notes* notes) {
    std::string_view rest = line.text;
    take_scala_run(rest, "+");
    const std::string_view above = take_scala_run(rest);
    std::string_view below = "1";
    const bool whole = !starts_with(trim(rest), "/") && !starts_with(rest, ":");
    if (!whole) {
        take_scala_run(rest, " \t/:");
        below = take_scala_run(rest);
    }
    const bool runs_on = rest.size() > 1 && contains_text(".,/\\^*eE", rest.substr(0, 1)) &&
                         contains_text("0123456789+-(", rest.substr(1, 1));
    const double cents = 1200 * (log2_of_digits(above) - log2_of_digits(below));
    if (runs_on || !std::isfinite(cents))
        line.fail(in_quotes(line.text), " is neither cents, such as 701.955, nor a ratio above 0, such as 3/2");
    if (whole && starts_with(lower_case(trim(rest)), "cent"))
        line.fail(in_quotes(line.text), " is a ratio, since it has no point; for cents, write ", above, ".0");
    if (whole && parse_number(above).value_or(0) >= scala_suspect_ratio)
        add_note(notes, "line ", line.number, ": ", in_quotes(above), " is read as a ratio; cents need a point");
    return cents;
}

double scala_pitch_cents(const Line& line, Notes* notes) {
    std::string_view rest = line.text;
    take_scala_run(rest, "+-");
    take_scala_run(rest);
    const bool comma = rest.size() > 1 && rest[0] == ',' && rest[1] >= '0' && rest[1] <= '9';
    if (!comma && !starts_with(rest, "."))
        return scala_ratio_cents(line, notes);
    take_scala_run(rest, "0123456789.,");
    if (rest.size() > 1 && (rest[0] == 'e' || rest[0] == 'E') && contains_text("0123456789+-", rest.substr(1, 1))) {
        rest.remove_prefix(2);
        take_scala_run(rest);
    }
    if (rest.size() > 1 && rest[0] == '/' && rest[1] != '/')
        line.fail(in_quotes(line.text), " has a point, as cents have, and a slash, as a ratio has");
    std::string_view number = line.text.substr(0, line.text.size() - rest.size());
    if (number.back() == ',')
        number.remove_suffix(1);
    return finite_number(number, line);
}

/// Which line has the number of notes. The description before it may be blank, may be left out, and may be a number.
std::size_t scala_count_line(std::string_view text, const std::vector<Line>& lines) {
    const auto counts_the_rest = [&](std::size_t k) {
        return k < lines.size() && parse_number(scala_word(lines[k])) == static_cast<double>(lines.size() - k - 1);
    };
    Index comments = 0;
    for (const Line& line : split_lines(text))
        comments += line.number < lines[0].number ? 1 : 0;
    const bool after_blank = comments + 1 < lines[0].number;
    const bool bare_count = counts_the_rest(0) && parse_number(lines[0].text);
    if (counts_the_rest(1))
        return after_blank && bare_count ? 0 : 1;
    return bare_count || (after_blank && parse_number(scala_word(lines[0]))) ? 0 : 1;
}

int keyboard_map_integer(const Line& line, const char* what) {
    const double value = finite_number(scala_word(line), line);
    if (value != std::floor(value))
        line.fail(what, " must be a whole number, not ", in_quotes(scala_word(line)));
    if (std::abs(value) > limits::scale_degrees)
        line.fail(what, " is ", value, "; the limit is ", limits::scale_degrees, " each way");
    return static_cast<int>(value);
}

} // namespace

std::vector<double> parse_scale(std::string_view bytes, Notes* notes) {
    const std::string text = decode_text(bytes);
    const std::vector<Line> lines = scala_lines(text);
    const std::size_t first = lines.empty() ? 0 : scala_count_line(text, lines);
    if (first >= lines.size())
        fail("it is not a Scala scale: it needs a description, the number of notes, and a line for each");
    const Line& head = lines[first];
    if (!parse_number(scala_word(head)))
        head.fail("a Scala scale has the number of its notes here, not ", in_quotes(head.text));
    const Index size = whole_number(scala_word(head), head, limits::scale_degrees, "the number of notes");
    const std::vector<Line> pitches(lines.begin() + static_cast<Index>(first) + 1, lines.end());
    if (count(pitches) < size)
        head.fail("the scale should have ", size, " notes, but ", pitches.size(), " follow");
    std::vector<double> cents;
    for (const Line& line : pitches) {
        if (count(cents) == size) {
            add_note(notes, "line ", line.number, ": passed over all that follows the scale's ", size, " notes");
            break;
        }
        cents.push_back(scala_pitch_cents(line, notes));
        if (std::abs(cents.back()) > limits::scale_cents)
            line.fail("it is ", cents.back(), " cents; the limit is ", limits::scale_cents, " each way");
    }
    if (cents.empty()) {
        add_note(notes, "the scale has no notes but 1/1, so all keys have one pitch");
        cents.push_back(0);
    }
    return cents;
}

KeyboardMap parse_keyboard_map(std::string_view bytes, Notes* notes) {
    constexpr Index fields = 7;
    const std::string text = decode_text(bytes);
    const std::vector<Line> lines = scala_lines(text);
    if (count(lines) < fields)
        fail("it is not a Scala keyboard map: it needs a line each for its size, its first, last, middle and ",
             "reference keys, the frequency, and the degree of the octave");
    const Index size = whole_number(scala_word(lines[0]), lines[0], limits::scale_degrees, "the size of the map");
    KeyboardMap map;
    map.lowest_key = keyboard_map_integer(lines[1], "the first key");
    map.highest_key = keyboard_map_integer(lines[2], "the last key");
    map.middle_key = keyboard_map_integer(lines[3], "the middle key");
    map.reference_key = keyboard_map_integer(lines[4], "the reference key");
    const std::string frequency = lower_case(scala_word(lines[5]));
    map.reference_hz = finite_number(frequency.substr(0, frequency.find("hz")), lines[5]);
    map.period_degree = keyboard_map_integer(lines[6], "the degree of the octave");
    if (map.lowest_key > map.highest_key)
        lines[2].fail("the last key, ", map.highest_key, ", is below the first, ", map.lowest_key);
    if (map.reference_hz <= 0)
        lines[5].fail("the reference frequency must be above 0 Hz, not ", map.reference_hz);
    for (auto line = lines.begin() + fields; line != lines.end(); ++line) {
        if (count(map.degrees) == size) {
            add_note(notes, "line ", line->number, ": passed over all that follows the map's ", size, " entries");
            break;
        }
        const bool silent = lower_case(scala_word(*line)) == "x";
        map.degrees.push_back(silent ? std::nullopt : std::optional(keyboard_map_integer(*line, "a degree")));
    }
    if (count(map.degrees) < size)
        add_note(notes, "the map has ", map.degrees.size(), " of its ", size, " entries; the other keys are silent");
    map.degrees.resize(static_cast<std::size_t>(size));
    // Whether the reference key has a degree does not depend on the scale.
    in_context(words("line ", lines[4].number), [&] { validate(Scale{{1200}, map}); });
    return map;
}

Scale read_scale(const std::string& path, const std::string& map_path, Notes* notes) {
    Scale scale{in_context(path, [&] { return parse_scale(read_file(path), notes); })};
    if (!map_path.empty())
        scale.map = in_context(map_path, [&] { return parse_keyboard_map(read_file(map_path), notes); });
    validate(scale);
    return scale;
}

} // namespace modal
