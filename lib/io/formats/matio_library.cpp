#include "matio_library.hpp"

#include "../../base/error.hpp"
#include "../file.hpp"

#include <vector>

#if defined(_WIN32)
#include <filesystem>
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace modal {
namespace {

#if defined(_WIN32)
void* load_library(const std::string& name) {
    // With a full path, its own libraries are sought beside it.
    const std::filesystem::path path = std::filesystem::u8path(name).make_preferred();
    return LoadLibraryExW(path.c_str(), nullptr, path.is_absolute() ? LOAD_WITH_ALTERED_SEARCH_PATH : 0);
}
void* find_symbol(void* library, const char* name) {
    return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}
#else
void* load_library(const std::string& name) {
    return dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
}
void* find_symbol(void* library, const char* name) {
    return dlsym(library, name);
}
#endif

struct Shared {
    std::mutex mutex;
    void* library = nullptr;
    std::string complaint;
};

Shared& shared() {
    static auto* const instance = new Shared; // Never destroyed: workers may outlive static destructors
    return *instance;
}

std::vector<std::string> library_names() {
    if (const std::string chosen = environment_variable("MODAL_MATIO"); !chosen.empty())
        return {chosen};
    std::vector<std::string> names;
    for (const int abi : {11, 13, 14, 12, 9}) {
#if defined(_WIN32)
        names.insert(names.end(), {words("libmatio-", abi, ".dll"), "libmatio.dll", "matio.dll"});
#elif defined(__APPLE__)
        for (const char* folder : {"", "/opt/homebrew/lib/", "/usr/local/lib/"})
            names.push_back(words(folder, "libmatio.", abi, ".dylib"));
#else
        names.push_back(words("libmatio.so.", abi));
#endif
    }
    return names;
}

template <class Function>
void bind(Function& function, const char* name) {
    function = reinterpret_cast<Function>(find_symbol(shared().library, name));
    if (function == nullptr)
        fail("the matio library has no ", name, "; install version 1.5.17 or later");
}

/// `Text` is const from matio 1.5.27 on.
template <class Text>
void note_complaint(int level, Text* message) {
    if (level <= MATIO_LOG_LEVEL_CRITICAL && shared().complaint.empty())
        shared().complaint = message;
}

void load() {
    for (const std::string& name : library_names())
        if (shared().library == nullptr)
            shared().library = load_library(name);
    if (shared().library == nullptr)
        fail("MAT-files need the matio library. Install it (Debian: libmatio-dev, Homebrew: libmatio) or name it in ",
             "MODAL_MATIO, or save the matrices as Octave text or JSON");
    // HDF5 would tear itself down at exit, under a worker that is still reading.
    if (void* const stay = find_symbol(shared().library, "H5dont_atexit"))
        reinterpret_cast<int (*)()>(stay)();
    decltype(&Mat_LogInitFunc) set_log = nullptr;
    bind(set_log, "Mat_LogInitFunc");
    set_log("modal", note_complaint);
}

} // namespace

Matio::Matio() : lock_(shared().mutex) {
    if (shared().library == nullptr)
        load();
    forget_complaint();
    bind(open, "Mat_Open");
    bind(create, "Mat_CreateVer");
    bind(close, "Mat_Close");
    bind(next_info, "Mat_VarReadNextInfo");
    bind(read_data, "Mat_VarReadDataAll");
    bind(fields, "Mat_VarGetNumberOfFields");
    bind(field, "Mat_VarGetStructFieldByIndex");
    bind(make, "Mat_VarCreate");
    bind(write, "Mat_VarWrite");
    bind(release, "Mat_VarFree");
}

void* Matio::find(const char* name) {
    return find_symbol(shared().library, name);
}

void Matio::forget_complaint() {
    shared().complaint.clear();
}

const std::string& Matio::complaint() {
    return shared().complaint;
}

} // namespace modal
