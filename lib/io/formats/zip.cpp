// The offsets are those of PKWARE's APPNOTE.TXT.
#include "zip.hpp"

#include "../../model/limits.hpp"
#include "bytes.hpp"

#include <boost/beast/zlib/inflate_stream.hpp>
#include <boost/crc.hpp>

namespace modal {
namespace {

constexpr std::uint64_t zip_stored = 0;
constexpr std::uint64_t zip_deflated = 8;
constexpr std::uint64_t zip_encrypted_flag = 1;
constexpr std::uint64_t zip64_field = 1;
constexpr std::uint64_t zip64_stand_in = 0xFFFFFFFF; ///< For a number that is in that field

std::uint64_t zip_number(std::string_view bytes, std::uint64_t at, int size) {
    return read_bytes(bytes_at(bytes, at, size).data(), size, false);
}

void require_zip_mark(std::string_view bytes, std::uint64_t at, std::string_view mark) {
    if (bytes_at(bytes, at, mark.size()) != mark)
        fail("its zip archive is damaged");
}

/// What a stream lacks is left as zeros, for the checksum to find.
std::string inflated(std::string_view stream, std::size_t size) {
    namespace zlib = boost::beast::zlib;
    std::string contents(size, '\0');
    zlib::z_params ends;
    ends.next_in = stream.data();
    ends.avail_in = stream.size();
    ends.next_out = contents.data();
    ends.avail_out = size;
    boost::beast::error_code ignored;
    try {
        zlib::inflate_stream().write(ends, zlib::Flush::sync, ignored);
    } catch (const std::logic_error&) { // Its answer to some tables of codes
        fail("it is damaged");
    }
    return contents;
}

} // namespace

bool is_zip(std::string_view bytes) {
    return starts_with(bytes, "PK\3\4");
}

ZipArchive::ZipArchive(std::string_view bytes) : bytes_(bytes) {
    constexpr std::size_t locator_bytes = 20;
    const std::size_t end = bytes.rfind("PK\5\6");
    if (end == std::string_view::npos)
        fail("its zip archive is cut off");
    std::uint64_t files = zip_number(bytes, end + 10, 2);
    std::uint64_t at = zip_number(bytes, end + 16, 4);
    if (end >= locator_bytes && starts_with(bytes.substr(end - locator_bytes), "PK\6\7")) {
        const std::uint64_t wide_end = zip_number(bytes, end - locator_bytes + 8, 8);
        require_zip_mark(bytes, wide_end, "PK\6\6");
        files = zip_number(bytes, wide_end + 32, 8);
        at = zip_number(bytes, wide_end + 48, 8);
    }
    if (files > limits::mesh_parts)
        fail("its zip archive has ", files, " files; the limit is ", limits::mesh_parts);
    for (; files > 0; --files)
        at = add_entry(at);
}

std::uint64_t ZipArchive::add_entry(std::uint64_t at) {
    constexpr std::uint64_t header_bytes = 46;
    require_zip_mark(bytes_, at, "PK\1\2");
    const auto field = [&](std::uint64_t offset, int size) { return zip_number(bytes_, at + offset, size); };
    Entry entry{field(8, 2), field(10, 2), field(16, 4), field(20, 4), field(24, 4), field(42, 4)};
    const std::string_view name = bytes_at(bytes_, at + header_bytes, field(28, 2));
    const std::string_view extra = bytes_at(bytes_, at + header_bytes + name.size(), field(30, 2));
    for (std::uint64_t start = 0; start + 4 <= extra.size(); start += 4 + zip_number(extra, start + 2, 2)) {
        std::uint64_t next = start + 4;
        for (std::uint64_t* number : {&entry.unpacked_bytes, &entry.packed_bytes, &entry.offset})
            if (zip_number(extra, start, 2) == zip64_field && *number == zip64_stand_in) {
                *number = zip_number(extra, next, 8);
                next += 8;
            }
    }
    std::string key = lower_case(name);
    std::replace(key.begin(), key.end(), '\\', '/'); // As old tools of Windows write it
    entries_[key] = entry;
    return at + header_bytes + name.size() + extra.size() + field(32, 2);
}

std::optional<std::string> ZipArchive::unpack(std::string_view name) {
    const auto found = entries_.find(lower_case(name));
    if (found == entries_.end())
        return std::nullopt;
    return in_context(in_quotes(name), [&] { return contents(found->second); });
}

std::string ZipArchive::contents(const Entry& entry) {
    constexpr std::uint64_t header_bytes = 30;
    if ((entry.flags & zip_encrypted_flag) != 0)
        fail("it is encrypted; save it without a password");
    if (entry.method != zip_stored && entry.method != zip_deflated)
        fail("it is packed by zip's method ", entry.method, ", which is not read; pack it with deflate");
    if (entry.unpacked_bytes > limits::file_bytes - unpacked_bytes_)
        fail("unpacked, the archive is past the limit of ", limits::file_bytes >> 20U, " MB");
    unpacked_bytes_ += entry.unpacked_bytes;
    require_zip_mark(bytes_, entry.offset, "PK\3\4");
    const std::uint64_t start = entry.offset + header_bytes + zip_number(bytes_, entry.offset + 26, 2) +
                                zip_number(bytes_, entry.offset + 28, 2);
    const std::string_view packed = bytes_at(bytes_, start, entry.packed_bytes);
    // Beast looks a few bytes past the end of a stream, so it gets all that follows.
    std::string contents = entry.method == zip_stored ? std::string(packed)
                                                      : inflated(bytes_.substr(static_cast<std::size_t>(start)),
                                                                 static_cast<std::size_t>(entry.unpacked_bytes));
    boost::crc_32_type checksum;
    checksum.process_bytes(contents.data(), contents.size());
    if (contents.size() != entry.unpacked_bytes || checksum.checksum() != entry.checksum)
        fail("it is damaged");
    return contents;
}

} // namespace modal
