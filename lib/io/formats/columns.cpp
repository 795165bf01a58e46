#include "matrices.hpp"
#include "sheet.hpp"

namespace modal {
namespace {

/// The first row of numbers, and how many labels come before them in each.
std::pair<Index, Index> find_start(const Sheet& sheet) {
    for (Index k = 0; k < count(sheet.lines()); ++k) {
        const Line& line = sheet.lines()[k];
        const std::vector<std::string> cells = sheet.cells(line);
        if (cells.empty() || Sheet::is_comment(line) || Sheet::is_summary(cells))
            continue;
        const Index labels = std::find_if(cells.begin(), cells.end(), Sheet::is_number) - cells.begin();
        const bool has_words = !std::all_of(cells.begin() + labels, cells.end(), Sheet::is_number);
        if (labels == count(cells) || (has_words && labels > 0) ||
            (labels > 0 && count(cells) - labels == 1 && !cells[0].empty()))
            continue;
        if (labels > 0 && cells[0].empty() && cells[labels] == "0" && count(cells) > labels + 1 &&
            cells[labels + 1] == "1")
            line.fail("this may be a row of column numbers or of values; save the matrix without its index and header");
        return {k, labels};
    }
    fail("no rows of numbers were found in it");
}

} // namespace

Variable parse_columns(std::string_view text, bool square) {
    Sheet sheet(text);
    const auto [first, labels] = find_start(sheet);
    sheet.start_table(first);
    const Index cols = count(sheet.cells(sheet.lines()[first])) - labels;
    const bool may_be_list = square && (cols == 3 || cols == 5); // Which is longer than its matrix
    std::vector<double> re;
    std::vector<double> im;
    Index rows = 0;
    for (Index k = first; k < count(sheet.lines()); ++k) {
        const Line& line = sheet.lines()[k];
        const std::vector<std::string> cells = sheet.cells(line);
        if (cells.empty() || Sheet::is_comment(line) || Sheet::is_summary(cells))
            continue;
        if (count(cells) - labels != cols)
            line.fail("it has ", count(cells) - labels, " values, but the rows above have ", cols,
                      "; is the file cut off?");
        ++rows;
        require_matrix_size(static_cast<double>(may_be_list ? cols : rows), static_cast<double>(cols));
        for (Index column = 0; column < count(cells); ++column) {
            const std::optional<Complex> value = sheet.value(cells[column], line);
            if (column < labels && value)
                line.fail("the first row has a word where this one has ", in_quotes(cells[column]));
            if (column < labels)
                continue;
            if (!value || !is_finite(*value))
                line.fail(in_quotes(cells[column]), " is not a finite number");
            re.push_back(value->real());
            if (value->imag() != 0) {
                im.resize(re.size());
                im.back() = value->imag();
            }
        }
    }
    im.resize(im.empty() ? 0 : re.size());
    Variable variable{from_rows(re, rows, cols), im.empty() ? Matrix() : from_rows(im, rows, cols)};
    if (std::optional<Variable> listed = may_be_list && im.empty() ? from_entry_list(variable.re) : std::nullopt)
        return std::move(*listed);
    require_matrix_size(static_cast<double>(rows), static_cast<double>(cols));
    return variable;
}

} // namespace modal
