// {"metadata": {"fundamental": HZ}, "resonators": [{"freq": HZ, "gain": 0..1, "decay": 0..1}]}
#include "json.hpp"
#include "modes.hpp"

namespace modal {

bool is_resonators_json(std::string_view text) {
    return contains_text(text, "\"resonators\"") && !contains_text(text, "\"timebase\"");
}

Model parse_resonators_json(std::string_view text) {
    // The rates in 1/s that a decay of 0 and of 1 stand for.
    constexpr double slowest = 0.05;
    constexpr double fastest = 50;
    const Json json = parse_json(text);
    if (!json.contains("resonators") || !json["resonators"].is_array() || json["resonators"].empty())
        fail("'resonators' must be a list of modes");
    require_mode_count(count(json["resonators"]));
    std::vector<TypedMode> modes;
    for (const Json& entry : json["resonators"])
        in_context(words("resonator ", modes.size()), [&] {
            const auto number = [&](const char* name) {
                if (!entry.contains(name) || !entry[name].is_number())
                    fail("it needs a number named '", name, "'");
                return entry[name].get<double>();
            };
            const TypedMode mode{number("freq"), number("gain"),
                                 slowest + (fastest - slowest) * std::clamp(number("decay"), 0.0, 1.0)};
            validate(mode);
            modes.push_back(mode);
        });
    Model model = typed_model(modes);
    if (json.contains("metadata") && json["metadata"].contains("fundamental") &&
        json["metadata"]["fundamental"].is_number())
        model.fundamental_hz = std::max(0.0, json["metadata"]["fundamental"].get<double>());
    return model;
}

} // namespace modal
