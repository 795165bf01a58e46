// Sample libraries: SFZ files, and folders of sounds. docs/files.md has the rules. The readers throw on any fault that
// costs more than a region.
#pragma once

#include "../base/error.hpp"
#include "../design/sample_map.hpp"

#include <functional>
#include <string_view>

namespace modal {

/// Whether it is a folder, or its name ends in .sfz.
bool is_sample_library(const std::string& path);

/// The result has at least one region. No sound is opened.
SampleMap read_sample_map(const std::string& path, Notes* notes = nullptr);

/// The only way from an SFZ text to other files.
struct SfzFiles {
    std::string own_path; ///< As `locate` would give it
    /// The path for a name that the text has, with forward slashes. The file need not be there.
    std::function<std::string(const std::string& name)> locate;
    std::function<std::string(const std::string& path)> read;
};

SampleMap parse_sfz(std::string_view bytes, const SfzFiles& files, Notes* notes = nullptr);

/// The map of a folder with these sound files. The names, which may have subfolders, are also the regions' paths.
SampleMap map_sample_names(const std::vector<std::string>& names, Notes* notes = nullptr);

} // namespace modal
