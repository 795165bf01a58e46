// MATLAB's files, through matio. It brings HDF5 and dozens of other libraries, so it is loaded only when a MAT-file
// is met, and everything else works without it. The environment variable MODAL_MATIO names the library to load.
#pragma once

#include "../variables.hpp"

namespace modal {

bool is_mat_file(std::string_view bytes);

/// matio stops without a word where a file is cut off, and what is left can look like a whole, different model.
void require_whole_mat_file(std::string_view bytes);

/// `bytes` are those of the file.
void read_mat_file(const std::string& path, std::string_view bytes, Variables& variables);

void write_mat_file(const std::string& path, const std::vector<std::pair<std::string, Matrix>>& matrices);

} // namespace modal
