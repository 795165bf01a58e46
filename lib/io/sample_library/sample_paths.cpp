#include "sample_paths.hpp"

#include "../text.hpp"

namespace modal {
namespace {

/// With the plain dashes and quotes that the text of an SFZ file gets, and the letters of Latin-1 in lower case.
std::string folded_file_name(const std::string& name) {
    std::string folded;
    try {
        folded = lower_case(decode_text(name));
    } catch (const Error&) {
        return name; // No text can name it
    }
    for (std::size_t k = 1; k < folded.size(); ++k)
        if (const auto code = static_cast<unsigned char>(folded[k]); folded[k - 1] == '\xC3' && code < 0x9F)
            folded[k] = static_cast<char>(code + 0x20);
    return folded;
}

} // namespace

bool has_sound_ending(std::string_view name) {
    const auto endings = split(".wav .wave .flac .aif .aiff .aifc .ogg .oga .opus .mp3 .caf .w64 .rf64 .au .snd");
    return std::find(endings.begin(), endings.end(), ending_of(name)) != endings.end();
}

const PathFinder::Listing& PathFinder::listing(const std::filesystem::path& folder) {
    const auto [place, fresh] = listings_.try_emplace(folder);
    if (fresh) {
        std::error_code failure;
        for (std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, failure), end;
             !failure && entry != end; entry.increment(failure))
            place->second.emplace(folded_file_name(entry->path().filename().u8string()), entry->path().filename());
    }
    return place->second;
}

std::string PathFinder::locate(const std::string& name) {
    std::error_code failure;
    const std::filesystem::path written = std::filesystem::u8path(name);
    // Some libraries start with a slash, and still mean their own folder.
    const bool absolute = written.is_absolute() && std::filesystem::exists(written.parent_path(), failure) &&
                          written.parent_path() != written.root_path();
    std::filesystem::path path = absolute ? written.root_path() : folder_;
    bool lost = false;
    for (const std::filesystem::path& part : written.relative_path().lexically_normal()) {
        std::filesystem::path found = part;
        if (!lost && !std::filesystem::exists(path / part, failure)) {
            const auto [first, last] = listing(path).equal_range(folded_file_name(part.u8string()));
            lost = first == last;
            if (!lost)
                found = std::min_element(first, last)->second;
        }
        path /= found;
    }
    return path.u8string();
}

} // namespace modal
