// What the variables of a file mean to a converter. docs/files.md has the rules. When one of these throws, the setup is
// as it was.
#pragma once

#include "../design/setup.hpp"

namespace modal {

/// Replaces all matrices, or the whole filter.
void read_setup(const std::string& path, SystemSetup& setup);
void read_setup(const std::string& path, FilterSetup& setup);

/// Replaces the one part of this name.
void read_setup_part(const std::string& path, const std::string& name, SystemSetup& setup);
void read_setup_part(const std::string& path, const std::string& name, FilterSetup& setup);

} // namespace modal
