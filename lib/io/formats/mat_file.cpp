#include "mat_file.hpp"

#include "../file.hpp"
#include "../text.hpp"
#include "bytes.hpp"
#include "hdf5_file.hpp"

#include <array>
#include <memory>
#include <set>

namespace modal {
namespace {

using File = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using Owned = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

constexpr std::size_t header_bytes = 128;

std::uint64_t word_at(std::string_view bytes, std::uint64_t place, bool big_endian) {
    return read_bytes(bytes.data() + place, 4, big_endian);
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

Variable to_variable(const matvar_t& variable, const void* data, const mat_sparse_t* sparse) {
    const auto rows = static_cast<Index>(variable.dims[0]);
    const auto cols = static_cast<Index>(variable.dims[1]);
    SparseVariable matrix(rows, cols);
    if (rows == 0 || cols == 0)
        return matrix.finish();
    if (sparse == nullptr ? data == nullptr : sparse->jc == nullptr || sparse->njc != variable.dims[1] + 1)
        fail("its values are damaged");
    for (Index k = 0; sparse == nullptr && k < rows * cols; ++k)
        matrix.add(k % rows, k / rows, value_at(data, variable.data_type, k));
    for (Index col = 0; sparse != nullptr && col < cols; ++col)
        for (mat_uint32_t k = sparse->jc[col]; k < sparse->jc[col + 1]; ++k) {
            if (data == nullptr || k >= sparse->nir || k >= sparse->ndata || sparse->ir[k] >= variable.dims[0])
                fail("its values are damaged");
            matrix.add(sparse->ir[k], col, value_at(data, variable.data_type, k));
        }
    return matrix.finish();
}

/// Whether it may be larger than a full matrix.
bool is_real_and_sparse(const matvar_t& info) {
    return info.class_type == MAT_C_SPARSE && info.isComplex == 0 && info.rank == 2 && info.dims != nullptr &&
           std::max(info.dims[0], info.dims[1]) <= limits::coordinates;
}

bool is_matrix(const matvar_t& info) {
    return info.rank == 2 && info.dims != nullptr && info.class_type >= MAT_C_SPARSE && info.class_type <= MAT_C_UINT64;
}

Variable value_of(const matvar_t* variable, const std::string& name) {
    const auto* const sparse =
        variable->class_type == MAT_C_SPARSE ? static_cast<const mat_sparse_t*>(variable->data) : nullptr;
    const void* const data = sparse != nullptr ? sparse->data : variable->data;
    // SciPy's dt of True is discrete at no particular rate, which is MATLAB's -1.
    const double sign = name.substr(name.rfind('.') + 1) == "dt" && variable->isLogical != 0 ? -1 : 1;
    if (variable->isComplex == 0 || data == nullptr) {
        Variable real = to_variable(*variable, data, sparse);
        real.re *= sign;
        return real;
    }
    const auto* const parts = static_cast<const mat_complex_split_t*>(data);
    return {to_variable(*variable, parts->Re, sparse).re, to_variable(*variable, parts->Im, sparse).re};
}

/// Finds the wanted matrices in one variable of a file, and in its fields.
class Reader {
public:
    Reader(const Matio& matio, Variables& variables) : matio_(&matio), variables_(&variables) {}

    void read(mat_t* file, matvar_t& info, const std::string& name) {
        wanted_.clear();
        values_ = 0;
        survey(info, name, {});
        if (wanted_.empty())
            return;
        Matio::forget_complaint();
        // A structure can only be read whole.
        const bool fits = values_ <= 4.0 * limits::states * limits::states;
        const bool whole = fits && matio_->read_data(file, &info) == 0 && Matio::complaint().empty();
        for (const auto& [full_name, path] : wanted_)
            variables_->add_read(full_name, [&, &full_name = full_name, &path = path] {
                return in_context(full_name, [&] {
                    matvar_t* variable = &info;
                    for (const std::size_t index : path)
                        variable = variable != nullptr ? matio_->field(variable, index, 0) : nullptr;
                    if (variable != nullptr && is_matrix(*variable) && !is_real_and_sparse(*variable))
                        require_matrix_size(static_cast<double>(variable->dims[0]),
                                            static_cast<double>(variable->dims[1]));
                    if (!fits)
                        fail("its structure is too large; save the matrices by themselves");
                    if (!whole || variable == nullptr || !is_matrix(*variable))
                        fail("its values are damaged: ", Matio::complaint());
                    return value_of(variable, full_name);
                });
            });
    }

private:
    using Path = std::vector<std::size_t>;

    void survey(matvar_t& info, const std::string& name, const Path& path) {
        double size = 1;
        for (int k = 0; k < info.rank && info.dims != nullptr; ++k)
            size *= static_cast<double>(info.dims[k]);
        values_ += is_real_and_sparse(info) ? static_cast<double>(info.dims[1]) : size;
        if (info.class_type == MAT_C_OPAQUE || info.class_type == MAT_C_OBJECT || info.class_type == MAT_C_EMPTY)
            variables_->note_object();
        if (name.empty())
            return;
        if (variables_->wants(name) && is_matrix(info))
            wanted_.emplace_back(name, path);
        else if (variables_->wants_exactly(name) && info.class_type != MAT_C_STRUCT)
            fail(name, " is not a numeric matrix of two dimensions");
        if (info.class_type != MAT_C_STRUCT || size != 1 || info.data == nullptr)
            return;
        if (count(path) == limits::nesting)
            fail("its structures are nested deeper than the limit of ", limits::nesting);
        for (std::size_t index = 0; index < matio_->fields(&info); ++index)
            if (matvar_t* const field = matio_->field(&info, index, 0); field != nullptr && field->name != nullptr) {
                Path deeper = path;
                deeper.push_back(index);
                survey(*field, words(name, ".", field->name), deeper);
            }
    }

    const Matio* matio_;
    Variables* variables_;
    std::vector<std::pair<std::string, Path>> wanted_;
    double values_ = 0;
};

/// One variable of version 7.3, or what can be read of its fields.
void read_alone(const Matio& matio, const Hdf5File& hdf5, const std::string& name, Variables& variables, Index depth) {
    std::string place = "/" + name;
    std::replace(place.begin(), place.end(), '.', '/');
    const std::vector<std::string> fields = hdf5.names(place);
    if (variables.wants(name)) {
        const File file(matio.open(hdf5.extract(place).c_str(), MAT_ACC_RDONLY), matio.close);
        if (const Owned info{file ? matio.next_info(file.get()) : nullptr, matio.release})
            return Reader(matio, variables).read(file.get(), *info, name);
        if (variables.wants_exactly(name))
            fail(name, " is not a numeric matrix of two dimensions");
    }
    // A function is a group too, and what it has captured are not its fields.
    if (depth < 4 && std::count(fields.begin(), fields.end(), "function_handle") == 0)
        for (const std::string& field : fields)
            read_alone(matio, hdf5, words(name, ".", field), variables, depth + 1);
}

/// How many variables a file of version 4 or 5 has. Throws if they do not fill it. HDF5 checks its own length.
std::optional<Index> count_variables(std::string_view bytes) {
    Index variables = 0;
    std::uint64_t end = 0;
    if (is_version_5_or_later(bytes)) {
        end = header_bytes;
        const bool big_endian = bytes.size() >= end && bytes[end - 2] == 'M';
        if (bytes.size() > end && bytes[end - (big_endian ? 4 : 3)] == 2)
            return std::nullopt;
        for (; end + 8 <= bytes.size(); ++variables)
            end += 8 + word_at(bytes, end + 4, big_endian);
    } else {
        const bool big_endian = is_version_4(bytes, true);
        constexpr std::array<std::uint64_t, 10> widths{8, 4, 4, 2, 2, 1};
        for (; end + 20 <= bytes.size(); ++variables) {
            const auto word = [&](std::uint64_t k) { return word_at(bytes, end + 4 * k, big_endian); };
            const std::uint64_t values = std::min<std::uint64_t>(word(1) * word(2), limits::file_bytes);
            end += 20 + word(4) + values * widths[word(0) / 10 % 10] * (word(3) != 0 ? 2 : 1);
        }
    }
    if (end != bytes.size())
        fail("the MAT-file is cut off or damaged");
    return variables;
}

} // namespace

bool is_mat_file(std::string_view bytes) {
    return is_version_5_or_later(bytes) || is_version_4(bytes, false) || is_version_4(bytes, true);
}

void require_whole_mat_file(std::string_view bytes) {
    count_variables(bytes);
}

void read_mat_file(const std::string& path, std::string_view bytes, Variables& variables) {
    const std::optional<Index> total = count_variables(bytes);
    const Matio matio;
    const File file(matio.open(path.c_str(), MAT_ACC_RDONLY), matio.close);
    if (!file)
        fail("the MAT-file is cut off or damaged");
    // matio gives null for a variable that it does not understand, as it does at the end.
    std::set<std::string> seen;
    for (Index k = 0; !total || k < *total; ++k) {
        Matio::forget_complaint();
        if (const Owned info{matio.next_info(file.get()), matio.release}) {
            const std::string name = info->name != nullptr ? info->name : "";
            seen.insert(name);
            Reader(matio, variables).read(file.get(), *info, name);
        } else if (total) {
            fail("variable ", k + 1, " of its ", *total,
                 " cannot be read, nor any after it; save the matrices by themselves");
        } else {
            break;
        }
    }
    if (total || (Matio::complaint().empty() && Matio::find("H5Ocopy") == nullptr))
        return;
    const Hdf5File hdf5(matio, path);
    for (const std::string& name : hdf5.names("/"))
        if (seen.count(name) == 0 && name[0] != '#') {
            variables.note_object();
            read_alone(matio, hdf5, name, variables, 0);
        }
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
