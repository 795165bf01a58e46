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

} // namespace

Sheet::Sheet(std::string_view text) : lines_(split_lines(text)) {
    const std::string first = lines_.empty() ? "" : lower_case(lines_[0].text);
    if (starts_with(first, "sep=") && first.size() == 5) { // Excel's hint
        separator_ = first[4];
        lines_.erase(lines_.begin());
    } else {
        find_separator();
    }
    find_decimal_mark();
}

bool Sheet::is_comment(const Line& line) {
    const std::string_view text = trim(line.text);
    for (const char* fault :
         {"#DIV/0", "#N/A", "#NAME", "#NULL", "#NUM!", "#REF", "#VALUE"}) // A spreadsheet's, in the first cell
        if (starts_with(text, fault))
            return false;
    return starts_with(text, "#") || starts_with(text, "%") || starts_with(text, "//");
}

bool Sheet::is_summary(const std::vector<std::string>& cells) {
    const auto first = std::find_if(cells.begin(), cells.end(), [](const std::string& cell) { return !cell.empty(); });
    const std::string label = first == cells.end() ? "" : lower_case(first->substr(0, first->find(':')));
    return label == "total" || label == "sum" || label == "mean" || label == "average";
}

std::vector<std::string> Sheet::cells(const Line& line) const {
    std::string_view text = line.text;
    if (is_comment(line) &&
        (separator_ == ' ' || trim(text).substr(1, 1) != std::string_view(&separator_, 1))) // "#" can name a column
        text.remove_prefix(std::min(text.size(), text.find_first_not_of("#%/ ")));
    const std::string_view before_remark = trim(text.substr(0, text.find(" # ")));
    if (text.find(" # ") != npos && !before_remark.empty() && is_digit(before_remark.back()) && text.find('"') == npos)
        text = before_remark;
    text = text.substr(0, text.find_last_not_of("; \t") + 1);
    std::vector<std::string> cells(1);
    bool inside = false;
    for (std::size_t k = 0; k < text.size(); ++k) {
        const char c = text[k];
        if (c == '"' && (inside || trim(cells.back()).empty() || cells.back() == "=" || text[k - 1] == '"')) {
            inside = !inside;
            if (cells.back() == "=")
                cells.back().clear();
        } else if (inside || (c != separator_ && (separator_ != ' ' || c != '\t'))) {
            // Between spaces, a unit in brackets still belongs to the name before it.
            if (separator_ == ' ' && (c == '(' || c == '[') && cells.back().empty() && cells.size() > 1)
                cells.pop_back();
            cells.back() += c;
        } else if (separator_ != ' ' || !cells.back().empty()) {
            cells.emplace_back();
        }
    }
    for (std::string& cell : cells)
        cell = std::string(trim(cell));
    while (!cells.empty() && cells.back().empty())
        cells.pop_back();
    return cells;
}

void Sheet::find_separator() {
    Index best_score = std::numeric_limits<Index>::min();
    char best = ',';
    for (const char separator : {'\t', ';', ',', '|', ' '}) {
        separator_ = separator;
        Index score = 0;
        const Index step = 1 + count(lines_) / 200;
        for (Index k = 0; k < count(lines_); k += step) {
            if (is_comment(lines_[k]))
                continue;
            for (const std::string& cell : cells(lines_[k])) {
                if (read_with(cell, '.') || read_with(cell, ','))
                    score += separator == ' ' ? 3 : 4; // Words in a title or a note can be numbers too
                else if (!cell.empty() && (is_digit(cell[0]) || cell[0] == '-' || cell[0] == '.'))
                    score -= 8;
            }
        }
        if (score > best_score) {
            best_score = score;
            best = separator;
        }
    }
    separator_ = best;
}

void Sheet::find_decimal_mark() {
    for (const Line& line : lines_) {
        for (const std::string& cell : is_comment(line) ? std::vector<std::string>() : cells(line)) {
            const bool with_point = read_with(cell, '.').has_value();
            const bool with_comma = read_with(cell, ',').has_value();
            has_decimal_point_ = has_decimal_point_ || (with_point && !with_comma);
            has_decimal_comma_ = has_decimal_comma_ || (with_comma && !with_point);
        }
        if ((has_decimal_point_ || has_decimal_comma_) && line.number > 1000)
            return;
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

} // namespace modal
