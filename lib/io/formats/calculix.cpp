// The tables of eigenvalues in CalculiX's .dat file. Each has a title in spaced capitals, a header of several lines,
// and a row for each mode. Many other tables lie around them.
#include "../../model/limits.hpp"
#include "../text.hpp"
#include "eigenfrequencies.hpp"
#include "modes.hpp"

#include <algorithm>
#include <set>

namespace modal {
namespace {

using LineIterator = std::vector<Line>::const_iterator;

bool is_eigenvalue_title(const Line& line) {
    constexpr std::size_t longest_title = 200;
    if (line.text.size() > longest_title)
        return false;
    const auto letters = split(line.text);
    std::string title;
    for (const std::string_view letter : letters)
        title += lower_case(letter);
    return title == "eigenvalueoutput" && letters.size() == title.size();
}

struct EigenvalueTable {
    std::optional<Index> nodal_diameter; ///< A body with cyclic symmetry has a table for each
    std::vector<Complex> freqs_hz;
    std::vector<Index> line_numbers;
};

/// Reads from the title at `line`, and leaves that after the last row. The columns are perhaps the nodal diameter, the
/// mode's number, the eigenvalue unless it is complex, the frequency in radians and in cycles, and its imaginary part.
EigenvalueTable read_eigenvalue_table(LineIterator& line, LineIterator end) {
    const Line& title = *line++;
    const auto is_row = [&] { return line != end && parse_number(split(line->text).at(0)); };
    std::string header;
    for (; line != end && !is_row(); ++line)
        header += lower_case(line->text);
    if (line == end || !contains_text(header, "cycles/time"))
        title.fail("no table of frequencies in CYCLES/TIME follows this title; is the file cut off?");
    const bool cyclic = contains_text(header, "diameter");
    const bool complex = contains_text(header, "imaginary");
    const Index cycles = 2 + (cyclic ? 1 : 0) + (contains_text(header, "eigenvalue") ? 1 : 0);
    const Index width = cycles + (complex ? 2 : 1);
    EigenvalueTable table;
    for (; is_row(); ++line) {
        const auto cells = split(line->text);
        if (count(cells) < width || (complex && count(cells) > width))
            line->fail("it has ", cells.size(), " values for ", width, " columns; is the file cut off?");
        if (cyclic)
            table.nodal_diameter = whole_number(cells[0], *line, limits::modes, "the nodal diameter");
        table.freqs_hz.emplace_back(finite_number(cells[cycles], *line),
                                    complex ? finite_number(cells[cycles + 1], *line) / two_pi : 0);
        table.line_numbers.push_back(line->number);
        require_mode_count(count(table.freqs_hz));
    }
    return table;
}

/// The first table, with those of the other nodal diameters if it has one. Any others are later steps.
EigenvalueTable read_first_step(const std::vector<Line>& lines, Notes* notes) {
    auto line = std::find_if(lines.begin(), lines.end(), is_eigenvalue_title);
    if (line == lines.end())
        fail("it has no table of eigenvalues");
    EigenvalueTable step = read_eigenvalue_table(line, lines.end());
    std::set<std::optional<Index>> diameters{step.nodal_diameter};
    while ((line = std::find_if(line, lines.end(), is_eigenvalue_title)) != lines.end()) {
        const Index number = line->number;
        const EigenvalueTable table = step.nodal_diameter ? read_eigenvalue_table(line, lines.end()) : step;
        if (!table.nodal_diameter || !diameters.insert(table.nodal_diameter).second) {
            add_note(notes, "its first step is read, and the eigenvalues from line ", number, " on are passed over");
            break;
        }
        step.freqs_hz.insert(step.freqs_hz.end(), table.freqs_hz.begin(), table.freqs_hz.end());
        step.line_numbers.insert(step.line_numbers.end(), table.line_numbers.begin(), table.line_numbers.end());
        require_mode_count(count(step.freqs_hz));
    }
    return step;
}

} // namespace

bool is_calculix(std::string_view text) {
    const std::vector<Line> lines = split_lines(text);
    return std::any_of(lines.begin(), lines.end(), is_eigenvalue_title);
}

Model parse_calculix(std::string_view text, Notes* notes) {
    const EigenvalueTable step = read_first_step(split_lines(text), notes);
    std::vector<TypedMode> modes;
    for (const auto& [row, freq_hz, decay_per_s] : vibrating_modes(step.freqs_hz, notes)) {
        modes.push_back({freq_hz, 1, decay_per_s});
        in_context(words("line ", step.line_numbers[row]), [&] { validate(modes.back()); });
    }
    assume_decay(modes, notes);
    share_gain(modes, "their shapes are not read", notes);
    return typed_model(modes);
}

} // namespace modal
