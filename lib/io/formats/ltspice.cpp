// LTspice's export of an AC analysis: "Freq." and the traces' names, then rows of "(3dB,45°)" or "re,im" between tabs.
#include "responses.hpp"

namespace modal {
namespace {

std::optional<Complex> parse_trace(std::string_view cell) {
    const bool polar = starts_with(cell, "(");
    const auto parts = split(cell, "(,)\"");
    if (parts.size() != 2)
        return std::nullopt;
    const auto number = [](std::string_view part) {
        return parse_number(part.substr(0, part.find_last_of("0123456789") + 1));
    };
    const std::optional<double> first = polar ? number(parts[0]) : parse_number(parts[0]);
    const std::optional<double> second = polar ? number(parts[1]) : parse_number(parts[1]);
    if (!first || !second)
        return std::nullopt;
    return polar ? from_degrees(contains_text(lower_case(parts[0]), "db") ? from_db(*first) : *first, *second)
                 : Complex(*first, *second);
}

bool is_names(const Line& line) {
    return starts_with(lower_case(trim(line.text)), "freq.");
}

} // namespace

bool is_ltspice(std::string_view text) {
    const std::vector<Line> lines = split_lines(text.substr(0, 100000));
    const auto names = std::find_if(lines.begin(), lines.end(), is_names);
    // Its numbers always have a point, so this is no decimal comma.
    return names != lines.end() &&
           std::any_of(names + 1, names + std::min<Index>(3, lines.end() - names), [](const Line& line) {
               const auto cells = split(line.text);
               return cells.size() > 1 && contains_text(cells[0], ".") && contains_text(cells[1], ".") &&
                      parse_trace(cells[1]);
           });
}

Measurement parse_ltspice(std::string_view text, const std::vector<std::string>& columns) {
    const std::vector<Line> lines = split_lines(text);
    const auto header = std::find_if(lines.begin(), lines.end(), is_names);
    const auto names = header == lines.end()
                           ? std::vector<std::string_view>()
                           : split(trim(header->text), contains_text(header->text, "\t") ? "\t" : " ");
    if (names.size() < 2 || count(names) > limits::columns)
        fail("it needs a line that names from 1 to the limit of ", limits::columns, " traces");
    auto chosen = names.begin() + 1;
    if (columns.size() == 1)
        chosen = std::find_if(chosen, names.end(),
                              [&](std::string_view name) { return lower_case(name) == lower_case(columns[0]); });
    if (chosen == names.end())
        fail("it has no trace ", in_quotes(columns[0]), "; the first is ", in_quotes(names[1]));
    Measurement measurement;
    if (names.size() > 2 && columns.size() != 1)
        add_note(&measurement.notes, "it has ", names.size() - 1,
                 " traces, and the first is read; name another as in 'read FILE ", names[2], "'");
    for (auto line = header + 1; line != lines.end(); ++line) {
        if (starts_with(lower_case(trim(line->text)), "step information")) {
            if (measurement.response.values.empty())
                continue;
            add_note(&measurement.notes, "it has several steps, and the first is read");
            break;
        }
        const auto cells = split(line->text);
        const std::optional<Complex> value =
            cells.size() == names.size() ? parse_trace(cells[chosen - names.begin()]) : std::nullopt;
        if (!value)
            line->fail("it has no value for ", in_quotes(*chosen), "; is the file cut off?");
        add_point(measurement.response, finite_number(cells[0], *line), *value);
    }
    return measurement;
}

} // namespace modal
