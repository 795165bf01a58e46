// Matrices in files. docs/files.md has the formats. The readers throw on any fault.
#pragma once

#include "../base/sparse.hpp"
#include "../model/limits.hpp"

#include "../base/error.hpp"

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace modal {

struct Variable {
    Matrix re;
    Matrix im;         ///< Empty if it is real
    bool flat = false; ///< A plain list, held as a row, which may as well be a column
    /// For a matrix that was a list of entries, the node and degree of freedom of each row and column.
    std::vector<std::pair<Index, Index>> coordinates{};
    /// In place of `re`, for a square matrix that is sparse in its file and past the limit on states.
    std::shared_ptr<const SparseMatrix> sparse{};

    Index rows() const { return sparse ? sparse->size : re.rows(); }
    Index cols() const { return sparse ? sparse->size : re.cols(); }
    double size() const { return static_cast<double>(rows()) * static_cast<double>(cols()); }
};

/// The variables that a reader was asked for. Others may be of any kind and size, and are only named. The field
/// of a structure is named as in sys.A, and is also read if its last part is wanted.
class Variables {
public:
    explicit Variables(std::vector<std::string> wanted) : wanted_(std::move(wanted)) {}

    /// Notes the name, and says whether to read its value.
    bool wants(const std::string& name);
    /// Whether it is wanted in just this letter case. In another, what is no matrix is something else of the user's.
    bool wants_exactly(const std::string& name) const;
    void add(const std::string& name, Variable value) { values_[name] = std::move(value); }
    /// The same with what `read` gives. If that throws for a field that was not asked for by its full name, the error
    /// waits until the field is used.
    void add_read(const std::string& name, const std::function<Variable()>& read);
    /// The file has one of MATLAB's objects, or something else that cannot be read.
    void note_object() noexcept { has_object_ = true; }

    /// The structures that have wanted fields.
    std::vector<std::string> structures() const;
    /// With the fields of this structure in place of the variables of the same names.
    Variables inside(const std::string& structure) const;

    /// By its exact name, or else in another letter case that is no other wanted name. Null if there is none.
    const Variable* find(const std::string& name) const;
    bool has_exactly(const std::string& name) const { return values_.count(name) > 0; }
    /// Throws if it is complex; empty if there is none.
    Matrix real(const std::string& name) const;
    std::optional<double> scalar(const std::string& name) const;
    /// All names in the file, for an error message.
    const std::string& contents() const noexcept { return contents_; }
    /// What to add to that, with a full stop in front; or "".
    std::string remedy() const;

private:
    std::vector<std::string> wanted_;
    std::map<std::string, Variable> values_;
    std::map<std::string, std::string> errors_;
    std::string contents_;
    bool has_object_ = false;
};

/// From a MAT-file, Octave's text format or a JSON object, recognised by content.
Variables read_variables(const std::string& path, std::vector<std::string> wanted);
void parse_variables(std::string_view bytes, Variables& variables);
void parse_octave(std::string_view text, Variables& variables);
void parse_json_variables(std::string_view text, Variables& variables);

/// One matrix from columns of numbers, Matrix Market or an iemmatrix file; or the variable `name` from the above.
Matrix read_matrix(const std::string& path, const std::string& name);
Matrix parse_matrix(std::string_view bytes, const std::string& name);
/// The same, but it may be complex. `square` says that it must be, so that a list of entries is known as one.
Variable read_variable(const std::string& path, const std::string& name, bool square = false);
Variable parse_variable(std::string_view bytes, const std::string& name, bool square = false);
Matrix parse_matrix_market(std::string_view text);

/// Throws if a matrix of this size is past the limits. Call it before allocating.
void require_matrix_size(double rows, double cols);

/// Gathers the real entries of a matrix that is sparse in its file.
class SparseVariable {
public:
    /// Throws if it is past the limits.
    SparseVariable(Index rows, Index cols);

    void add(Index row, Index col, double value) {
        if (sparse_)
            sparse_->add(row, col, value);
        else
            dense_(row, col) += value;
    }
    Variable finish() { return {std::move(dense_), {}, false, {}, std::move(sparse_)}; }

private:
    Matrix dense_;
    std::shared_ptr<SparseMatrix> sparse_;
};

} // namespace modal
