#include "matrices.hpp"
#include "sheet.hpp"

namespace modal {

Matrix parse_columns(std::string_view text) {
    const Sheet sheet(text);
    std::vector<double> values;
    Index rows = 0;
    Index cols = 0;
    Index labels = 0;
    for (const Line& line : sheet.lines()) {
        const std::vector<std::string> cells = sheet.cells(line);
        if (cells.empty() || Sheet::is_comment(line) || Sheet::is_summary(cells))
            continue;
        const auto is_number = [&](const std::string& cell) { return sheet.number(cell, line).has_value(); };
        if (rows == 0) {
            labels = std::find_if(cells.begin(), cells.end(), is_number) - cells.begin();
            const bool has_words = !std::all_of(cells.begin() + labels, cells.end(), is_number);
            if (labels == count(cells) || (has_words && labels > 0) ||
                (labels > 0 && count(cells) - labels == 1 && !cells[0].empty()))
                continue;
            if (labels > 0 && cells[0].empty() && cells[labels] == "0" && count(cells) > labels + 1 &&
                cells[labels + 1] == "1")
                line.fail(
                    "this may be a row of column numbers or of values; save the matrix without its index and header");
            cols = count(cells) - labels;
        }
        if (count(cells) - labels != cols)
            line.fail("it has ", count(cells) - labels, " values, but the rows above have ", cols,
                      "; is the file cut off?");
        require_matrix_size(static_cast<double>(++rows), static_cast<double>(cols));
        for (Index k = 0; k < count(cells); ++k) {
            const std::optional<double> value = sheet.number(cells[k], line);
            if (k < labels && value)
                line.fail("the first row has a word where this one has ", in_quotes(cells[k]));
            if (k >= labels && (!value || !std::isfinite(*value)))
                line.fail(in_quotes(cells[k]), " is not a finite number");
            if (k >= labels)
                values.push_back(*value);
        }
    }
    if (rows == 0)
        fail("no rows of numbers were found in it");
    return from_rows(values, rows, cols);
}

} // namespace modal
