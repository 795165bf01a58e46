// The native format of an instrument. Its zones name its models by their places in one list.
#include "../file.hpp"
#include "../instrument_file.hpp"
#include "native.hpp"

#include <map>

namespace modal {
namespace native {
namespace {

/// `fallback` if it is left out. A null stands for that end of the fallback too.
std::array<double, 2> to_range(const Json& owner, const char* name, std::array<double, 2> fallback) {
    const Json& ends = list(owner, name);
    for (std::size_t k = 0; k < ends.size(); ++k) {
        if (ends.size() != 2 || !(ends[k].is_number() || ends[k].is_null()))
            fail("'", name, "' must be two numbers");
        fallback[k] = ends[k].is_null() ? fallback[k] : ends[k].get<double>();
    }
    return fallback;
}

int to_int(const Json& json, const char* name) {
    if (!json.is_number() || !(std::abs(json.get<double>()) <= 1e6) || json != std::floor(json.get<double>()))
        fail("'", name, "' must have whole numbers");
    return static_cast<int>(json.get<double>());
}

Layer to_layer(const Json& json, const std::vector<ModelPtr>& models) {
    const auto [softest, loudest] = to_range(json, "velocities", {0, 127});
    Layer layer{{},
                to_int(softest, "velocities"),
                to_int(loudest, "velocities"),
                {number(json, "gain", 1), number(json, "semitones", 0), number(json, "tilt_db_per_octave", 0),
                 number(json, "damper_factor", 1), number(json, "balance_db", 0)},
                {number(json, "velocity_tracking", 1)}};
    for (const Json& take : list(json, "takes")) {
        const int place = to_int(take, "takes");
        if (place < 0 || place >= count(models))
            fail("there is no model ", place, "; the file has ", models.size(), ", and they are counted from 0");
        layer.takes.push_back(models[place]);
    }
    for_each(json, "velocity_curve", [&](const Json& point) {
        layer.dynamics.curve.emplace_back(number(point, "velocity"), number(point, "amplitude"));
    });
    return layer;
}

Ordered layer_json(const Layer& layer, const std::map<ModelPtr, Index>& places) {
    Ordered json{{"velocities", {layer.softest, layer.loudest}}, {"takes", Ordered::array()}};
    for (const ModelPtr& take : layer.takes)
        json["takes"].push_back(places.at(take));
    const auto add = [&](const char* name, double value, double usual) {
        if (value != usual)
            json[name] = value;
    };
    add("gain", layer.trim.gain, 1);
    add("semitones", layer.trim.semitones, 0);
    add("tilt_db_per_octave", layer.trim.tilt_db_per_octave, 0);
    add("damper_factor", layer.trim.damper_factor, 1);
    add("balance_db", layer.trim.balance_db, 0);
    add("velocity_tracking", layer.dynamics.tracking, 1);
    for (const auto& [velocity, amplitude] : layer.dynamics.curve)
        json["velocity_curve"].push_back({{"velocity", velocity}, {"amplitude", amplitude}});
    return json;
}

Zone to_zone(const Json& json, const std::vector<ModelPtr>& models) {
    const auto [low, high] = to_range(json, "keys", {-infinity, infinity});
    const auto [softest, loudest] = to_range(json, "velocities", {0, 127});
    Zone zone{{low, high, softest, loudest}, {}, json.contains("sampled") && json["sampled"] == true};
    for_each(json, "layers", [&](const Json& layer) { zone.layers.push_back(to_layer(layer, models)); });
    return zone;
}

Ordered zone_json(const Zone& zone, const std::map<ModelPtr, Index>& places) {
    Ordered json{{"keys", {zone.keys.low, zone.keys.high}}, // An infinite one becomes null
                 {"velocities", {zone.keys.softest, zone.keys.loudest}},
                 {"sampled", zone.sampled}};
    for (const Layer& layer : zone.layers)
        json["layers"].push_back(layer_json(layer, places));
    return json;
}

Scale to_scale(const Json& json) {
    Scale scale;
    for (const Json& cents : list(json, "cents")) {
        if (!cents.is_number())
            fail("'cents' must have numbers");
        scale.cents.push_back(cents.get<double>());
    }
    KeyboardMap& map = scale.map;
    const auto [low, high] = to_range(json, "keys", {-infinity, infinity});
    std::tie(map.lowest_key, map.highest_key) = std::pair(low, high);
    map.reference_hz = number(json, "reference_hz", map.reference_hz);
    for (const auto& [name, value] : {std::pair("middle_key", &map.middle_key),
                                      {"reference_key", &map.reference_key},
                                      {"period_degree", &map.period_degree}})
        *value = json.contains(name) ? to_int(json[name], name) : *value;
    for (const Json& degree : list(json, "degrees"))
        map.degrees.push_back(degree.is_null() ? std::nullopt : std::optional(to_int(degree, "degrees")));
    return scale;
}

Ordered scale_json(const Scale& scale) {
    const KeyboardMap& map = scale.map;
    Ordered json{{"cents", scale.cents},
                 {"keys", {map.lowest_key, map.highest_key}},
                 {"middle_key", map.middle_key},
                 {"reference_key", map.reference_key},
                 {"reference_hz", map.reference_hz},
                 {"period_degree", map.period_degree}};
    for (const std::optional<int>& degree : map.degrees)
        json["degrees"].push_back(degree ? Ordered(*degree) : Ordered());
    return json;
}

} // namespace

Instrument to_instrument(const Json& json) {
    if (count(list(json, "models")) > limits::samples || count(list(json, "zones")) > limits::zones + 1)
        fail("it is past the limit of ", limits::samples, " models or ", limits::zones, " zones");
    std::vector<ModelPtr> models;
    for_each(json, "models", [&](const Json& model) { models.push_back(share(to_model(model))); });
    Instrument instrument{{}, to_settings(json), nullptr, to_mounting(json)};
    for_each(json, "zones", [&](const Json& zone) { instrument.zones.push_back(to_zone(zone, models)); });
    if (json.contains("tuning"))
        instrument.scale =
            std::make_shared<const Scale>(in_context("'tuning'", [&] { return to_scale(json["tuning"]); }));
    validate(instrument);
    return instrument;
}

} // namespace native

std::string instrument_text(const Instrument& instrument) {
    validate(instrument);
    const std::vector<ModelPtr> models = models_of(instrument);
    std::map<ModelPtr, Index> places;
    int version = instrument.mounting.is_plain() ? native::instrument_version : native::joined_version;
    for (const ModelPtr& model : models) {
        places.emplace(model, count(places));
        version = std::max(version, native::version_for(*model));
    }
    std::string text = words(R"({"format":"modal","version":)", version,
                             ",\n\"settings\":", native::settings_json(instrument.settings).dump(),
                             native::mounting_text(instrument.mounting));
    if (instrument.scale)
        text += ",\n\"tuning\":" + native::scale_json(*instrument.scale).dump();
    for (const Zone& zone : instrument.zones)
        text +=
            (&zone == instrument.zones.data() ? ",\n\"zones\":[\n" : ",\n") + native::zone_json(zone, places).dump();
    for (const ModelPtr& model : models)
        text += (model == models[0] ? "],\n\"models\":[\n" : ",") + native::model_text(*model, true);
    return text + "]}\n";
}

void write_instrument(const std::string& path, const Instrument& instrument) {
    in_context(path, [&] {
        if (ending_of(path) != ".json")
            fail("an instrument's file must end in .json");
        write_file(path, instrument_text(instrument));
    });
}

} // namespace modal
