// Sample libraries: SFZ files, and folders of sounds. docs/files.md has the rules. The readers throw on any fault that
// costs more than a region.
#pragma once

#include "../base/error.hpp"
#include "../design/sample_map.hpp"

namespace modal {

/// Whether it is a folder, or its name ends in .sfz.
bool is_sample_library(const std::string& path);

/// The result has at least one region. No sound is opened.
SampleMap read_sample_map(const std::string& path, Notes* notes = nullptr);

} // namespace modal
