#pragma once

#include <string_view>

namespace modal {

/// Throws if the bytes are of a format that is known but not read, with its name and the way to export from it.
void refuse_foreign(std::string_view bytes);

} // namespace modal
