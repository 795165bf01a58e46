// The text of an SFZ file as a list of headers and opcodes, with its includes and definitions put in.
#pragma once

#include "../sample_library.hpp"

#include <memory>

namespace modal {

struct SfzStatement {
    bool is_header;
    std::string name; ///< In lower case
    std::string value;
    std::shared_ptr<const std::string> file; ///< The included file that has it, or null
    Index line;

    /// For a message, such as "keys.txt: line 3".
    std::string place() const { return words(file ? *file + ": " : "", "line ", line); }
};

std::vector<SfzStatement> sfz_statements(std::string_view bytes, const SfzFiles& files, Notes* notes);

/// A path as an SFZ file has it, without quotes and with forward slashes.
std::string plain_sfz_path(std::string_view written);

} // namespace modal
