#include "variables.hpp"

#include "file.hpp"
#include "formats/mat_file.hpp"
#include "formats/matrices.hpp"
#include "text.hpp"

#include <algorithm>

namespace modal {
namespace {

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
    return is_iemmatrix(text) ? parse_iemmatrix(text) : parse_columns(text);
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
