#include "sample_library.hpp"

#include "../base/strings.hpp"
#include "../model/limits.hpp"
#include "file.hpp"
#include "sample_library/sample_paths.hpp"

namespace modal {
namespace {

bool is_sample_folder(const std::string& path) {
    std::error_code failure;
    return std::filesystem::is_directory(std::filesystem::u8path(path), failure);
}

SampleMap read_sfz(const std::string& path, Notes* notes) {
    const std::filesystem::path file = std::filesystem::u8path(path);
    PathFinder finder(file.parent_path());
    const auto read_included = [](const std::string& included) {
        std::error_code failure;
        return std::filesystem::file_size(std::filesystem::u8path(included), failure) == 0 ? "" : read_file(included);
    };
    const auto locate = [&](const std::string& name) { return finder.locate(name); };
    return parse_sfz(read_file(path), {locate(file.filename().u8string()), locate, read_included}, notes);
}

/// The names of the files in a folder, from there and in order. Hidden ones, which macOS puts in archives, are left
/// out.
std::vector<std::string> visible_files(const std::filesystem::path& folder, bool with_subfolders) {
    std::vector<std::string> names;
    std::error_code failure, unreadable;
    std::filesystem::recursive_directory_iterator entry(
        folder, std::filesystem::directory_options::skip_permission_denied, failure);
    for (Index entries = 1; !failure && entry != end(entry); entry.increment(failure), ++entries) {
        if (entries > limits::folder_entries)
            fail("it has more files and folders than the limit of ", limits::folder_entries);
        const bool hidden = starts_with(entry->path().filename().u8string(), ".");
        if (hidden || !with_subfolders)
            entry.disable_recursion_pending();
        if (!hidden && !entry->is_directory(unreadable))
            names.push_back(entry->path().lexically_relative(folder).generic_u8string());
    }
    if (failure)
        fail("cannot read it: ", failure.message());
    std::sort(names.begin(), names.end());
    return names;
}

SampleMap read_sample_folder(const std::string& path, Notes* notes) {
    const std::filesystem::path folder = std::filesystem::u8path(path);
    std::vector<std::string> names = visible_files(folder, false);
    const auto sfz =
        std::find_if(names.begin(), names.end(), [](const auto& name) { return ending_of(name) == ".sfz"; });
    if (sfz != names.end())
        add_note(notes, "only the names of the sounds are read; for the library's own map, read ", *sfz);
    if (std::none_of(names.begin(), names.end(), has_sound_ending))
        names = visible_files(folder, true);
    names.erase(std::remove_if(names.begin(), names.end(), std::not_fn(has_sound_ending)), names.end());
    SampleMap map = map_sample_names(names, notes);
    for (SampleRegion& region : map.regions)
        region.path = (folder / std::filesystem::u8path(region.name)).u8string();
    return map;
}

} // namespace

bool is_sample_library(const std::string& path) {
    return ending_of(path) == ".sfz" || is_sample_folder(path);
}

SampleMap read_sample_map(const std::string& path, Notes* notes) {
    return in_context(path,
                      [&] { return is_sample_folder(path) ? read_sample_folder(path, notes) : read_sfz(path, notes); });
}

} // namespace modal
