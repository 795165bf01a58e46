#pragma once

#include <matio.h>

#include <mutex>
#include <string>

namespace modal {

/// matio's functions, for one thread at a time. The constructor loads the library, or throws and says what to install.
class Matio {
public:
    Matio();

    /// What matio has complained of since this was made, or "".
    static const std::string& complaint();
    static void forget_complaint();
    /// A function of a library that matio is linked to, or null.
    static void* find(const char* name);

    decltype(&Mat_Open) open;
    decltype(&Mat_CreateVer) create;
    decltype(&Mat_Close) close;
    decltype(&Mat_VarReadNextInfo) next_info;
    decltype(&Mat_VarReadDataAll) read_data;
    decltype(&Mat_VarGetNumberOfFields) fields;
    decltype(&Mat_VarGetStructFieldByIndex) field;
    decltype(&Mat_VarCreate) make;
    decltype(&Mat_VarWrite) write;
    decltype(&Mat_VarFree) release;

private:
    std::unique_lock<std::mutex> lock_;
};

} // namespace modal
