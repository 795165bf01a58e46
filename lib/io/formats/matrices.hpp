// The formats of matrices that variables.hpp does not name itself. They take decoded text, and throw on any fault.
#pragma once

#include "../variables.hpp"

namespace modal {

bool is_octave(std::string_view text);

Variable parse_market_variable(std::string_view text);

/// "matrix ROWS COLS", then the values by rows.
bool is_iemmatrix(std::string_view text);
Matrix parse_iemmatrix(std::string_view text);

/// Words above the numbers and before each row are titles and labels. If it must be `square`, it may be a list of
/// entries.
Variable parse_columns(std::string_view text, bool square);

/// Rows of "node, dof, node, dof, value" as Abaqus writes them, or of "row, column, value". None if they are not that.
std::optional<Variable> from_entry_list(const Matrix& rows);

} // namespace modal
