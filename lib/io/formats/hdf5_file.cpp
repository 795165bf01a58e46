#include "hdf5_file.hpp"

#include "../../base/error.hpp"

#include <array>
#include <filesystem>
#include <random>

namespace modal {
namespace {

// These have not changed since HDF5 1.10, so its headers are not needed.
using Id = std::int64_t;
constexpr Id default_properties = 0;
constexpr unsigned read_only = 0;
constexpr unsigned read_and_write = 1;

template <class Result, class... Arguments>
Result call_hdf5(const char* name, Arguments... arguments) {
    return reinterpret_cast<Result (*)(Arguments...)>(Matio::find(name))(arguments...);
}

} // namespace

Hdf5File::Hdf5File(const Matio& matio, const std::string& path) : matio_(&matio) {
    const bool reached = Matio::find("H5Ocopy") != nullptr;
    std::error_code failure;
    const std::filesystem::path folder = std::filesystem::temp_directory_path(failure);
    temporary_ = (folder / words("modal-", std::random_device()(), std::random_device()(), ".mat")).u8string();
    file_ = reached ? call_hdf5<Id>("H5Fopen", path.c_str(), read_only, default_properties) : -1;
    if (file_ < 0)
        fail("matio cannot read past one of its variables, such as a function; save it with -v7, or only the matrices");
}

Hdf5File::~Hdf5File() {
    call_hdf5<int>("H5Fclose", file_);
    std::error_code ignored;
    std::filesystem::remove(std::filesystem::u8path(temporary_), ignored);
}

std::vector<std::string> Hdf5File::names(const std::string& group) const {
    constexpr int by_name = 0;
    constexpr int rising = 0;
    std::vector<std::string> found;
    for (std::array<char, 256> name{}; call_hdf5<std::ptrdiff_t>("H5Lget_name_by_idx", file_, group.c_str(), by_name,
                                                                 rising, static_cast<std::uint64_t>(found.size()),
                                                                 name.data(), name.size(), default_properties) > 0;)
        found.emplace_back(name.data());
    return found;
}

const std::string& Hdf5File::extract(const std::string& name) const {
    mat_t* const empty = matio_->create(temporary_.c_str(), nullptr, MAT_FT_MAT73);
    if (empty == nullptr)
        fail("a temporary file is needed to read it, and cannot be made");
    matio_->close(empty);
    const auto copy = call_hdf5<Id>("H5Fopen", temporary_.c_str(), read_and_write, default_properties);
    const int copied =
        call_hdf5<int>("H5Ocopy", file_, name.c_str(), copy, "copy", default_properties, default_properties);
    if (call_hdf5<int>("H5Fclose", copy) < 0 || copied < 0)
        fail("it is damaged, or a temporary copy of it cannot be made");
    return temporary_;
}

} // namespace modal
