#include "mat_file.hpp"

#include "../file.hpp"
#include "../text.hpp"
#include "matio_library.hpp"

#include <boost/endian/conversion.hpp>

#include <array>
#include <memory>

namespace modal {
namespace {

using File = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using Owned = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

constexpr std::size_t header_bytes = 128;

std::uint64_t word_at(std::string_view bytes, std::uint64_t place, bool big_endian) {
    const auto* const data = reinterpret_cast<const unsigned char*>(bytes.data() + place);
    return big_endian ? boost::endian::load_big_u32(data) : boost::endian::load_little_u32(data);
}

/// The header's text is free, but it ends with the version and a mark of byte order.
bool is_version_5_or_later(std::string_view bytes) {
    using namespace std::string_view_literals;
    const std::string_view mark = bytes.substr(std::min(bytes.size(), header_bytes - 4), 4);
    return mark == "\0\1IM"sv || mark == "\0\2IM"sv || mark == "\1\0MI"sv ||
           (bytes.size() < header_bytes && starts_with(bytes, "MATLAB 5.0 MAT"));
}

/// Version 4 has no signature, only a first word that is a small number with the decimal digits M, 0, P, T.
bool is_version_4(std::string_view bytes, bool big_endian) {
    if (bytes.size() < 22)
        return false;
    const std::uint64_t type = word_at(bytes, 0, big_endian);
    const std::uint64_t name_bytes = word_at(bytes, 16, big_endian);
    return type / 100 == (big_endian ? 10 : 0) && type / 10 % 10 <= 5 && type % 10 <= 2 &&
           word_at(bytes, 12, big_endian) <= 1 && name_bytes >= 2 && name_bytes <= 64;
}

double value_at(const void* data, matio_types type, std::size_t index) {
    const auto as = [&](auto sample) { return static_cast<double>(static_cast<const decltype(sample)*>(data)[index]); };
    switch (type) {
    case MAT_T_DOUBLE:
        return as(double{});
    case MAT_T_SINGLE:
        return as(float{});
    case MAT_T_INT8:
        return as(std::int8_t{});
    case MAT_T_UINT8:
        return as(std::uint8_t{});
    case MAT_T_INT16:
        return as(std::int16_t{});
    case MAT_T_UINT16:
        return as(std::uint16_t{});
    case MAT_T_INT32:
        return as(std::int32_t{});
    case MAT_T_UINT32:
        return as(std::uint32_t{});
    case MAT_T_INT64:
        return as(std::int64_t{});
    case MAT_T_UINT64:
        return as(std::uint64_t{});
    default:
        fail("it is not a numeric matrix");
    }
}

Matrix to_matrix(const matvar_t& variable, const void* data, const mat_sparse_t* sparse) {
    Matrix matrix = Matrix::Zero(static_cast<Index>(variable.dims[0]), static_cast<Index>(variable.dims[1]));
    if (matrix.size() > 0 &&
        (sparse == nullptr ? data == nullptr : sparse->jc == nullptr || sparse->njc != variable.dims[1] + 1))
        fail("its values are damaged");
    for (Index k = 0; sparse == nullptr && k < matrix.size(); ++k)
        matrix(k) = value_at(data, variable.data_type, k);
    for (Index col = 0; sparse != nullptr && matrix.size() > 0 && col < matrix.cols(); ++col)
        for (mat_uint32_t k = sparse->jc[col]; k < sparse->jc[col + 1]; ++k) {
            if (data == nullptr || k >= sparse->nir || k >= sparse->ndata || sparse->ir[k] >= variable.dims[0])
                fail("its values are damaged");
            matrix(sparse->ir[k], col) = value_at(data, variable.data_type, k);
        }
    return matrix;
}

Variable read_variable(const Matio& matio, mat_t* file, const std::string& name) {
    const Owned variable(matio.read(file, name.c_str()), matio.release);
    if (!variable || !Matio::complaint().empty())
        fail("its values are damaged: ", Matio::complaint());
    const auto* const sparse =
        variable->class_type == MAT_C_SPARSE ? static_cast<const mat_sparse_t*>(variable->data) : nullptr;
    const void* const data = sparse != nullptr ? sparse->data : variable->data;
    // SciPy's dt of True is discrete at no particular rate, which is MATLAB's -1.
    const double sign = name == "dt" && variable->isLogical != 0 ? -1 : 1;
    if (variable->isComplex == 0 || data == nullptr)
        return {sign * to_matrix(*variable, data, sparse), {}};
    const auto* const parts = static_cast<const mat_complex_split_t*>(data);
    return {to_matrix(*variable, parts->Re, sparse), to_matrix(*variable, parts->Im, sparse)};
}

} // namespace

bool is_mat_file(std::string_view bytes) {
    return is_version_5_or_later(bytes) || is_version_4(bytes, false) || is_version_4(bytes, true);
}

void require_whole_mat_file(std::string_view bytes) {
    std::uint64_t end = 0;
    if (is_version_5_or_later(bytes)) {
        end = header_bytes;
        const bool big_endian = bytes.size() >= end && bytes[end - 2] == 'M';
        if (bytes.size() > end && bytes[end - (big_endian ? 4 : 3)] == 2)
            return; // HDF5 checks its own length
        while (end + 8 <= bytes.size())
            end += 8 + word_at(bytes, end + 4, big_endian);
    } else {
        const bool big_endian = is_version_4(bytes, true);
        constexpr std::array<std::uint64_t, 10> widths{8, 4, 4, 2, 2, 1};
        while (end + 20 <= bytes.size()) {
            const auto word = [&](std::uint64_t k) { return word_at(bytes, end + 4 * k, big_endian); };
            const std::uint64_t values = std::min<std::uint64_t>(word(1) * word(2), limits::file_bytes);
            end += 20 + word(4) + values * widths[word(0) / 10 % 10] * (word(3) != 0 ? 2 : 1);
        }
    }
    if (end != bytes.size())
        fail("the MAT-file is cut off or damaged");
}

void read_mat_file(const std::string& path, std::string_view bytes, Variables& variables) {
    require_whole_mat_file(bytes);
    const Matio matio;
    const File file(matio.open(path.c_str(), MAT_ACC_RDONLY), matio.close);
    if (!file)
        fail("the MAT-file is cut off or damaged");
    std::vector<std::string> names;
    while (const Owned info{matio.next_info(file.get()), matio.release}) {
        if (info->name == nullptr || !variables.wants(info->name))
            continue;
        if (info->rank != 2 || info->dims == nullptr || info->class_type < MAT_C_SPARSE ||
            info->class_type > MAT_C_UINT64) {
            if (variables.wants_exactly(info->name))
                fail(info->name, " is not a numeric matrix of two dimensions");
            continue;
        }
        names.emplace_back(info->name);
        require_matrix_size(static_cast<double>(info->dims[0]), static_cast<double>(info->dims[1]));
    }
    Matio::forget_complaint(); // Of variables that are not read
    for (const std::string& name : names)
        variables.add(name, in_context(name, [&] { return read_variable(matio, file.get(), name); }));
}

void write_mat_file(const std::string& path, const std::vector<std::pair<std::string, Matrix>>& matrices) {
    const Matio matio;
    replace_file(path, [&](const std::string& temporary) {
        File file(matio.create(temporary.c_str(), "MATLAB 5.0 MAT-file, written by modal", MAT_FT_MAT5), matio.close);
        if (!file)
            fail("cannot write it; does the folder exist, and may it be written to?");
        for (const auto& [name, matrix] : matrices) {
            std::array<std::size_t, 2> size{static_cast<std::size_t>(matrix.rows()),
                                            static_cast<std::size_t>(matrix.cols())};
            const Owned variable(matio.make(name.c_str(), MAT_C_DOUBLE, MAT_T_DOUBLE, 2, size.data(),
                                            const_cast<double*>(matrix.data()), MAT_F_DONT_COPY_DATA),
                                 matio.release);
            if (!variable || matio.write(file.get(), variable.get(), MAT_COMPRESSION_NONE) != 0)
                fail("cannot write ", name, ": ", Matio::complaint());
        }
        file.reset();
        require_whole_mat_file(read_file(temporary)); // matio does not notice a full disk
    });
}

} // namespace modal
