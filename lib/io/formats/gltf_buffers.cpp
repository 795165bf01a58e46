#include "gltf_buffers.hpp"

#include "uri.hpp"

namespace modal {
namespace {

/// The field is 0 if it is missing.
Index gltf_field(const Json& object, const char* name) {
    return object.contains(name) ? gltf_whole(object.at(name)) : 0;
}

} // namespace

Index gltf_whole(const Json& value) {
    constexpr double most = 2e9;
    const double number = value.is_number() ? value.get<double>() : -1;
    if (number < 0 || number > most || number != std::floor(number))
        fail("an index or a size must be a whole number up to ", most, ", not ", in_quotes(value.dump(-1, ' ', true)));
    return static_cast<Index>(number);
}

const Json& gltf_item(const Json& document, const char* list, const Json& index) {
    const Index place = gltf_whole(index);
    if (!document.contains(list) || place >= count(document.at(list)))
        fail("its ", list, " have no number ", place);
    return document.at(list).at(place);
}

double StridedNumbers::at(Index item, int component) const {
    const char* const start = bytes.data() + item * stride + Index{component} * number_bytes;
    if (kind == is_unsigned)
        return static_cast<double>(read_bytes(start, number_bytes, false));
    return kind == is_real ? read_real(start, number_bytes, false) : read_signed(start, number_bytes, false);
}

double Accessor::at(Index item, int component) const {
    Index first = 0; // Of the sparse indices that are not below the item
    for (Index end = sparse_indices.items; first < end;) {
        const Index middle = (first + end) / 2;
        if (sparse_indices.at(middle, 0) < static_cast<double>(item))
            first = middle + 1;
        else
            end = middle;
    }
    const bool replaced = first < sparse_indices.items && sparse_indices.at(first, 0) == static_cast<double>(item);
    const double value = replaced ? sparse_values.at(first, component) : dense.at(item, component);
    if (!normalized || dense.kind == StridedNumbers::is_real)
        return value;
    const int bits = 8 * dense.number_bytes - (dense.kind == StridedNumbers::is_signed ? 1 : 0);
    return std::max(-1.0, value / (std::ldexp(1.0, bits) - 1));
}

Accessor GltfBuffers::accessor(const Json& index, int components) {
    const Json& entry = gltf_item(*document_, "accessors", index);
    return in_context(words("accessor ", gltf_whole(index)), [&] {
        if (const std::string type = components == 1 ? "SCALAR" : words("VEC", components); entry.at("type") != type)
            fail("its type must be ", type);
        Accessor result;
        result.dense = numbers(entry, entry.at("componentType"), entry.at("count"), components);
        result.normalized = entry.value("normalized", false);
        if (entry.contains("sparse")) {
            const Json& sparse = entry.at("sparse");
            const Json& indices = sparse.at("indices");
            result.sparse_indices = numbers(indices, indices.at("componentType"), sparse.at("count"), 1);
            result.sparse_values =
                numbers(sparse.at("values"), entry.at("componentType"), sparse.at("count"), components);
        }
        return result;
    });
}

std::string_view GltfBuffers::buffer(const Json& index) {
    const Json& entry = gltf_item(*document_, "buffers", index);
    if (!entry.contains("uri"))
        return chunk_;
    const auto [place, is_new] = loaded_.try_emplace(gltf_whole(index));
    if (is_new) {
        place->second = load(entry.at("uri").get_ref<const std::string&>());
        loaded_bytes_ += place->second.size();
    }
    if (loaded_bytes_ > limits::file_bytes)
        fail("its buffers are past the limit of ", limits::file_bytes >> 20U, " MB");
    return place->second;
}

std::string GltfBuffers::load(const std::string& uri) const {
    if (starts_with(uri, "data:"))
        return data_of_uri(uri);
    const std::string name = percent_decoded(uri);
    if (contains_text(name, ":") || name.find_first_of("/\\") == 0)
        fail("its buffer ", in_quotes(name), " is not given as a file beside it; export it as GLB");
    std::optional<std::string> bytes = (*side_file_)(name);
    if (!bytes)
        fail("its buffer ", in_quotes(name), " is missing; put that file beside it, or export it as GLB");
    return std::move(*bytes);
}

StridedNumbers GltfBuffers::numbers(const Json& place, const Json& type, const Json& items, int components) {
    // By OpenGL's numbers for them.
    const std::map<Index, std::pair<int, StridedNumbers::Kind>> types{
        {5120, {1, StridedNumbers::is_signed}},   {5121, {1, StridedNumbers::is_unsigned}},
        {5122, {2, StridedNumbers::is_signed}},   {5123, {2, StridedNumbers::is_unsigned}},
        {5125, {4, StridedNumbers::is_unsigned}}, {5126, {4, StridedNumbers::is_real}}};
    const auto found = types.find(gltf_whole(type));
    if (found == types.end())
        fail(gltf_whole(type), " is none of glTF's types of number");
    const auto [number_bytes, kind] = found->second;
    const Json& view = gltf_item(*document_, "bufferViews", place.at("bufferView"));
    const std::string_view bytes =
        bytes_at(buffer(view.at("buffer")), gltf_field(view, "byteOffset"), gltf_whole(view.at("byteLength")));
    const Index item_bytes = Index{components} * number_bytes;
    const Index stride = std::max(gltf_field(view, "byteStride"), item_bytes);
    const Index length = gltf_whole(items);
    const std::uint64_t span = length == 0 ? 0 : static_cast<std::uint64_t>(length - 1) * stride + item_bytes;
    return {bytes_at(bytes, gltf_field(place, "byteOffset"), span), length, stride, number_bytes, kind};
}

} // namespace modal
