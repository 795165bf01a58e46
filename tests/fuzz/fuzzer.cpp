// One libFuzzer target for each parser, chosen by MODAL_PARSER: the name of a folder in seeds/.
// A parser may refuse its input with an Error. Anything else that goes wrong is a fault.
#include "dsp/render.hpp"
#include "dsp/voices.hpp"
#include "io/formats/mat_file.hpp"
#include "io/formats/meshes.hpp"
#include "io/formats/modes.hpp"
#include "io/formats/responses.hpp"
#include "io/formats/sounds.hpp"
#include "io/formats/uff.hpp"
#include "io/instrument_file.hpp"
#include "io/sample_library.hpp"
#include "io/scala_file.hpp"
#include "io/sound_file.hpp"

#include <cstdint>
#include <cstdlib>

using namespace modal;

namespace {

/// Whatever is accepted must also play, and survive being saved.
void use(Model model) {
    const ModelPtr shared = share(std::move(model));
    if (native_text(parse_native(native_text(*shared))) != native_text(*shared))
        std::abort();
    if (shared->rate_hz == 0 || shared->rate_hz > 8000) // Far lower rates only take long
        if (!render_impulse(shared, 48000, 128).allFinite())
            std::abort();
}

/// The checksums of a zip archive would stop any change, so here the bytes are each file of the package.
void parse_unpacked_3mf(std::string_view bytes) {
    const std::string relationships = R"(<Relationship Target="/model" Type="/3dmodel"/>)";
    parse_3mf([&](const std::string& name) { return name == "_rels/.rels" ? relationships : std::string(bytes); },
              nullptr);
}

void use(const InstrumentPtr& instrument) {
    const std::string text = instrument_text(*instrument);
    if (instrument_text(*parse_playable(text).instrument) != text)
        std::abort();
    for (const ModelPtr& model : models_of(*instrument))
        if (model->rate_hz > 0 && model->rate_hz <= 8000)
            return;
    Voices voices(2);
    voices.set_instrument(instrument);
    voices.note(60, 60);
    voices.note(62, 127);
    Vector sound = Vector::Zero(128);
    double* const channel = sound.data();
    voices.process(channel, &channel, sound.size());
    if (!sound.allFinite())
        std::abort();
}

void use(const Scale& scale) {
    validate(scale);
    for (const double key : {-1000.0, 0.0, 60.5, 1000.0})
        if (std::isnan(tuned_pitch(scale, key).value_or(0)))
            std::abort();
}

/// Whatever it includes is the second half of itself.
void parse_sfz_with_includes(std::string_view bytes) {
    parse_sfz(bytes, {"own", [](const std::string& name) { return name; },
                      [&](const std::string&) { return std::string(bytes.substr(bytes.size() / 2)); }});
}

void parse_names(std::string_view bytes) {
    std::vector<std::string> names(1);
    for (const char letter : bytes)
        letter == '\n' ? static_cast<void>(names.emplace_back()) : names.back().push_back(letter);
    map_sample_names(names);
}

using Parser = void (*)(std::string_view);

Parser chosen_parser() {
    const std::map<std::string, Parser> parsers{
        {"native", [](std::string_view bytes) { use(parse_native(bytes)); }},
        {"instrument",
         [](std::string_view bytes) {
             if (const Playable playable = parse_playable(bytes); playable.instrument)
                 use(playable.instrument);
         }},
        {"sfz", parse_sfz_with_includes},
        {"names", parse_names},
        {"scale", [](std::string_view bytes) { use(Scale{parse_scale(bytes)}); }},
        {"keyboard_map",
         [](std::string_view bytes) {
             use(Scale{{200, 700, 1200}, parse_keyboard_map(bytes)});
         }},
        {"sdif", [](std::string_view bytes) { use(parse_sdif(bytes)); }},
        {"coll",
         [](std::string_view bytes) { use(is_coll(bytes) ? parse_coll(decode_text(bytes)) : parse_coll(bytes)); }},
        {"table",
         [](std::string_view bytes) {
             bytes.size() % 2 == 0 ? use(parse_model(bytes)) : static_cast<void>(parse_response(bytes));
         }},
        {"resonators", [](std::string_view bytes) { use(parse_resonators_json(bytes)); }},
        {"touchstone", [](std::string_view bytes) { parse_touchstone(bytes, {}); }},
        {"ltspice", [](std::string_view bytes) { parse_ltspice(bytes, {}); }},
        {"sound", [](std::string_view bytes) { parse_plain_sound(bytes, nullptr); }},
        {"flac", [](std::string_view bytes) { parse_flac(bytes, nullptr); }},
        {"mesh", [](std::string_view bytes) { parse_mesh(bytes); }},
        {"3mf", parse_unpacked_3mf},
        {"rew", [](std::string_view bytes) { parse_rew_impulse(bytes); }},
        {"uff",
         [](std::string_view bytes) {
             bytes.size() % 2 == 0 ? use(parse_uff_modes(bytes, nullptr))
                                   : static_cast<void>(parse_uff_function(bytes, {}));
         }},
        {"matrix",
         [](std::string_view bytes) {
             is_mat_file(bytes) ? require_whole_mat_file(bytes) : static_cast<void>(parse_variable(bytes, "A", true));
         }},
        {"variables",
         [](std::string_view bytes) {
             Variables variables({"A", "B", "p", "dt"});
             parse_variables(bytes, variables);
         }},
    };
    const char* const name = std::getenv("MODAL_PARSER");
    return parsers.at(name != nullptr ? name : "table");
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const Parser parser = chosen_parser();
    try {
        parser({reinterpret_cast<const char*>(data), size});
    } catch (const Error&) {
        return 0;
    }
    return 0;
}
