#include "matio_library.hpp"

#include "../../base/error.hpp"
#include "shared_library.hpp"

namespace modal {
namespace {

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
    std::vector<std::string> names;
    for (const int abi : {11, 13, 14, 12, 9}) {
#if defined(_WIN32)
        names.insert(names.end(), {words("libmatio-", abi, ".dll"), "libmatio.dll", "matio.dll"});
#elif defined(__APPLE__)
        names.push_back(words("libmatio.", abi, ".dylib"));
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
    shared().library = load_library("MODAL_MATIO", library_names());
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
