// For libraries that are loaded only when a file needs them, so that users who lack one lose only those files.
#pragma once

#include <string>
#include <vector>

namespace modal {

/// The one that the environment variable names, or else the first of these that loads; null if none does. Under macOS,
/// Homebrew's folders are tried too.
void* load_library(const char* variable, const std::vector<std::string>& names);
void* find_symbol(void* library, const char* name);

} // namespace modal
