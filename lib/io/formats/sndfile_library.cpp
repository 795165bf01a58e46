// Compressed sounds, through libsndfile. Its interface has not changed since its version 1.0, so the little that is
// needed is declared here, and the build does without its header.
#include "shared_library.hpp"
#include "sounds.hpp"

#include <algorithm>
#include <cstdio>
#include <memory>

namespace modal {
namespace {

struct SoundInfo {
    std::int64_t frames;
    int rate_hz;
    int channels;
    int format;
    int sections;
    int seekable;
};

/// The bytes of a file, as the library's callbacks see them.
struct FileInMemory {
    std::string_view bytes;
    std::int64_t place = 0;

    static FileInMemory& at(void* address) { return *static_cast<FileInMemory*>(address); }
    static std::int64_t size(void* file) { return static_cast<std::int64_t>(at(file).bytes.size()); }
    static std::int64_t tell(void* file) { return at(file).place; }
    static std::int64_t seek(std::int64_t offset, int whence, void* file) {
        const std::int64_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(file) : size(file);
        return at(file).place = from + std::clamp(offset, -from, size(file) - from);
    }
    static std::int64_t read(void* to, std::int64_t wanted, void* file) {
        const auto given = static_cast<std::size_t>(std::clamp<std::int64_t>(wanted, 0, size(file) - tell(file)));
        at(file).bytes.copy(static_cast<char*>(to), given, static_cast<std::size_t>(tell(file)));
        at(file).place += static_cast<std::int64_t>(given);
        return static_cast<std::int64_t>(given);
    }
};

struct FileCallbacks {
    decltype(&FileInMemory::size) size = FileInMemory::size;
    decltype(&FileInMemory::seek) seek = FileInMemory::seek;
    decltype(&FileInMemory::read) read = FileInMemory::read;
    std::int64_t (*write)(const void*, std::int64_t, void*) = nullptr;
    decltype(&FileInMemory::tell) tell = FileInMemory::tell;
};

template <class Function>
Function* sndfile_function(const char* name) {
    static void* const library =
        load_library("MODAL_SNDFILE", {"libsndfile.so.1", "libsndfile.1.dylib", "sndfile.dll", "libsndfile-1.dll"});
    return library != nullptr ? reinterpret_cast<Function*>(find_symbol(library, name)) : nullptr;
}

} // namespace

std::optional<Recording> parse_by_sndfile(std::string_view bytes) {
    const auto open = sndfile_function<void*(FileCallbacks*, int, SoundInfo*, void*)>("sf_open_virtual");
    const auto read = sndfile_function<std::int64_t(void*, double*, std::int64_t)>("sf_readf_double");
    const auto close = sndfile_function<int(void*)>("sf_close");
    if (open == nullptr || read == nullptr || close == nullptr)
        return std::nullopt;
    constexpr int for_reading = 0x10;
    FileInMemory file{bytes};
    FileCallbacks callbacks;
    SoundInfo info{};
    const std::unique_ptr<void, int (*)(void*)> sound(open(&callbacks, for_reading, &info, &file), close);
    if (!sound)
        return std::nullopt;
    // The length of a stream is only an estimate, or unknown, so it is read until it ends.
    constexpr Index step = 16384;
    const bool has_length = info.frames < std::numeric_limits<std::int64_t>::max();
    require_sound_size(has_length ? static_cast<double>(info.frames) : 0, info.channels, info.rate_hz);
    std::vector<double> samples;
    Index frames = 0;
    for (Index more = step; more > 0; frames += more) {
        require_sound_size(static_cast<double>(frames), info.channels, info.rate_hz);
        samples.resize((frames + step) * info.channels);
        more = std::max<Index>(0, static_cast<Index>(read(sound.get(), &samples[frames * info.channels], step)));
    }
    samples.resize(frames * info.channels);
    return Recording{from_rows(samples, frames, info.channels), static_cast<double>(info.rate_hz)};
}

} // namespace modal
