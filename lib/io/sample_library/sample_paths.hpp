// The files of a sample library, which was often made on a system that ignores letter case.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace modal {

/// Whether the name ends as that of a sound file does.
bool has_sound_ending(std::string_view name);

/// Finds files from one folder, whatever the letter case of any part of their names. It lists each folder once.
class PathFinder {
public:
    explicit PathFinder(std::filesystem::path folder) : folder_(std::move(folder)) {}

    /// The parts of the name that are not found stay as they are.
    std::string locate(const std::string& name);

private:
    using Listing = std::multimap<std::string, std::filesystem::path>; ///< By folded name

    const Listing& listing(const std::filesystem::path& folder);

    std::filesystem::path folder_;
    std::map<std::filesystem::path, Listing> listings_;
};

} // namespace modal
