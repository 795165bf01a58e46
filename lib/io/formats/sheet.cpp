#include "sheet.hpp"

#include <algorithm>

namespace modal {
namespace {

constexpr auto npos = std::string::npos;

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/// The text without `mark`, if that parts its whole digits into thousands.
std::optional<std::string> ungrouped(const std::string& text, char mark) {
    const auto first = text.find_first_not_of("+-");
    auto place = text.find(mark);
    if (place == npos || first == npos || place <= first || place - first > 3 || text[first] == '0' ||
        !std::all_of(&text[first], &text[place], is_digit))
        return std::nullopt;
    std::string plain = text.substr(0, place);
    for (; place < text.size() && text[place] == mark; place += 4) {
        if (place + 4 > text.size() || !std::all_of(&text[place + 1], &text[place + 4], is_digit))
            return std::nullopt;
        plain += text.substr(place + 1, 3);
    }
    if (place < text.size() && text[place] != '.' && text[place] != ',')
        return std::nullopt;
    return plain + text.substr(place);
}

std::optional<double> read_with(std::string text, char decimal) {
    for (const char mark : {decimal == '.' ? ',' : '.', ' ', '\''})
        if (const auto plain = ungrouped(text, mark))
            text = *plain;
    if (decimal == ',') {
        if (text.find('.') != npos)
            return std::nullopt;
        std::replace(text.begin(), text.end(), ',', '.');
    }
    return parse_number(text);
}

/// MATLAB prints 1 + 2i with spaces.
void join_complex(std::vector<std::string>& cells) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < cells.size(); ++k, ++kept) {
        const bool parted = k + 2 < cells.size() && (cells[k + 1] == "+" || cells[k + 1] == "-") &&
                            parse_complex(cells[k] + cells[k + 1] + cells[k + 2]);
        if (parted || kept < k)
            cells[kept] = parted ? cells[k] + cells[k + 1] + cells[k + 2] : cells[k];
        k += parted ? 2 : 0;
    }
    cells.resize(kept);
}

} // namespace

Sheet::Sheet(std::string_view text) : lines_(split_lines(text)) {
    const std::string first = lines_.empty() ? "" : lower_case(lines_[0].text);
    if (starts_with(first, "sep=") && first.size() == 5) { // Excel's hint
        separator_ = first[4];
        lines_.erase(lines_.begin());
    } else {
        find_separator();
    }
    for (Index k = 0; k < std::min(count(lines_), limits::title_lines); ++k)
        if (const std::string_view line = trim(lines_[k].text);
            line.back() == '*' && parse_number(trim(line.substr(0, line.size() - 1))))
            lines_[k].fail("MATLAB has printed a common factor here, and too few digits; export with writematrix");
}

bool Sheet::is_comment(const Line& line) {
    const std::string_view text = trim(line.text);
    for (const char* fault :
         {"#DIV/0", "#N/A", "#NAME", "#NULL", "#NUM!", "#REF", "#VALUE"}) // A spreadsheet's, in the first cell
        if (starts_with(text, fault))
            return false;
    if (starts_with(text, "*") || starts_with(text, "!")) { // But not a row that a user has marked so
        const std::size_t end = text.find_first_of(" ,;|\t");
        return end == npos || text[end] == ' ' || trim(text.substr(end + 1)).find_first_of("0123456789+-.") != 0;
    }
    return starts_with(text, "#") || starts_with(text, "%") || starts_with(text, "//");
}

bool Sheet::is_summary(const std::vector<std::string>& cells) {
    const auto first = std::find_if(cells.begin(), cells.end(), [](const std::string& cell) { return !cell.empty(); });
    const std::string label = first == cells.end() ? "" : lower_case(first->substr(0, first->find(':')));
    return label == "total" || label == "sum" || label == "mean" || label == "average";
}

std::vector<std::string> Sheet::cells(const Line& line, char separator) {
    std::string_view text = line.text;
    if (is_comment(line) &&
        (separator == ' ' || trim(text).substr(1, 1) != std::string_view(&separator, 1))) // "#" can name a column
        text.remove_prefix(std::min(text.size(), text.find_first_not_of("#%/*! ")));
    const std::string_view before_remark = trim(text.substr(0, text.find(" # ")));
    if (text.find(" # ") != npos && !before_remark.empty() && is_digit(before_remark.back()) && text.find('"') == npos)
        text = before_remark;
    text =
        text.substr(0, text.find_last_not_of(std::string("; \t") + (separator == no_separator ? ',' : separator)) + 1);
    std::vector<std::string> cells(1);
    bool inside = false;
    for (std::size_t k = 0; k < text.size(); ++k) {
        const char c = text[k];
        if (c == '"' && (inside || trim(cells.back()).empty() || cells.back() == "=" || text[k - 1] == '"')) {
            inside = !inside;
            if (cells.back() == "=")
                cells.back().clear();
        } else if (inside || (c != separator && (separator != ' ' || c != '\t'))) {
            // Between spaces, a unit in brackets still belongs to the name before it.
            if (separator == ' ' && (c == '(' || c == '[') && cells.back().empty() && cells.size() > 1 &&
                !is_number(cells[cells.size() - 2]))
                cells.pop_back();
            cells.back() += c;
        } else if (separator != ' ' || !cells.back().empty()) {
            if (count(cells) == limits::columns)
                line.fail("it has more columns than the limit of ", limits::columns);
            cells.emplace_back();
        }
    }
    for (std::string& cell : cells)
        cell = std::string(trim(cell));
    while (!cells.empty() && cells.back().empty())
        cells.pop_back();
    if (separator == ' ')
        join_complex(cells);
    return cells;
}

bool Sheet::is_number(const std::string& cell) {
    return cell.find_first_of("0123456789nN") != npos && // Or inf and nan
           (parse_number(cell) || read_with(cell, '.') || read_with(cell, ',') || complex_number(cell));
}

std::optional<Complex> Sheet::complex_number(std::string cell) {
    if (cell.find('.') == npos)
        std::replace(cell.begin(), cell.end(), ',', '.');
    return parse_complex(cell);
}

void Sheet::find_separator() {
    Index best_score = std::numeric_limits<Index>::min();
    for (const char separator : {'\t', ';', ',', '|', ' '}) {
        // From the end up to wherever is best, so that titles do not count against it.
        Index score = 0;
        for (Index k = count(lines_) - 1, step = 1 + count(lines_) / 200; k >= 0; k -= step) {
            if (is_comment(lines_[k]))
                continue;
            const Index before = score;
            for (const std::string& cell : cells(lines_[k], separator)) {
                if (is_number(cell))
                    score += separator == ' ' ? 3 : 4; // Words in a title or a note can be numbers too
                else if (!cell.empty() && (is_digit(cell[0]) || cell[0] == '-' || cell[0] == '.'))
                    score -= 8;
            }
            if (score != before && score > best_score) {
                best_score = score;
                separator_ = separator;
            }
        }
    }
}

void Sheet::start_table(Index first_line) {
    struct Signs {
        bool point = false;
        bool comma = false;
        bool words = false;
    };
    std::vector<Signs> columns;
    bool told = false;
    for (Index k = first_line; k < count(lines_) && (!told || k < first_line + 1000); ++k) {
        const std::vector<std::string> row = is_comment(lines_[k]) ? std::vector<std::string>() : cells(lines_[k]);
        // Totals and repeated headers are no rows of the table.
        if (is_summary(row) || std::none_of(row.begin(), row.end(), is_number))
            continue;
        columns.resize(std::max(columns.size(), row.size()));
        bool remark = false;
        for (std::size_t column = 0; column < row.size(); ++column) {
            Signs& signs = columns[column];
            const bool with_point = read_with(row[column], '.').has_value();
            const bool with_comma = read_with(row[column], ',').has_value();
            const bool word = !row[column].empty() && !is_number(row[column]);
            // Between spaces, all that follows the numbers and a word is a remark.
            remark = remark || (separator_ == ' ' && word && column > 1 && is_number(row[column - 1]) &&
                                is_number(row[column - 2]));
            signs.words = signs.words || word || remark;
            signs.point = signs.point || (with_point && !with_comma);
            signs.comma = signs.comma || (with_comma && !with_point);
            told = told || with_point != with_comma;
        }
    }
    for (const Signs& signs : columns) {
        has_decimal_point_ = has_decimal_point_ || (signs.point && !signs.words);
        has_decimal_comma_ = has_decimal_comma_ || (signs.comma && !signs.words);
    }
}

std::optional<double> Sheet::number(const std::string& cell, const Line& line) const {
    if (!has_decimal_comma_)
        if (const auto plain = parse_number(cell))
            return plain;
    const std::optional<double> with_point = read_with(cell, '.');
    const std::optional<double> with_comma = read_with(cell, ',');
    if (!with_point || !with_comma || !(std::abs(*with_point - *with_comma) > 0))
        return with_point ? with_point : with_comma;
    if (has_decimal_point_ == has_decimal_comma_)
        line.fail(in_quotes(cell), " is ambiguous: it may be ", *with_point, " or ", *with_comma,
                  ". Save the file with decimal points and without thousands separators");
    return has_decimal_point_ ? with_point : with_comma;
}

std::optional<Complex> Sheet::value(const std::string& cell, const Line& line) const {
    const std::optional<double> real = number(cell, line);
    return real ? std::optional<Complex>(*real) : complex_number(cell);
}

const char* Sheet::hint_for_long_row(const Line& line) const {
    return separator_ == ',' && !contains_text(line.text, ".") && !contains_text(line.text, ", ")
               ? "; is a decimal comma not in quotes?"
               : "";
}

} // namespace modal
