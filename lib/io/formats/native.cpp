// The native format. Every version of it must stay readable: tests/files has one of each.
#include "native.hpp"

#include "../../base/base64.hpp"
#include "../../model/body_kind.hpp"
#include "../model_file.hpp"

#include <array>

namespace modal {
namespace native {
namespace {

// In the order of the enumerations.
constexpr std::array timebase_names{"typed", "continuous", "discrete"};
constexpr std::array kind_names{"unsaid", "other", "string", "bore", "plate", "room"};
Ordered to_json(const Pole& pole) {
    return {{"freq_hz", pole.freq_hz}, {"decay_per_s", pole.decay_per_s}};
}

Pole to_pole(const Json& json) {
    return {number(json, "freq_hz"), number(json, "decay_per_s")};
}

Loop to_loop(const Json& json) {
    if (!field(json, "odd").is_boolean())
        fail("'odd' must be true or false");
    Loop loop{number(json, "freq_hz"), number(json, "stiffness"), json["odd"].get<bool>(), {}};
    for (const Json& partial : list(json, "partials"))
        loop.partials.push_back({static_cast<int>(whole(partial, "number", limits::filter_order)),
                                 number(partial, "decay_per_s"), to_complex(field(partial, "gain"))});
    return loop;
}

Matrix to_attack_samples(const Json& json) {
    if (!json.contains("pcm16"))
        return to_matrix(field(json, "channels")).real().transpose();
    std::vector<std::string> channels;
    for (const Json& digits : list(json, "pcm16"))
        channels.push_back(digits.is_string() ? from_base64(digits.get_ref<const std::string&>()) : "");
    const Index bytes = channels.empty() ? 0 : count(channels[0]);
    if (bytes == 0 || bytes % 2 != 0 ||
        std::any_of(channels.begin(), channels.end(), [&](const std::string& one) { return count(one) != bytes; }))
        fail("'pcm16' must have equally long channels in base64");
    return Matrix::NullaryExpr(bytes / 2, count(channels), [&](Index n, Index channel) {
        return 256.0 * static_cast<signed char>(channels[channel][2 * n + 1]) +
               static_cast<unsigned char>(channels[channel][2 * n]);
    });
}

Ordered to_json(const Attack& attack, bool packed) {
    Ordered json{{"rate_hz", attack.rate_hz}, {"gain", attack.gain}};
    const Matrix& samples = *attack.samples;
    if (!packed || largest(samples) > 32767 || samples != samples.array().round().matrix()) {
        json["channels"] = rows_to_json(samples.transpose());
        return json;
    }
    for (const auto& channel : samples.colwise()) {
        std::string bytes;
        for (const double sample : channel) {
            const auto bits = static_cast<unsigned>(static_cast<int>(sample));
            bytes += {static_cast<char>(bits & 0xFFU), static_cast<char>(bits >> 8U & 0xFFU)};
        }
        json["pcm16"].push_back(to_base64(bytes));
    }
    return json;
}

} // namespace

Ordered complex_json(Complex value) {
    return value.imag() == 0 && !std::signbit(value.imag()) ? Ordered(value.real())
                                                            : Ordered::array({value.real(), value.imag()});
}

Ordered rows_to_json(const ComplexMatrix& matrix) {
    Ordered rows = Ordered::array();
    for (const auto& row : matrix.rowwise()) {
        rows.push_back(Ordered::array());
        for (const Complex value : row)
            rows.back().push_back(complex_json(value));
    }
    return rows;
}

Complex to_complex(const Json& json) {
    if (json.is_number())
        return json.get<double>();
    if (!json.is_array() || json.size() != 2 || !json[0].is_number() || !json[1].is_number())
        fail("a gain must be a number or a pair [re, im]");
    return {json[0].get<double>(), json[1].get<double>()};
}

void append_row(const Json& row, Index size, std::vector<Complex>& values) {
    if (!row.is_array() || count(row) != size)
        fail("a list must have ", size, " gains");
    for (const Json& value : row)
        values.push_back(to_complex(value));
}

ComplexMatrix to_matrix(const Json& rows) {
    if (!rows.is_array() || rows.empty())
        fail("a matrix must be a list of rows");
    std::vector<Complex> values;
    for (const Json& row : rows)
        append_row(row, count(rows[0]), values);
    return from_rows(values, count(rows), count(rows[0]));
}

int version_for(const Model& model) {
    int version = model.attacks.empty() ? 1 : 2;
    for (const Shape& shape : model.shapes)
        for_each_part(shape, [&](const Shape& part) {
            version = std::max(version, part.kind == ShapeKind::joined    ? joined_version
                                        : part.kind == ShapeKind::surface ? 3
                                        : part.kind == ShapeKind::blend   ? 2
                                                                          : 1);
        });
    return version;
}

const Json& field(const Json& object, const char* name) {
    if (!object.is_object() || !object.contains(name))
        fail("'", name, "' is missing");
    return object[name];
}

const Json& list(const Json& object, const char* name) {
    static const Json* const empty = new Json(Json::array());
    if (object.contains(name) && !object[name].is_array())
        fail("'", name, "' must be a list");
    return object.contains(name) ? object[name] : *empty;
}

double number(const Json& object, const char* name, std::optional<double> fallback) {
    if (fallback && !object.contains(name))
        return *fallback;
    if (!field(object, name).is_number())
        fail("'", name, "' must be a number");
    return object[name].get<double>();
}

Index whole(const Json& object, const char* name, Index most, std::optional<double> fallback) {
    const double value = number(object, name, fallback);
    if (!(value >= 0 && value <= static_cast<double>(most)) || value != std::floor(value))
        fail("'", name, "' must be a whole number up to the limit of ", most);
    return static_cast<Index>(value);
}

bool is_instrument(const Json& json) {
    if (!json.contains("format") || json["format"] != "modal")
        fail(
            R"(it is JSON, but not a model: "format": "modal" is missing. Matrices and filters go to [ss2modal] and [pfe])");
    const double version = number(json, "version");
    if (!(version >= 1 && version <= joined_version) || version != std::floor(version))
        fail("it has format version ", version, ", and this release of modal reads only up to ", joined_version,
             "; update modal");
    return version >= instrument_version && !json.contains("modes");
}

Model to_model(const Json& json) {
    Model model;
    model.timebase = choice<Timebase>(json, "timebase", timebase_names);
    model.rate_hz = number(json, "rate_hz", 0);
    model.delay_samples = whole(json, "delay_samples", limits::fir_taps, 0);
    model.fundamental_hz = number(json, "fundamental_hz", 0);
    const Index inputs = whole(json, "inputs", limits::ports);
    const Index outputs = whole(json, "outputs", limits::ports);
    require_mode_count(count(field(json, "modes")));
    const ShapeTables tables(json);
    std::vector<Complex> input_gains;
    std::vector<Complex> output_gains;
    bool shaped = false;
    for_each(json, "modes", [&](const Json& mode) {
        model.poles.push_back(to_pole(mode));
        append_row(field(mode, "in"), inputs, input_gains);
        append_row(field(mode, "out"), outputs, output_gains);
        model.shapes.push_back(tables.shape_of(mode));
        shaped = shaped || mode.contains("shape");
    });
    if (!shaped)
        model.shapes = {};
    model.input_gains = from_rows(input_gains, model.modes(), inputs);
    model.output_gains = from_rows(output_gains, model.modes(), outputs);
    for_each(json, "blocks", [&](const Json& block) {
        model.blocks.push_back({to_pole(block), to_matrix(field(block, "a")), to_matrix(field(block, "b")),
                                to_matrix(field(block, "c")), tables.shape_of(block)});
    });
    for_each(json, "fir", [&](const Json& tap) { model.fir.emplace_back(to_matrix(tap).real()); });
    for_each(json, "loops", [&](const Json& loop) { model.loops.push_back(to_loop(loop)); });
    for_each(json, "attacks", [&](const Json& attack) {
        model.attacks.push_back({number(attack, "rate_hz"), number(attack, "gain"),
                                 std::make_shared<const Matrix>(to_attack_samples(attack))});
    });
    if (json.contains("body"))
        model.kind = choice<BodyKind>(json, "body", kind_names);
    validate(model);
    model.kind = body_kind(model); // Guessed once, so that no later change of gain can switch it
    return model;
}

std::string model_text(const Model& model, bool packed) {
    std::string text = Ordered{
        {"format", "modal"},
        {"version", version_for(model)},
        {"timebase", timebase_names[static_cast<int>(model.timebase)]},
        {"rate_hz", model.rate_hz},
        {"delay_samples", model.delay_samples},
        {"fundamental_hz", model.fundamental_hz},
        {"inputs", model.inputs()},
        {"outputs",
         model.outputs()}}.dump();
    text.pop_back();
    if (body_kind(model) != guess_body_kind(model)) // So a file of an earlier release is written back as it was
        text += words(R"(,"body":")", kind_names[static_cast<int>(model.kind)], '"');
    // A line for each entry, so that the file can be read and compared.
    const auto add_list = [&](const char* name, Index entries, const auto& entry) {
        text += words(",\n\"", name, "\":[");
        for (Index k = 0; k < entries; ++k)
            text += (k == 0 ? "\n" : ",\n") + entry(k).dump();
        text += "]";
    };
    ShapeTables tables;
    add_list("modes", model.modes(), [&](Index k) {
        Ordered mode = to_json(model.poles[k]);
        mode["in"] = rows_to_json(model.input_gains.row(k))[0];
        mode["out"] = rows_to_json(model.output_gains.row(k))[0];
        if (!model.shapes.empty())
            mode["shape"] = tables.shape_json(model.shapes[k]);
        return mode;
    });
    add_list("blocks", count(model.blocks), [&](Index k) {
        const Block& block = model.blocks[k];
        Ordered json = to_json(block.pole);
        json.update({{"a", rows_to_json(block.a)},
                     {"b", rows_to_json(block.b)},
                     {"c", rows_to_json(block.c)},
                     {"shape", tables.shape_json(block.shape)}});
        return json;
    });
    add_list("fir", count(model.fir), [&](Index k) { return rows_to_json(model.fir[k]); });
    add_list("loops", count(model.loops), [&](Index k) {
        const Loop& loop = model.loops[k];
        Ordered json{{"freq_hz", loop.freq_hz}, {"stiffness", loop.stiffness}, {"odd", loop.odd}};
        for (const Partial& partial : loop.partials)
            json["partials"].push_back({{"number", partial.number},
                                        {"decay_per_s", partial.decay_per_s},
                                        {"gain", complex_json(partial.gain)}});
        return json;
    });
    if (!model.attacks.empty())
        add_list("attacks", count(model.attacks), [&](Index k) { return to_json(model.attacks[k], packed); });
    for (const auto& [name, entries] : {std::pair("surfaces", &tables.surfaces_json), {"joins", &tables.joins_json}})
        if (!entries->empty())
            add_list(name, count(*entries), [list = entries](Index k) { return (*list)[k]; });
    return text + "}\n";
}

} // namespace native

std::string native_text(const Model& model) {
    return native::model_text(model, false);
}

Model parse_native(std::string_view text) {
    const Json json = parse_json(text);
    return native::is_instrument(json) ? *middle_model(native::to_instrument(json)) : native::to_model(json);
}

} // namespace modal
