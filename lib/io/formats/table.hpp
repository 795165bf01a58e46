// Tables whose header names the columns.
#pragma once

#include "sheet.hpp"

#include <map>

namespace modal {

enum class Quantity { freq, gain, db, t60, rate, bandwidth, q, damping_ratio, phase, re, im };

/// The columns that were understood, in Hz, seconds and radians. Others, such as an index or notes, are passed over.
class Table {
public:
    /// `names` stand in for the header. `example` is shown to the user if there is neither.
    Table(std::string_view text, const std::vector<std::string>& names, const std::string& example, Index most_rows);

    Index rows() const noexcept { return count(line_numbers_); }
    bool has(Quantity quantity) const { return columns_.count(quantity) > 0; }
    /// 0 where there is no such column.
    double at(Index row, Quantity quantity) const { return has(quantity) ? columns_.at(quantity).values[row] : 0; }
    std::string place(Index row) const { return words("line ", line_numbers_[row]); }

    /// Whether it has a phase that was taken as radians only because its name does not say.
    bool phase_lacks_unit() const;
    /// The first of these that it has. Throws if it has none; `wanted` says what would do.
    Quantity first_of(std::initializer_list<Quantity> quantities, const char* wanted) const;

private:
    struct Column {
        Index index;
        double scale;
        std::string name;
        std::vector<double> values;
    };
    void name_columns(const std::vector<std::string>& names);

    std::map<Quantity, Column> columns_;
    std::vector<Index> line_numbers_;
    std::string unclear_; ///< Why some names were not understood
};

} // namespace modal
