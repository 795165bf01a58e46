#include "file.hpp"

#include "../base/error.hpp"
#include "../model/limits.hpp"

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace modal {

namespace fs = std::filesystem;

namespace {

std::string last_failure() {
    return std::generic_category().message(errno);
}

} // namespace

std::string environment_variable(const std::string& name) {
#if defined(_WIN32) // The narrow environment is in a code page that may lack the letters
    const wchar_t* const value = _wgetenv(fs::u8path(name).c_str());
#else
    const char* const value = std::getenv(name.c_str());
#endif
    return value != nullptr ? fs::path(value).u8string() : "";
}

std::string read_file(const std::string& path) {
    std::error_code failure;
    const auto size = fs::file_size(fs::u8path(path), failure);
    if (failure)
        fail("cannot read it: ", failure.message());
    if (size > limits::file_bytes)
        fail("it has ", size >> 20U, " MB; the limit is ", limits::file_bytes >> 20U, " MB");
    if (size == 0)
        fail("the file is empty");
    std::string bytes(static_cast<std::size_t>(size), '\0');
    if (!std::ifstream(fs::u8path(path), std::ios::binary).read(bytes.data(), count(bytes)))
        fail("cannot read it: ", last_failure());
    return bytes;
}

void replace_file(const std::string& path, const std::function<void(const std::string&)>& write) {
    std::error_code failure;
    fs::path target = fs::u8path(path);
    const fs::file_status before = fs::status(target, failure);
    if (fs::exists(before)) {
        if (!fs::is_regular_file(before))
            fail("cannot write it: it is a folder or a device");
        target = fs::canonical(target); // A link stays a link
    }
    fs::path temporary = target;
    temporary += words(".", std::chrono::steady_clock::now().time_since_epoch().count(), ".part");
    try {
        write(temporary.u8string());
        if (fs::exists(before))
            fs::permissions(temporary, before.permissions(), failure);
        fs::rename(temporary, target, failure);
        if (failure)
            fail("cannot write it: ", failure.message());
    } catch (...) {
        fs::remove(temporary, failure);
        throw;
    }
}

void write_file(const std::string& path, const std::string& contents) {
    if (contents.size() > limits::file_bytes)
        fail("it would have ", contents.size() >> 20U, " MB, and files past ", limits::file_bytes >> 20U,
             " MB cannot be read");
    replace_file(path, [&](const std::string& temporary) {
        std::ofstream file(fs::u8path(temporary), std::ios::binary);
        file.write(contents.data(), count(contents));
        file.close();
        if (!file)
            fail("cannot write it: ", last_failure());
    });
}

} // namespace modal
