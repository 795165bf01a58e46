#include "variables.hpp"

#include "file.hpp"
#include "mat_file.hpp"
#include "sheet.hpp"

#include <algorithm>

namespace modal {
namespace {

bool is_octave(std::string_view text) {
    return text.find("# name:") != std::string_view::npos || text.find("% name:") != std::string_view::npos;
}

/// "matrix ROWS COLS", then the values by rows.
Matrix parse_iemmatrix(std::string_view text) {
    std::vector<double> values;
    std::vector<Index> size;
    for (const Line& line : split_lines(text.substr(text.find_first_of("xX") + 1)))
        for (const std::string_view word : split(line.text, " \t;")) {
            if (size.size() < 2)
                size.push_back(whole_number(word, line, limits::states, "the size"));
            else
                values.push_back(finite_number(word, line));
        }
    if (size.size() < 2 || count(values) != size[0] * size[1])
        fail("it has ", values.size(), " values, which is not the size that it claims; is it cut off?");
    return from_rows(values, size[0], size[1]);
}

/// Words above the numbers and before each row are titles and labels.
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

Matrix only(const Variables& variables, const std::string& name) {
    if (variables.find(name) == nullptr)
        fail("it has no variable ", name, ", only: ", variables.contents());
    return variables.real(name);
}

} // namespace

void require_matrix_size(double rows, double cols) {
    if (std::max(rows, cols) > limits::states)
        fail("a matrix of ", rows, " x ", cols, " is past the limit of ", limits::states, " states");
}

bool Variables::wants(const std::string& name) {
    if (contents_.size() < 200)
        contents_ += words(contents_.empty() ? "" : " ", in_quotes(name));
    return std::any_of(wanted_.begin(), wanted_.end(),
                       [&](const std::string& wanted) { return lower_case(wanted) == lower_case(name); });
}

bool Variables::wants_exactly(const std::string& name) const {
    return std::count(wanted_.begin(), wanted_.end(), name) > 0;
}

const Variable* Variables::find(const std::string& name) const {
    if (values_.count(name) > 0)
        return &values_.at(name);
    for (const auto& [other, value] : values_)
        if (lower_case(other) == lower_case(name) && !wants_exactly(other))
            return &value;
    return nullptr;
}

Matrix Variables::real(const std::string& name) const {
    const Variable* const variable = find(name);
    if (variable != nullptr && !variable->im.isZero(0))
        fail(name, " is complex, and must be real");
    return variable == nullptr ? Matrix() : variable->re;
}

std::optional<double> Variables::scalar(const std::string& name) const {
    const Matrix value = real(name);
    if (value.size() > 1 || !value.allFinite())
        fail(name, " must be one finite number");
    return value.size() == 1 ? std::optional(value(0)) : std::nullopt;
}

void parse_variables(std::string_view bytes, Variables& variables) {
    const std::string text = decode_text(bytes);
    if (is_json_object(text))
        parse_json_variables(text, variables);
    else if (is_octave(text))
        parse_octave(text, variables);
    else
        fail("it is not a MAT-file, Octave text or a JSON object. For a file of one matrix, name it, as in 'read A "
             "FILE' or 'read sos FILE'");
}

Variables read_variables(const std::string& path, std::vector<std::string> wanted) {
    Variables variables(std::move(wanted));
    if (const std::string bytes = read_file(path); is_mat_file(bytes))
        read_mat_file(path, bytes, variables);
    else
        parse_variables(bytes, variables);
    return variables;
}

Matrix parse_matrix(std::string_view bytes, const std::string& name) {
    const std::string text = decode_text(bytes);
    const std::string start = lower_case(trim(text).substr(0, 20));
    if (is_json_object(text) || is_octave(text) || starts_with(start, "[")) {
        Variables variables({name});
        parse_variables(starts_with(start, "[") ? words("{\"", name, "\":", text, "}") : text, variables);
        return only(variables, name);
    }
    if (starts_with(start, "%%matrixmarket"))
        return parse_matrix_market(text);
    const auto head = split(start, " \t\n;");
    if (head.size() >= 3 && (head[0] == "#matrix" || head[0] == "matrix") && parse_number(head[1]) &&
        parse_number(head[2]))
        return parse_iemmatrix(text);
    return parse_columns(text);
}

Matrix read_matrix(const std::string& path, const std::string& name) {
    const std::string bytes = read_file(path);
    if (!is_mat_file(bytes))
        return parse_matrix(bytes, name);
    Variables variables({name});
    read_mat_file(path, bytes, variables);
    return only(variables, name);
}

} // namespace modal
