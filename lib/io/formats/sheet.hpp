#pragma once

#include "../../model/limits.hpp"
#include "../text.hpp"

namespace modal {

/// Columns of numbers as people save them, with any separator, quoting and decimal mark. It refers to the text.
class Sheet {
public:
    explicit Sheet(std::string_view text);

    /// One that no line has.
    static constexpr char no_separator = '\n';
    /// For a single column, in which a comma is part of the number.
    void keep_lines_whole() noexcept { separator_ = no_separator; }
    bool is_parted_by_spaces() const noexcept { return separator_ == ' '; }

    const std::vector<Line>& lines() const noexcept { return lines_; }
    static bool is_comment(const Line& line);
    /// Whether the row's label says that it is a total or a mean of the others.
    static bool is_summary(const std::vector<std::string>& cells);

    /// Trimmed and unquoted, without a comment's mark, and without empty ones at the end. Throws past the limit.
    std::vector<std::string> cells(const Line& line) const { return cells(line, separator_); }
    static std::vector<std::string> cells(const Line& line, char separator);

    /// Whether it is a real or complex number, with either decimal mark.
    static bool is_number(const std::string& cell);
    /// None unless it has an imaginary part. It may have either decimal mark.
    static std::optional<Complex> complex_number(std::string cell);

    /// Says where the rows of numbers start. They alone tell the decimal mark, and of them only columns with no words.
    void start_table(Index first_line);
    /// After that: none if it is no real number. Throws if it is one like 1,234 and nothing tells what the comma is.
    std::optional<double> number(const std::string& cell, const Line& line) const;
    /// The same, but it may be complex.
    std::optional<Complex> value(const std::string& cell, const Line& line) const;

    /// What to add to the error about a row with too many values.
    const char* hint_for_long_row(const Line& line) const;

private:
    void find_separator();

    std::vector<Line> lines_;
    char separator_ = ',';
    bool has_decimal_point_ = false;
    bool has_decimal_comma_ = false;
};

} // namespace modal
