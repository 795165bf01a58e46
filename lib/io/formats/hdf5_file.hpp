#pragma once

#include "matio_library.hpp"

#include <cstdint>
#include <vector>

namespace modal {

/// A MAT-file of version 7.3, as the HDF5 file that it is. matio cannot pass a variable of a kind that it does not
/// know, so those after it are reached by copying each into a file of its own.
class Hdf5File {
public:
    /// Throws if matio's copy of HDF5 cannot be reached.
    Hdf5File(const Matio& matio, const std::string& path);
    ~Hdf5File();
    Hdf5File(const Hdf5File&) = delete;
    Hdf5File& operator=(const Hdf5File&) = delete;

    /// Of what is in a group, such as "/" or "/sys"; none if it is no group.
    std::vector<std::string> names(const std::string& group) const;
    /// Gives the path of a MAT-file that has only this. It lasts until the next call.
    const std::string& extract(const std::string& name) const;

private:
    const Matio* matio_;
    std::int64_t file_;
    std::string temporary_;
};

} // namespace modal
