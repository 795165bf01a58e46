// One libFuzzer target for each parser, chosen by MODAL_PARSER: the name of a folder in seeds/.
// A parser may refuse its input with an Error. Anything else that goes wrong is a fault.
#include "dsp/render.hpp"
#include "io/formats/mat_file.hpp"
#include "io/formats/meshes.hpp"
#include "io/formats/modes.hpp"
#include "io/formats/responses.hpp"
#include "io/formats/sounds.hpp"
#include "io/formats/uff.hpp"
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

using Parser = void (*)(std::string_view);

Parser chosen_parser() {
    const std::map<std::string, Parser> parsers{
        {"native", [](std::string_view bytes) { use(parse_native(bytes)); }},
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
