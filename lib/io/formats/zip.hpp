// Zip archives, also of 64 bits, whose files are stored or deflated.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace modal {

bool is_zip(std::string_view bytes);

/// It refers to the bytes, and throws on any fault.
class ZipArchive {
public:
    explicit ZipArchive(std::string_view bytes);

    /// None if it has no such file. The case of the name does not count. All that is unpacked counts towards the limit
    /// on the size of one file.
    std::optional<std::string> unpack(std::string_view name);

private:
    struct Entry {
        std::uint64_t flags, method, checksum, packed_bytes, unpacked_bytes, offset;
    };
    /// Returns where the next one begins.
    std::uint64_t add_entry(std::uint64_t at);
    std::string contents(const Entry& entry);

    std::string_view bytes_;
    std::map<std::string, Entry> entries_;
    std::uint64_t unpacked_bytes_ = 0;
};

} // namespace modal
