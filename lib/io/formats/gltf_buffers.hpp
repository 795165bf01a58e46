// The numbers of a glTF file: its buffers, the views of them, and the accessors of those.
#pragma once

#include "json.hpp"
#include "meshes.hpp"

#include <map>

namespace modal {

/// Throws unless it is a whole number that is not negative.
Index gltf_whole(const Json& value);
/// One of a list at the top of the document, such as "nodes". Throws if it has no such index.
const Json& gltf_item(const Json& document, const char* list, const Json& index);

/// Items of equally many numbers, at a stride in a buffer.
struct StridedNumbers {
    std::string_view bytes;
    Index items = 0;
    Index stride = 0;
    int number_bytes = 0;
    enum Kind { is_unsigned, is_signed, is_real } kind = is_unsigned;

    double at(Index item, int component) const;
};

struct Accessor {
    StridedNumbers dense;
    StridedNumbers sparse_indices; ///< The items that are replaced, rising
    StridedNumbers sparse_values;
    bool normalized = false; ///< Whether whole numbers stand for -1 to 1

    Index items() const { return dense.items; }
    double at(Index item, int component) const;
};

/// It loads a buffer when it is first needed, so those of pictures and animations may be missing.
class GltfBuffers {
public:
    /// It refers to all three. `chunk` is the binary part of a GLB file.
    GltfBuffers(const Json& document, std::string_view chunk, const OtherFile& side_file)
        : document_(&document), chunk_(chunk), side_file_(&side_file) {}

    /// Throws unless each item has so many components. It refers to this.
    Accessor accessor(const Json& index, int components);

private:
    std::string_view buffer(const Json& index);
    std::string load(const std::string& uri) const;
    /// `place` has a view and an offset in it.
    StridedNumbers numbers(const Json& place, const Json& type, const Json& items, int components);

    const Json* document_;
    std::string_view chunk_;
    const OtherFile* side_file_;
    std::map<Index, std::string> loaded_;
    std::size_t loaded_bytes_ = 0;
};

} // namespace modal
