// What the native formats of models and of instruments share. The readers throw on any fault.
#pragma once

#include "../../dsp/instrument.hpp"
#include "../../model/joined_shapes.hpp"
#include "json.hpp"

namespace modal::native {

/// The first that can have an instrument in place of a model; and the first with joined shapes, a body or a unison.
inline constexpr int instrument_version = 4;
inline constexpr int joined_version = 5;

using Ordered = nlohmann::ordered_json;

const Json& field(const Json& object, const char* name);
/// Empty if it is left out.
const Json& list(const Json& object, const char* name);
double number(const Json& object, const char* name, std::optional<double> fallback = std::nullopt);
Index whole(const Json& object, const char* name, Index most, std::optional<double> fallback = std::nullopt);

template <class Enum, class Names>
Enum choice(const Json& object, const char* name, const Names& names) {
    for (Index k = 0; k < count(names); ++k)
        if (field(object, name).is_string() && lower_case(trim(object[name].get<std::string>())) == names[k])
            return static_cast<Enum>(k);
    fail("'", name, "' has an unknown value");
}

template <class Read>
void for_each(const Json& json, const char* name, const Read& read) {
    Index index = 0;
    for (const Json& item : list(json, name))
        in_context(words("entry ", index++, " of '", name, "'"), [&] { read(item); });
}

Ordered complex_json(Complex value);
Ordered rows_to_json(const ComplexMatrix& matrix);
Complex to_complex(const Json& json);
void append_row(const Json& row, Index size, std::vector<Complex>& values);
ComplexMatrix to_matrix(const Json& rows);

/// What many shapes of a model share: surfaces and joins. Each is written once, and shapes name it by its place.
class ShapeTables {
public:
    /// For writing, and for reading.
    ShapeTables() = default;
    explicit ShapeTables(const Json& model);

    /// No shape, if the owner has none.
    Shape shape_of(const Json& owner) const;
    Ordered shape_json(const Shape& shape);

    /// Of the shapes that have been written.
    std::vector<Ordered> surfaces_json;
    std::vector<Ordered> joins_json;

private:
    JoinedShapes::Sums to_sums(const Json& json) const;
    Ordered sums_json(const JoinedShapes::Sums& sums);

    std::vector<std::shared_ptr<const Surface>> surfaces_;
    std::vector<std::shared_ptr<const JoinedShapes>> joins_;
};

/// Or else it is a model. Throws unless it is of this format, and of a version that can be read.
bool is_instrument(const Json& json);
/// The oldest that holds all of it, so that earlier releases can read whatever they can play.
int version_for(const Model& model);

Model to_model(const Json& json);
/// If it is `packed`, an attack of whole numbers takes two bytes for each. Only an instrument may have such a model.
std::string model_text(const Model& model, bool packed);

Instrument to_instrument(const Json& json);

Settings to_settings(const Json& json);
Ordered settings_json(const Settings& settings);
Mounting to_mounting(const Json& json);
/// Its fields, each after a comma.
std::string mounting_text(const Mounting& mounting);

} // namespace modal::native
