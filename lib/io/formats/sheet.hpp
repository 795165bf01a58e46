#pragma once

#include "../text.hpp"

namespace modal {

/// Columns of numbers as people save them, with any separator, quoting and decimal mark. It refers to the text.
class Sheet {
public:
    explicit Sheet(std::string_view text);

    const std::vector<Line>& lines() const noexcept { return lines_; }
    static bool is_comment(const Line& line);
    /// Whether the row's label says that it is a total or a mean of the others.
    static bool is_summary(const std::vector<std::string>& cells);

    /// Trimmed and unquoted, without a comment's mark, and without empty ones at the end.
    std::vector<std::string> cells(const Line& line) const;

    /// None if it is no number. Throws if it is one like 1,234 and nothing in the file tells what the comma is.
    std::optional<double> number(const std::string& cell, const Line& line) const;

private:
    void find_separator();
    void find_decimal_mark();

    std::vector<Line> lines_;
    char separator_ = ',';
    bool has_decimal_point_ = false;
    bool has_decimal_comma_ = false;
};

} // namespace modal
