#include "sample_library.hpp"

#include "../base/strings.hpp"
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

} // namespace

bool is_sample_library(const std::string& path) {
    return ending_of(path) == ".sfz" || is_sample_folder(path);
}

SampleMap read_sample_map(const std::string& path, Notes* notes) {
    return in_context(path, [&] { return read_sfz(path, notes); });
}

} // namespace modal
