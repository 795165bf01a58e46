#include "variables.hpp"

#include "file.hpp"
#include "formats/mat_file.hpp"
#include "formats/matrices.hpp"
#include "text.hpp"

#include <algorithm>
#include <set>

namespace modal {
namespace {

Variable only(const Variables& variables, const std::string& name) {
    const Variable* variable = variables.find(name);
    const std::vector<std::string> structures = variables.structures();
    if (variable == nullptr && structures.size() == 1)
        variable = variables.find(words(structures[0], ".", name));
    if (variable == nullptr)
        fail("it has no variable ", name, ", only: ", variables.contents(), variables.remedy(),
             ". Name another as in 'read NAME FILE VARIABLE'");
    return *variable;
}

Matrix real_part(Variable variable, const std::string& name) {
    if (!variable.im.isZero(0))
        fail(name, " is complex, and must be real");
    if (variable.sparse)
        require_matrix_size(static_cast<double>(variable.rows()), static_cast<double>(variable.cols()));
    return std::move(variable.re);
}

} // namespace

void require_matrix_size(double rows, double cols) {
    const bool is_ports = std::min(rows, cols) <= limits::ports && std::max(rows, cols) <= limits::coordinates &&
                          rows * cols <= limits::states * limits::states; // The B or C of a sparse system
    if (std::max(rows, cols) > limits::states && !is_ports)
        fail("a matrix of ", rows, " x ", cols, " is past the limit of ", limits::states,
             " states. An M or K that is saved as sparse may have ", limits::coordinates, " coordinates");
}

SparseVariable::SparseVariable(Index rows, Index cols) {
    if (rows == cols && rows > limits::states && rows <= limits::coordinates) {
        sparse_ = std::make_shared<SparseMatrix>(SparseMatrix{rows, {}});
        return;
    }
    require_matrix_size(static_cast<double>(rows), static_cast<double>(cols));
    dense_.setZero(rows, cols);
}

bool Variables::wants(const std::string& name) {
    if (contents_.size() < 200)
        contents_ += words(contents_.empty() ? "" : " ", in_quotes(name));
    const std::string whole = lower_case(name);
    const std::string field = whole.substr(whole.rfind('.') + 1);
    return std::any_of(wanted_.begin(), wanted_.end(), [&](const std::string& wanted) {
        return lower_case(wanted) == whole || lower_case(wanted) == field;
    });
}

bool Variables::wants_exactly(const std::string& name) const {
    return std::count(wanted_.begin(), wanted_.end(), name) > 0;
}

void Variables::add_read(const std::string& name, const std::function<Variable()>& read) {
    try {
        add(name, read());
    } catch (const Error& error) {
        if (!contains_text(name, ".") || wants_exactly(name))
            throw;
        errors_[name] = error.what();
    }
}

std::vector<std::string> Variables::structures() const {
    std::set<std::string> names;
    for (const auto& [name, value] : values_)
        if (contains_text(name, "."))
            names.insert(name.substr(0, name.rfind('.')));
    return {names.begin(), names.end()};
}

Variables Variables::inside(const std::string& structure) const {
    Variables view = *this;
    const auto lift = [&](const auto& from, auto& to) {
        for (const auto& [name, value] : from)
            if (starts_with(name, structure + "."))
                to[name.substr(structure.size() + 1)] = value;
    };
    lift(values_, view.values_);
    lift(errors_, view.errors_);
    return view;
}

std::string Variables::remedy() const {
    return has_object_ ? ". It also holds an object or a function, which is not read. For a system, run "
                         "[A, B, C, D, Ts] = ssdata(sys); save('system.mat', 'A', 'B', 'C', 'D', 'Ts')"
                       : "";
}

const Variable* Variables::find(const std::string& name) const {
    if (errors_.count(name) > 0)
        fail(errors_.at(name));
    if (values_.count(name) > 0)
        return &values_.at(name);
    for (const auto& [other, value] : values_)
        if (lower_case(other) == lower_case(name) && !wants_exactly(other))
            return &value;
    return nullptr;
}

Matrix Variables::real(const std::string& name) const {
    const Variable* const variable = find(name);
    return variable == nullptr ? Matrix() : real_part(*variable, name);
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

Variable parse_variable(std::string_view bytes, const std::string& name, bool square) {
    const std::string text = decode_text(bytes);
    const std::string start = lower_case(trim(text).substr(0, 20));
    if (is_json_object(text) || is_octave(text) || starts_with(start, "[")) {
        Variables variables({name});
        parse_variables(starts_with(start, "[") ? words("{\"", name, "\":", text, "}") : text, variables);
        return only(variables, name);
    }
    if (starts_with(start, "%%matrixmarket"))
        return parse_market_variable(text);
    return is_iemmatrix(text) ? Variable{parse_iemmatrix(text), {}} : parse_columns(text, square);
}

Variable read_variable(const std::string& path, const std::string& name, bool square) {
    const std::string bytes = read_file(path);
    if (!is_mat_file(bytes))
        return parse_variable(bytes, name, square);
    Variables variables({name});
    read_mat_file(path, bytes, variables);
    return only(variables, name);
}

Matrix parse_matrix_market(std::string_view text) {
    return real_part(parse_market_variable(text), "the matrix");
}

Matrix parse_matrix(std::string_view bytes, const std::string& name) {
    return real_part(parse_variable(bytes, name), name);
}

Matrix read_matrix(const std::string& path, const std::string& name) {
    return real_part(read_variable(path, name), name);
}

} // namespace modal
