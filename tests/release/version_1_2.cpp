// A program written against the names that version 1.2 offered beyond those of 1.1. It must build against every later
// release's installed headers, and pass. Add to it only what also builds against that version, and change nothing.
#include <modal/design/assembly.hpp>
#include <modal/design/fit.hpp>
#include <modal/design/join.hpp>
#include <modal/design/shapes.hpp>
#include <modal/dsp/midi_reader.hpp>
#include <modal/dsp/voices.hpp>
#include <modal/io/instrument_file.hpp>
#include <modal/io/sample_library.hpp>
#include <modal/io/scala_file.hpp>
#include <modal/model/body_kind.hpp>
#include <modal/model/joined_shapes.hpp>
#include <modal/model/layer_blend.hpp>
#include <modal/model/mount.hpp>
#include <modal/model/transforms.hpp>
#include <modal/model/typed.hpp>

#include <iostream>

namespace names {
using modal::Dynamics, modal::LayerBlend, modal::KeyboardMap, modal::tuned_pitch, modal::inverse_masses, modal::Mount,
    modal::Support, modal::JoinedShapes, modal::extend, modal::Zone, modal::Layer, modal::Settings, modal::Trim;
using modal::fit_library, modal::LibraryOptions, modal::SampleRegion, modal::read_sample_map, modal::map_sample_names,
    modal::read_playable, modal::write_instrument, modal::read_scale, modal::parse_keyboard_map, modal::middle_model,
    modal::find_instrument;
} // namespace names

using namespace modal;

namespace {

int failures = 0;

void expect(const char* what, double value, double truth, double tolerance = 1e-6) {
    if (!(std::abs(value - truth) <= tolerance)) {
        std::cout << what << " is " << value << ", not " << truth << '\n';
        ++failures;
    }
}

const ModelPtr tone = share(typed_model({{440, 0.5, 0.25}}));

void instruments() {
    Instrument instrument{{Zone{KeyRange{}, {Layer{{tone}}}}}};
    instrument.settings.controls.even = Even::off;
    instrument.settings.controls.track = 0;
    instrument.settings.keyboard.hardness = {1, 1};
    instrument.scale = std::make_shared<const Scale>(Scale{parse_scale("Fifths\n2\n3/2\n2/1\n")});

    Voices keys(4);
    const Voices::Ready ready = keys.instrument_preparer(parse_playable(instrument_text(instrument)).instrument)();
    keys.take_ready(ready);
    keys.collect();
    MidiReader midi(keys);
    midi.set_mpe(15);
    for (const int byte : {0x91, 61, 127})
        midi.take(static_cast<std::uint8_t>(byte));
    std::vector<double> signal(64, 0);
    double* const channel = signal.data();
    keys.process(channel, &channel, 64);
    const double time_s = 5.0 / 48000;
    expect("a tuned note", signal[5],
           Voices::headroom * 0.5 * std::exp(-0.25 * time_s) * std::sin(two_pi * 1.5 * 261.6255653 * time_s));

    keys.set_body(tone);
    keys.set_bridge({0.3});
    keys.set_unison({-1, 1});
    keys.set_strength(0.3);
    keys.set_mix(0.5);
    keys.set_tuning_to_body(false);
    keys.set_strings(std::array<double, 2>{40, 50});
    keys.set_scale(nullptr);
    keys.set_half_pedal(true);
    keys.set_pedal(0.5);
    keys.set_motor(5, 0.5);
    keys.set_live(false);
    keys.set_legato(true);
    keys.set_variation(0.25);
    keys.set_seed(7);
    keys.set_contact_settings(keys.contact());
    keys.bend(1, Voices::Target{std::nullopt, 1});
    keys.lift({});
    expect("instrument", keys.instrument().settings.keyboard.motor_hz, 5);
}

void joins() {
    // A string that is pinned in the middle sounds its octave.
    const Model string = make_body({Body::string, 100, 40, {}});
    expect("body_kind", body_kind(string) == BodyKind::string ? 1 : 0, 1);
    JoinSettings settings;
    settings.on_model[0] = Attachment{AttachmentKind::spring, 1, {0.5}};
    const Joined joined = join(string, nullptr, settings);
    expect("join", joined.model.poles[0].freq_hz, 200, 0.1);

    // A mass of 1 on a spring of 9, with a further spring of 16.
    const AssemblyModes modes(Assembly{ComplexVector::Constant(1, Complex(0, 3)), Matrix::Ones(1, 1),
                                       Matrix::Constant(1, 1, 16), Matrix::Zero(1, 1)});
    expect("AssemblyModes", modes.pole(0).imag(), 5);
}

void libraries() {
    const auto as_it_is = [](const std::string& name) { return name; };
    const SampleMap map = parse_sfz("<region> sample=a.wav key=c4 tune=10", SfzFiles{"a.sfz", as_it_is, as_it_is});
    expect("parse_sfz", map.regions[0].root_key.value_or(0) + map.regions[0].cents / 100, 60.1);
}

} // namespace

int main() {
    instruments();
    joins();
    libraries();
    return failures;
}
