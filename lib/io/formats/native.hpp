// What the native formats of models and of instruments share. The readers throw on any fault.
#pragma once

#include "../../dsp/instrument.hpp"
#include "json.hpp"

namespace modal::native {

/// Versions up to the one before have a model, and this one an instrument.
inline constexpr int instrument_version = 4;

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

/// Throws unless it is of this format, and of a version that can be read.
int version_of(const Json& json);

Model to_model(const Json& json);
/// If it is `packed`, an attack of whole numbers takes two bytes for each. Only an instrument may have such a model.
std::string model_text(const Model& model, bool packed);

Instrument to_instrument(const Json& json);

Settings to_settings(const Json& json);
Ordered settings_json(const Settings& settings);

} // namespace modal::native
