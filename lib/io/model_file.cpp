#include "model_file.hpp"

#include "../design/real_forms.hpp"
#include "../dsp/render.hpp"
#include "../model/sampling.hpp"
#include "file.hpp"
#include "formats/mat_file.hpp"
#include "formats/modes.hpp"
#include "formats/native.hpp"
#include "formats/uff.hpp"
#include "instrument_file.hpp"
#include "sample_library.hpp"
#include "sound_file.hpp"
#include "text.hpp"

#include <algorithm>

namespace modal {
namespace {

/// What a format can hold beside the modes of one input and output.
struct Capacity {
    bool ports = false;
    bool fir = false;
    bool blocks = false;
};

std::string left_out(const Model& model, Capacity capacity) {
    std::string text;
    const auto add = [&](bool lost, const char* what) {
        if (lost)
            text += words(text.empty() ? "" : ", ", what);
    };
    add(!capacity.ports && model.inputs() > 1, "all inputs but the first");
    add(!capacity.ports && model.outputs() > 1, "all outputs but the first");
    add(!capacity.fir && (!model.fir.empty() || model.delay_samples > 0 || model.timebase == Timebase::continuous),
        "the FIR branch");
    add(!capacity.blocks && !model.blocks.empty(), "the coupled blocks");
    add(has_shapes(model), "the mode shapes");
    add(!model.attacks.empty(), "the attack");
    add(model.fundamental_hz > 0, "the named fundamental");
    return text;
}

void write_state_space(const std::string& path, const Model& model, double rate_hz) {
    const StateSpace system = to_state_space(model, rate_hz);
    const double step_s = system.domain == Domain::s ? 0 : 1 / own_rate_hz(model, rate_hz);
    write_mat_file(
        path,
        {{"A", system.a}, {"B", system.b}, {"C", system.c}, {"D", system.d}, {"Ts", Matrix::Constant(1, 1, step_s)}});
}

std::string write_impulse(const std::string& path, const Model& model, double rate_hz) {
    const double length_s = ringing_time_s(model);
    const double most_s =
        std::min(30.0, static_cast<double>(limits::sound_samples) / static_cast<double>(2 * model.outputs()) / rate_hz);
    const auto samples = static_cast<Index>(std::min(length_s, most_s) * rate_hz) + 64;
    write_file(path, wav_bytes({render_impulse(share(model), rate_hz, samples), rate_hz}));
    const std::string lost = model.inputs() > 1 ? "all inputs but the first" : "";
    return length_s > most_s ? words(lost, lost.empty() ? "" : ", ", "what rings after ", most_s, " s") : lost;
}

Model one_model_of(const Playable& playable) {
    return playable.model ? *playable.model : *middle_model(*playable.instrument);
}

} // namespace

Playable parse_playable(std::string_view bytes, const std::vector<std::string>& columns, Notes* notes) {
    Model model;
    if (is_mat_file(bytes))
        fail("a MAT-file holds matrices, not modes; read it with [ss2modal] or [pfe]");
    if (is_sound_file(bytes))
        fail("it is a sound, not a model; read it with [modalfit]");
    if (starts_with(bytes, "SDIF") && bytes.find_first_of(std::string_view("\0\xFF", 2)) == 4) {
        model = parse_sdif(bytes, notes);
    } else if (is_uff(bytes)) {
        model = parse_uff_modes(bytes, notes);
    } else if (const std::string text = decode_text(bytes); is_json_object(text)) {
        if (is_resonators_json(text))
            model = parse_resonators_json(text);
        else if (const Json json = parse_json(text); !native::is_instrument(json))
            model = native::to_model(json);
        else
            return {nullptr, share(native::to_instrument(json))};
    } else if (is_calculix(text)) {
        model = parse_calculix(text, notes);
    } else {
        model = columns.empty() && is_coll(text) ? parse_coll(text) : parse_mode_table(text, columns, notes);
    }
    return {share(std::move(model))};
}

Playable read_playable(const std::string& path, const std::vector<std::string>& columns, Notes* notes) {
    return in_context(path, [&] {
        if (is_sample_library(path))
            fail("it is a library of samples; read it with [modalfit], and write the instrument that comes of it");
        return parse_playable(read_file(path), columns, notes);
    });
}

Model parse_model(std::string_view bytes, const std::vector<std::string>& columns, Notes* notes) {
    return one_model_of(parse_playable(bytes, columns, notes));
}

Model read_model(const std::string& path, const std::vector<std::string>& columns, Notes* notes) {
    return one_model_of(read_playable(path, columns, notes));
}

std::string write_model(const std::string& path, const Model& model, double rate_hz) {
    return in_context(path, [&]() -> std::string {
        const std::string ending = ending_of(path);
        if (ending == ".json") {
            write_file(path, native_text(model));
            return "";
        }
        if (ending == ".wav")
            return write_impulse(path, model, rate_hz);
        const Model plain = with_loops_as_modes(model);
        if (ending == ".csv") {
            write_file(path, mode_table_text(plain, rate_hz));
            return left_out(plain, {});
        }
        if (ending == ".dsp") {
            write_file(path, faust_text(plain, rate_hz));
            return left_out(plain, {true, true, false});
        }
        if (ending == ".scd") {
            write_file(path, supercollider_text(plain, rate_hz));
            return left_out(plain, {});
        }
        if (ending != ".mat")
            fail("the ending must be .json, .csv, .dsp, .scd, .mat or .wav");
        write_state_space(path, plain, rate_hz);
        const std::string lost = left_out(plain, {true, true, true});
        const double own_hz = own_rate_hz(plain, rate_hz);
        const bool aliased = plain.timebase != Timebase::continuous &&
                             std::any_of(plain.poles.begin(), plain.poles.end(),
                                         [&](const Pole& pole) { return !is_in_band(pole.freq_hz, own_hz); });
        return aliased ? words(lost, lost.empty() ? "" : ", ", "the modes above Nyquist") : lost;
    });
}

} // namespace modal
