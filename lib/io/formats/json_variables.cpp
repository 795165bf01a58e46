#include "../text.hpp"
#include "../variables.hpp"
#include "json.hpp"
#include "sheet.hpp"

namespace modal {
namespace {

/// A number, a number in quotes, or {"re": ..., "im": ...}.
Complex to_number(const Json& json) {
    if (json.is_number())
        return json.get<double>();
    if (json.is_string())
        if (const auto value = parse_number(trim(json.get_ref<const std::string&>())))
            return *value;
    if (json.is_string())
        if (const auto value = parse_complex(trim(json.get_ref<const std::string&>())))
            return *value;
    for (const auto& [re, im] : {std::pair("re", "im"), std::pair("real", "imag")})
        if (json.contains(re) && json.contains(im) && json[re].is_number() && json[im].is_number())
            return {json[re].get<double>(), json[im].get<double>()};
    fail("it holds ", json.is_string() ? in_quotes(json.get<std::string>()) : words("a JSON ", json.type_name()),
         " where a number should be");
}

/// Whether it is text, a flag or a record, or a list of them, and not an attempt at a matrix.
bool is_other_data(const Json& json) {
    const Json& first = json.is_array() && !json.empty() ? json[0] : json;
    return first.is_boolean() ||
           (first.is_string() && !Sheet::is_number(std::string(trim(first.get_ref<const std::string&>())))) ||
           (first.is_object() && !first.contains("re") && !first.contains("real"));
}

Variable to_variable(const Json& json) {
    if (json.is_null() || (json.is_array() && json.empty()))
        return {};
    const bool nested = json.is_array() && json[0].is_array();
    const Index rows = nested ? count(json) : 1;
    const Index cols = nested ? count(json[0]) : json.is_array() ? count(json) : 1;
    require_matrix_size(static_cast<double>(rows), static_cast<double>(cols));
    for (Index row = 0; nested && row < rows; ++row)
        if (!json[row].is_array() || count(json[row]) != cols)
            fail("row ", row, " does not have ", cols, " values like the first");
    Variable variable{Matrix(rows, cols), {}, !nested};
    for (Index row = 0; row < rows; ++row)
        for (Index col = 0; col < cols; ++col) {
            const Complex value = to_number(nested ? json[row][col] : json.is_array() ? json[col] : json);
            variable.re(row, col) = value.real();
            if (value.imag() != 0 && variable.im.size() == 0)
                variable.im.setZero(rows, cols);
            if (value.imag() != 0)
                variable.im(row, col) = value.imag();
        }
    return variable;
}

void read_fields(const Json& json, const std::string& prefix, Variables& variables) {
    for (const auto& item : json.items()) {
        const std::string field(trim(item.key()));
        const std::string name = prefix + field;
        const Json& value = item.value();
        const bool wanted = variables.wants(name);
        if (value.is_object() && is_other_data(value) && name.size() < 200 && !variables.wants_exactly(name))
            read_fields(value, name + ".", variables);
        // SciPy's dt is None for a continuous system, and True for a discrete one of unknown rate (MATLAB's -1).
        else if (wanted && field == "dt" && (value.is_null() || value.is_boolean()))
            variables.add(name, {Matrix::Constant(1, 1, value == true ? -1 : 0), {}});
        else if (wanted && (!is_other_data(value) || variables.wants_exactly(name)))
            variables.add_read(name, [&] { return in_context(name, [&] { return to_variable(value); }); });
    }
}

} // namespace

void parse_json_variables(std::string_view text, Variables& variables) {
    const Json json = parse_json(text);
    if (json.contains("format") && json["format"] == "modal")
        fail("it is a model already; read it with [modal~] or [modes]");
    read_fields(json, "", variables);
}

} // namespace modal
