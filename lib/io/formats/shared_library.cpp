#include "shared_library.hpp"

#include "../file.hpp"

#if defined(_WIN32)
#include <filesystem>
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace modal {
namespace {

void* open_library(const std::string& name) {
#if defined(_WIN32)
    // With a full path, its own libraries are sought beside it.
    const std::filesystem::path path = std::filesystem::u8path(name).make_preferred();
    return LoadLibraryExW(path.c_str(), nullptr, path.is_absolute() ? LOAD_WITH_ALTERED_SEARCH_PATH : 0);
#else
    return dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
#endif
}

} // namespace

void* load_library(const char* variable, const std::vector<std::string>& names) {
    if (const std::string chosen = environment_variable(variable); !chosen.empty())
        return open_library(chosen);
#if defined(__APPLE__)
    const std::vector<std::string> folders{"", "/opt/homebrew/lib/", "/usr/local/lib/"};
#else
    const std::vector<std::string> folders{""};
#endif
    for (const std::string& name : names)
        for (const std::string& folder : folders)
            if (void* const library = open_library(folder + name))
                return library;
    return nullptr;
}

void* find_symbol(void* library, const char* name) {
#if defined(_WIN32)
    return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
#else
    return dlsym(library, name);
#endif
}

} // namespace modal
