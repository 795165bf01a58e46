// The Sound Description Interchange Format: big-endian frames, each of matrices, all padded to 8 bytes.
#include "../../model/typed.hpp"
#include "../model_file.hpp"

#include <boost/endian/conversion.hpp>

namespace modal {
namespace {

class Bytes {
public:
    explicit Bytes(std::string_view bytes) : bytes_(bytes) {}

    std::string_view take(std::uint64_t size) {
        if (size > bytes_.size())
            fail("the SDIF data is cut off: ", size - bytes_.size(), " bytes are missing");
        const std::string_view taken = bytes_.substr(0, static_cast<std::size_t>(size));
        bytes_.remove_prefix(taken.size());
        return taken;
    }
    template <class T>
    T read() {
        const auto* const data = reinterpret_cast<const unsigned char*>(take(sizeof(T)).data());
        return boost::endian::endian_load<T, sizeof(T), boost::endian::order::big>(data);
    }
    std::size_t left() const noexcept { return bytes_.size(); }

private:
    std::string_view bytes_;
};

/// A program that writes to a pipe cannot go back to fill in a size.
constexpr std::uint32_t unknown_size = 0xFFFFFFFF;

/// Reads one matrix, and adds its modes if it has any and they are wanted.
void read_matrix(Bytes& frame, std::string_view frame_type, bool wanted, std::vector<TypedMode>& modes) {
    const std::string_view type = frame.take(4);
    const auto data_type = frame.read<std::uint32_t>();
    const std::uint64_t rows = frame.read<std::uint32_t>();
    const std::uint64_t columns = frame.read<std::uint32_t>();
    // Early versions numbered the floats 1 and 2, or 32 and 64.
    const std::uint64_t width = data_type == 1 || data_type == 32   ? 4
                                : data_type == 2 || data_type == 64 ? 8
                                                                    : data_type & 0xFFU;
    if (rows * columns > limits::file_bytes)
        fail("an SDIF matrix claims ", rows, " x ", columns, " values, more than the file holds");
    Bytes data(frame.take(rows * columns * width));
    frame.take(std::min<std::uint64_t>(frame.left(), (8 - data.left() % 8) % 8));
    if (!wanted || (type != "1RES" && type != "2RES" && type != "1FOF") || rows == 0)
        return;
    if (data_type > 0xFF || (width != 4 && width != 8) || columns < 3)
        fail("an SDIF ", type, " matrix needs at least three columns of floats");
    require_mode_count(count(modes) + static_cast<Index>(rows));
    const bool bandwidth = type == "1FOF" || (type == "1RES" && (frame_type == "1REB" || columns == 5));
    const std::size_t phase = type == "1FOF" ? 6 : bandwidth ? columns : 3; // IRCAM's 1RES has none
    std::vector<double> values(static_cast<std::size_t>(columns));
    for (std::uint64_t row = 0; row < rows; ++row) {
        for (double& value : values)
            value = width == 4 ? data.read<float>() : data.read<double>();
        modes.push_back({values[0], values[1], values[2] * (bandwidth ? pi : 1), phase < columns ? values[phase] : 0});
        in_context(words("row ", row), [&] { validate(modes.back()); });
    }
}

} // namespace

Model parse_sdif(std::string_view bytes, Notes* notes) {
    Bytes file(bytes);
    file.take(4);
    const auto header_size = file.read<std::uint32_t>();
    file.take(header_size == unknown_size ? 8 : header_size);
    std::vector<TypedMode> modes;
    double modes_time_s = 0;
    bool changes = false;
    while (file.left() > 0) {
        const std::string_view type = file.take(4);
        const auto size = file.read<std::uint32_t>();
        const bool sized = size != unknown_size && size != 0;
        Bytes own(file.take(sized ? size : 0));
        Bytes& frame = sized ? own : file;
        const bool resonances = type == "1RES" || type == "2RES" || type == "1REB" || type == "1FOB" || type == "1FOF";
        if (sized && !resonances)
            continue;
        // Later frames are the same sound at later times. Frames of one time are streams that sound together.
        const auto time_s = frame.read<double>();
        const bool wanted = resonances && (modes.empty() || time_s == modes_time_s);
        changes = changes || (resonances && !wanted);
        modes_time_s = wanted ? time_s : modes_time_s;
        frame.take(4);
        for (auto matrices = frame.read<std::uint32_t>(); matrices > 0 && (wanted || !sized); --matrices)
            read_matrix(frame, type, wanted, modes);
    }
    if (changes)
        add_note(notes, "it has frames at several times, and only the first are read");
    if (modes.empty())
        fail("the SDIF file has no resonances (1RES, 2RES or 1FOF)");
    return typed_model(modes);
}

} // namespace modal
