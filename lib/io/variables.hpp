// Matrices in files. docs/files.md has the formats. The readers throw on any fault.
#pragma once

#include "../base/matrix.hpp"
#include "../model/limits.hpp"

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace modal {

struct Variable {
    Matrix re;
    Matrix im;         ///< Empty if it is real
    bool flat = false; ///< A plain list, held as a row, which may as well be a column
};

/// The variables that a reader was asked for. Others may be of any kind and size, and are only named.
class Variables {
public:
    explicit Variables(std::vector<std::string> wanted) : wanted_(std::move(wanted)) {}

    /// Notes the name, and says whether to read its value.
    bool wants(const std::string& name);
    /// Whether it is wanted in just this letter case. In another, what is no matrix is something else of the user's.
    bool wants_exactly(const std::string& name) const;
    void add(const std::string& name, Variable value) { values_[name] = std::move(value); }

    /// By its exact name, or else in another letter case that is no other wanted name. Null if there is none.
    const Variable* find(const std::string& name) const;
    bool has_exactly(const std::string& name) const { return values_.count(name) > 0; }
    /// Throws if it is complex; empty if there is none.
    Matrix real(const std::string& name) const;
    std::optional<double> scalar(const std::string& name) const;
    /// All names in the file, for an error message.
    const std::string& contents() const noexcept { return contents_; }

private:
    std::vector<std::string> wanted_;
    std::map<std::string, Variable> values_;
    std::string contents_;
};

/// From a MAT-file, Octave's text format or a JSON object, recognised by content.
Variables read_variables(const std::string& path, std::vector<std::string> wanted);
void parse_variables(std::string_view bytes, Variables& variables);
void parse_octave(std::string_view text, Variables& variables);
void parse_json_variables(std::string_view text, Variables& variables);

/// One matrix from columns of numbers, Matrix Market or an iemmatrix file; or the variable `name` from the above.
Matrix read_matrix(const std::string& path, const std::string& name);
Matrix parse_matrix(std::string_view bytes, const std::string& name);
Matrix parse_matrix_market(std::string_view text);

/// Throws if a matrix of this size is past the limits. Call it before allocating.
void require_matrix_size(double rows, double cols);

} // namespace modal
