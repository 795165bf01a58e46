// Tables whose header names the columns.
#pragma once

#include "column_names.hpp"
#include "sheet.hpp"

#include <map>

namespace modal {

/// The columns that were understood, in Hz, seconds and radians. Others, such as an index or notes, are passed over. In
/// a response that has no other values, the first column of complex numbers counts as `re`, whatever its name.
class Table {
public:
    /// `names` stand in for the header, and `usual_names` for one that is missing.
    Table(std::string_view text, Rows kind, const std::vector<std::string>& names, Index most_rows,
          const std::vector<std::string>& usual_names = {});

    Index rows() const noexcept { return count(line_numbers_); }
    bool has(Quantity quantity) const { return columns_.count(quantity) > 0; }
    /// 0 where there is no such column. Throws if it is complex.
    double at(Index row, Quantity quantity) const;
    Complex complex_at(Index row, Quantity quantity) const {
        return has(quantity) ? columns_.at(quantity).values[row] : 0;
    }
    const std::vector<Complex>& column(Quantity quantity) const { return columns_.at(quantity).values; }
    bool is_complex(Quantity quantity) const { return has(quantity) && columns_.at(quantity).complex; }
    std::string place(Index row) const { return words("line ", line_numbers_[row]); }
    /// The file's own, even where names stand in for it.
    const std::vector<std::string>& header() const noexcept { return header_; }

    /// Whether no other column was understood, and none is a decay whose unit is not known.
    bool has_only_frequencies() const noexcept { return columns_.size() == 1 && !has_unclear_decay_; }
    /// Whether its frequencies are named as a solver names them.
    bool has_eigenfrequencies() const { return columns_.at(Quantity::freq).meaning.weak; }
    /// Whether it has a phase that was taken as radians only because its name does not say.
    bool phase_lacks_unit() const;
    /// The first of these that it has. Throws if it has none; `wanted` says what would do.
    Quantity first_of(std::initializer_list<Quantity> quantities, const char* wanted) const;
    /// Sentences on the names that were not understood, each after a full stop; or "".
    const std::string& unclear() const noexcept { return unclear_; }

private:
    struct Column {
        Index index;
        Meaning meaning;
        std::string name;
        std::vector<Complex> values;
        bool complex = false;
    };
    void name_columns(const std::vector<std::string>& names, Rows kind);
    void prefer_complex_frequencies(const Sheet& sheet, Index first, const std::vector<std::string>& names);
    void read_row(const Sheet& sheet, const Line& line, const std::vector<std::string>& cells);

    std::vector<std::string> header_;
    std::map<Quantity, Column> columns_;
    std::vector<Index> line_numbers_;
    std::string unclear_;
    bool has_unclear_decay_ = false;
};

} // namespace modal
