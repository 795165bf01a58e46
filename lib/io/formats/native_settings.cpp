// An instrument's settings in its file. Each is listed once, for reading and for writing. What is left out has its
// default.
#include "native.hpp"

namespace modal::native {
namespace {

// In the order of the enumerations.
constexpr std::array level_names{"raw", "peak", "noise"};
constexpr std::array even_names{"off", "peak", "loudness"};
constexpr std::array contact_names{"hammer", "pluck", "bow", "reed", "lips"};

constexpr const auto& names_of(Level /*value*/) {
    return level_names;
}
constexpr const auto& names_of(Even /*value*/) {
    return even_names;
}
constexpr const auto& names_of(ContactKind /*value*/) {
    return contact_names;
}

template <class Visit>
void fields(Position& position, const Visit& visit) {
    visit("x", position.x);
    visit("y", position.y);
    visit("z", position.z);
}

template <class Visit>
void fields(Touch& touch, const Visit& visit) {
    visit("value", touch.value);
    visit("position", touch.position);
}

template <class Visit>
void fields(Hammer& hammer, const Visit& visit) {
    visit("mass_kg", hammer.mass_kg);
    visit("stiffness", hammer.felt.stiffness);
    visit("exponent", hammer.felt.exponent);
    visit("loss_s_per_m", hammer.felt.loss_s_per_m);
}

template <class Visit>
void fields(ContactSettings& contact, const Visit& visit) {
    visit("kind", contact.kind);
    visit("weight", contact.weight);
    visit("felt", contact.hammer);
    visit("partial", contact.partial);
    visit("tension", contact.tension);
    visit("noise", contact.noise);
    visit("dynamics_db", contact.dynamics_db);
    visit("finger", contact.finger);
    visit("obstacles", contact.obstacles);
}

template <class Visit>
void fields(Settings& settings, const Visit& visit) {
    Controls& controls = settings.controls;
    visit("gain", controls.gain);
    visit("ramp_s", controls.ramp_s);
    visit("freq_hz", controls.fundamental_hz);
    visit("semitones", controls.semitones);
    visit("decay_factor", controls.decay_factor);
    visit("damper_per_s", controls.damper_per_s);
    visit("track", controls.track);
    visit("tilt_db_per_octave", controls.tilt_db_per_octave);
    visit("limit", controls.limit);
    visit("level", controls.level);
    visit("even", controls.even);
    visit("exact", controls.exact);
    KeyboardSettings& keyboard = settings.keyboard;
    visit("hardness", keyboard.hardness);
    visit("release_per_s", keyboard.release_per_s);
    visit("spread", keyboard.spread);
    visit("live", keyboard.live);
    visit("legato", keyboard.legato);
    visit("half_pedal", keyboard.half_pedal);
    visit("motor_hz", keyboard.motor_hz);
    visit("motor_depth", keyboard.motor_depth);
    visit("vary", keyboard.vary);
    visit("seed", keyboard.seed);
    visit("uses_contact", keyboard.touched);
    visit("motion", keyboard.motion);
    visit("pressure", keyboard.pressure);
    visit("strength", keyboard.strength);
    visit("mix", keyboard.mix);
    visit("tune", keyboard.tunes);
    visit("strings", keyboard.strings);
    visit("contact", settings.contact);
    visit("inputs", settings.ports.inputs);
    visit("outputs", settings.ports.outputs);
}

template <class Value>
constexpr bool is_optional = false;
template <class Value>
constexpr bool is_optional<std::optional<Value>> = true;
template <class Value>
constexpr bool is_sequence = std::is_same_v<Value, Ports::Positions>;
template <class Value, std::size_t size>
constexpr bool is_sequence<std::array<Value, size>> = true;

template <class Value>
Ordered written(Value value) {
    Ordered json;
    if constexpr (std::is_arithmetic_v<Value>) {
        json = value;
    } else if constexpr (std::is_enum_v<Value>) {
        json = names_of(value)[static_cast<int>(value)];
    } else if constexpr (is_optional<Value>) {
        json = value ? written(*value) : Ordered();
    } else if constexpr (is_sequence<Value>) {
        json = Ordered::array();
        for (const auto& item : value)
            json.push_back(written(item));
    } else {
        fields(value, [&](const char* name, const auto& member) { json[name] = written(member); });
    }
    return json;
}

template <class Value>
void read_setting(const Json& owner, const char* name, Value& value) {
    const Json& json = field(owner, name);
    if constexpr (std::is_same_v<Value, bool>) {
        value = json.is_boolean() ? json.get<bool>() : whole(owner, name, 1) == 1;
    } else if constexpr (std::is_integral_v<Value>) {
        value = static_cast<Value>(whole(owner, name, std::numeric_limits<std::int32_t>::max()));
    } else if constexpr (std::is_floating_point_v<Value>) {
        value = number(owner, name);
    } else if constexpr (std::is_enum_v<Value>) {
        value = choice<Value>(owner, name, names_of(value));
    } else if constexpr (is_optional<Value>) {
        if (!json.is_null())
            read_setting(owner, name, value.emplace(typename Value::value_type{}));
    } else if constexpr (is_sequence<Value>) {
        if constexpr (std::is_same_v<Value, Ports::Positions>)
            value.resize(std::min(count(list(owner, name)), limits::ports));
        if (list(owner, name).size() > value.size())
            fail("'", name, "' has more entries than the limit of ", value.size());
        for (std::size_t k = 0; k < json.size(); ++k)
            read_setting(Json{{name, json[k]}}, name, value[k]);
    } else {
        if (!json.is_object())
            fail("'", name, "' must have names and values in braces");
        fields(value, [&](const char* inner, auto& member) {
            if (json.contains(inner))
                read_setting(json, inner, member);
        });
    }
}

} // namespace

Settings to_settings(const Json& json) {
    Settings settings;
    if (json.contains("settings"))
        read_setting(json, "settings", settings);
    return settings;
}

Ordered settings_json(const Settings& settings) {
    return written(settings);
}

Mounting to_mounting(const Json& json) {
    Mounting mounting;
    if (json.contains("body"))
        mounting.body = share(in_context("'body'", [&] { return to_model(json["body"]); }));
    if (json.contains("bridge"))
        read_setting(json, "bridge", mounting.bridge);
    if (json.contains("unison_cents"))
        mounting.unison_cents.clear();
    for (const Json& cents : list(json, "unison_cents"))
        mounting.unison_cents.push_back(number(Json{{"unison_cents", cents}}, "unison_cents"));
    return mounting;
}

std::string mounting_text(const Mounting& mounting) {
    std::string text;
    if (!mounting.is_plain())
        text += ",\n\"unison_cents\":" + Ordered(mounting.unison_cents).dump();
    if (mounting.bridge)
        text += ",\n\"bridge\":" + written(mounting.bridge).dump();
    if (mounting.body)
        text += ",\n\"body\":" + model_text(*mounting.body, true);
    return text;
}

} // namespace modal::native
