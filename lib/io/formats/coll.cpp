// The text of Max's [coll], as CNMAT's resonance models have it: "index, freq gain rate;"
#include "../../model/typed.hpp"
#include "../model_file.hpp"
#include "sheet.hpp"

#include <algorithm>

namespace modal {
namespace {

bool is_entry(const Line& line) {
    const std::string_view text = line.text.substr(0, line.text.find(';'));
    const auto comma = text.find(',');
    if (comma == std::string_view::npos || split(text.substr(0, comma)).size() != 1 || Sheet::is_comment(line))
        return false;
    const auto values = split(text.substr(comma + 1));
    // A row of a table can look like this, but not with spaces alone between its values, and a space or ";" to tell.
    return values.size() >= 3 && (text.size() < line.text.size() || text.substr(comma + 1, 1) == " ") &&
           std::all_of(values.begin(), values.end(),
                       [](std::string_view value) {
                           return value.back() != ',' &&
                                  value.find_first_not_of("0123456789+-.,eE") == std::string_view::npos;
                       }) &&
           (text.substr(comma + 1, 1) == " " || text.substr(comma + 1, 1) == "\t" ||
            text.find(',', comma + 1) == std::string_view::npos);
}

} // namespace

bool is_coll(std::string_view text) {
    const std::vector<Line> lines = split_lines(text.substr(0, 2000));
    return std::any_of(lines.begin(), lines.end(), is_entry);
}

Model parse_coll(std::string_view text) {
    const std::vector<Line> lines = split_lines(text);
    std::vector<TypedMode> modes;
    // A title above the entries has no semicolon at its end.
    auto line = std::find_if(lines.begin(), lines.end(),
                             [](const Line& l) { return is_entry(l) || trim(l.text).back() == ';'; });
    for (; line != lines.end(); ++line) {
        if (Sheet::is_comment(*line))
            continue;
        if (trim(line->text).back() != ';')
            line->fail("the entry does not end with ';'; is the file cut off?");
        for (const std::string_view entry : split(trim(line->text), ";")) {
            const auto values = split(entry.substr(entry.find(',') + 1));
            if (entry.find(',') == std::string_view::npos || values.empty() || values.size() % 3 != 0)
                line->fail("an entry must be 'index, freq gain rate;'");
            for (std::size_t k = 0; k < values.size(); k += 3) {
                modes.push_back({finite_number(values[k], *line), finite_number(values[k + 1], *line),
                                 finite_number(values[k + 2], *line)});
                in_context(words("line ", line->number), [&] { validate(modes.back()); });
                require_mode_count(count(modes));
            }
        }
    }
    return typed_model(modes);
}

} // namespace modal
