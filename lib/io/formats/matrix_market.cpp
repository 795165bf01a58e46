#include "../text.hpp"
#include "matrices.hpp"

#include <algorithm>

namespace modal {

Variable parse_market_variable(std::string_view text) {
    std::vector<Line> lines = split_lines(text);
    const std::string banner = lower_case(lines.at(0).text);
    const auto says = [&](const char* word) { return banner.find(word) != std::string::npos; };
    if (says("complex") || says("hermitian"))
        lines[0].fail("the matrix is complex, and must be real");
    if (says("coordinate") == says("array"))
        lines[0].fail("the banner must say 'coordinate' or 'array'");
    const bool listed = says("coordinate");
    const double mirror = says("skew") ? -1 : says("symmetric") ? 1 : 0;
    lines.erase(std::remove_if(lines.begin(), lines.end(), [](const Line& line) { return trim(line.text)[0] == '%'; }),
                lines.end());
    if (lines.empty())
        fail("it is cut off before the size");
    const auto values_of = [](const Line& line, std::size_t wanted) {
        auto values = split(line.text);
        if (values.size() != wanted)
            line.fail("it has ", values.size(), " values, and should have ", wanted);
        return values;
    };
    const auto size = values_of(lines[0], listed ? 3 : 2);
    const Index rows = whole_number(size[0], lines[0], limits::coordinates, "the number of rows");
    const Index cols = whole_number(size[1], lines[0], limits::coordinates, "the number of columns");
    if (!listed)
        require_matrix_size(static_cast<double>(rows), static_cast<double>(cols));
    if (std::min(rows, cols) == 0 || (mirror != 0 && rows != cols))
        lines[0].fail("a matrix must not be empty, and a symmetric one must be square");
    const Index skipped = mirror < 0 ? 1 : 0; // The diagonal
    const Index entries =
        !listed ? mirror == 0 ? rows * cols : rows * (rows + 1 - 2 * skipped) / 2
                : whole_number(size[2], lines[0], limits::states * limits::states, "the number of entries");
    if (count(lines) - 1 != entries)
        fail("it has ", lines.size() - 1, " entries but claims ", entries, "; is it cut off?");

    SparseVariable matrix(rows, cols);
    Index row = skipped;
    Index col = 0;
    const bool pattern = listed && says("pattern");
    for (auto line = lines.begin() + 1; line != lines.end(); ++line) {
        const auto values = values_of(*line, (listed ? 2 : 0) + (pattern ? 0 : 1));
        if (listed) {
            row = whole_number(values[0], *line, rows, "the row") - 1;
            col = whole_number(values[1], *line, cols, "the column") - 1;
            if (row < 0 || col < 0)
                line->fail("rows and columns count from 1");
        }
        const double value = pattern ? 1 : finite_number(values.back(), *line);
        matrix.add(row, col, value);
        if (mirror != 0 && row != col)
            matrix.add(col, row, mirror * value);
        if (!listed && ++row == rows) {
            ++col;
            row = mirror == 0 ? 0 : col + skipped;
        }
    }
    return matrix.finish();
}

} // namespace modal
