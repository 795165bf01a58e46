// The formats of matrices that variables.hpp does not name itself. They take decoded text, and throw on any fault.
#pragma once

#include "../variables.hpp"

namespace modal {

bool is_octave(std::string_view text);

/// "matrix ROWS COLS", then the values by rows.
bool is_iemmatrix(std::string_view text);
Matrix parse_iemmatrix(std::string_view text);

/// Words above the numbers and before each row are titles and labels.
Matrix parse_columns(std::string_view text);

} // namespace modal
