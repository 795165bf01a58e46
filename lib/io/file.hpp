#pragma once

#include <functional>
#include <string>

namespace modal {

// Paths are UTF-8.

/// In UTF-8 too. Empty if it is not set.
std::string environment_variable(const std::string& name);

/// The whole file. Throws if it is missing, empty or past the size limit.
std::string read_file(const std::string& path);

/// Has `write` make a file beside `path`, and puts it in place only if that worked.
void replace_file(const std::string& path, const std::function<void(const std::string& temporary)>& write);
void write_file(const std::string& path, const std::string& contents);

} // namespace modal
