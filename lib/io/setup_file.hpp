// What the variables of a file mean to a converter. docs/files.md has the rules. When one of these throws, the setup is
// as it was.
#pragma once

#include "../design/setup.hpp"

namespace modal {

/// Replaces all matrices, or the whole filter.
void read_setup(const std::string& path, SystemSetup& setup, Notes* notes = nullptr);
void read_setup(const std::string& path, FilterSetup& setup, Notes* notes = nullptr);

/// Replaces the one part of this name, by the file's `variable` if that is not empty.
void read_setup_part(const std::string& path, const std::string& name, const std::string& variable, SystemSetup& setup);
void read_setup_part(const std::string& path, const std::string& name, const std::string& variable, FilterSetup& setup);

} // namespace modal
