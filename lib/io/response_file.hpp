#pragma once

#include "../design/fit.hpp"

#include <string_view>

namespace modal {

/// A table with the columns freq and either re and im, or db (or a linear magnitude) and phase.
/// `columns` name those of a table that has no header.
MeasuredResponse read_response(const std::string& path, const std::vector<std::string>& columns = {});
MeasuredResponse parse_response(std::string_view bytes, const std::vector<std::string>& columns = {});

} // namespace modal
