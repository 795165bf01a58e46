// A program written against the names that version 1.1 offered beyond those of 1.0. It must build against every later
// release's installed headers, and pass. Add to it only what also builds against that version, and change nothing.
#include <modal/base/large.hpp>
#include <modal/design/mesh.hpp>
#include <modal/design/setup.hpp>
#include <modal/design/shapes.hpp>
#include <modal/dsp/bank.hpp>
#include <modal/dsp/contact.hpp>
#include <modal/dsp/delay_loop.hpp>
#include <modal/dsp/render.hpp>
#include <modal/dsp/voices.hpp>
#include <modal/io/file.hpp>
#include <modal/io/mesh_file.hpp>
#include <modal/io/response_file.hpp>
#include <modal/io/setup_file.hpp>
#include <modal/io/sound_file.hpp>
#include <modal/io/text.hpp>
#include <modal/model/registry.hpp>

#include <iostream>

namespace names {
using modal::ContactKind, modal::ContactSettings, modal::Felt, modal::Hammer, modal::Touch, modal::most_obstacles,
    modal::is_sustained, modal::has_masses, modal::Level, modal::mallet_width_s, modal::PreparedModel;
using modal::Mesh, modal::Surface, modal::place, modal::SolidSpec, modal::Material, modal::make_solid, modal::revolve,
    modal::fill_outline, modal::make_bar, modal::diagonalize_lowest, modal::SystemSetup, modal::FilterSetup;
using modal::read_measurement, modal::read_setup, modal::parse_sound, modal::read_mesh, modal::read_file,
    modal::write_file, modal::decode_text, modal::parse_number, modal::run_in_background, modal::share_large,
    modal::render_impulse, modal::ModelName, modal::find_model;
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

void expect(const char* what, bool holds) {
    expect(what, holds ? 1 : 0, 1);
}

const ModelPtr tone = share(typed_model({{440, 0.5, decay_from_t60(1)}}));

double tone_at(double sample, double freq_hz = 440) {
    return 0.5 * std::pow(1000, -sample / 48000) * std::sin(two_pi * freq_hz * sample / 48000);
}

double struck_sample(Bank& bank) {
    std::vector<double> signal(64, 0);
    double* const channel = signal.data();
    bank.clear();
    bank.strike(1, 0, 9);
    bank.strike(1, 0, 2);
    bank.process(&channel, nullptr, &channel, 64);
    return signal[7];
}

void banks() {
    Bank bank;
    Player& player = bank;
    player.set_level(Level::peak);
    player.set_limit(2);
    player.set_fundamental_hz(880);
    const PreparedPtr prepared = prepare_model(tone, 44100);
    bank.swap_in(prepared);
    expect("swap_in", struck_sample(bank), tone_at(5, 880));

    Bank other;
    const std::function<Bank::Ready()> prepare = other.preparer(tone);
    const Bank::Ready ready = prepare();
    other.take_ready(ready);
    expect("take_ready", struck_sample(other), tone_at(5));
    expect("Ready", ready.model->model == tone && other.model() == tone && !other.rigid());
    bank.take_ready(ready);
    expect("another's Ready", struck_sample(bank), tone_at(5, 880));
    bank.take_ready({prepared, nullptr});
    expect("a bare Ready", struck_sample(bank), tone_at(5, 880));
}

void voices() {
    Voices keys(4, 1, false, best_kernel());
    keys.set_even(false);
    keys.set_track(0);
    keys.set_hardness(1, 1);
    keys.set_model(tone, Voices::Keys{60, 90});
    keys.note(81, 127, 2);
    expect("sounding", keys.sounding() == 1 && keys.channels() == 1 && keys.model() == tone);
    std::vector<float> signal(64, 0);
    float* const channel = signal.data();
    keys.process(channel, &channel, 64);
    expect("Voices", signal[7], Voices::headroom * tone_at(5, 880));
    keys.set_sustain(true);
    keys.bend(1, 81);
    keys.set_spread(0.5);
    keys.set_release_t60_s(1);
    keys.set_contact(ContactKind::bow);
    keys.set_motion(0.5);
    keys.set_pressure(0.5, 70);
    keys.note(70, 100);
    keys.release_all();
    keys.forget_zones();
    keys.set_contact({});
    expect("two keys", keys.sounding() == 2);
    keys.clear();
    expect("clear", keys.sounding() == 0);
}

void contacts() {
    Contact contact(ContactKind::pluck, 1);
    contact.prepare(44100);
    contact.set_model(share(make_bore({{0, 0.01}, {0.5, 0.01}}, 8)));
    ContactSettings settings = contact.contact();
    settings.kind = ContactKind::hammer;
    settings.obstacles[1] = Touch{0.5, {0.3}};
    contact.set_contact(settings);
    contact.set_position(Side::input, std::nullopt, {0.2});
    contact.strike(1);
    std::vector<double> silence(512, 0);
    std::vector<double> sound(512);
    contact.process(std::array<const double*, 4>{silence.data(), silence.data(), silence.data(), silence.data()}.data(),
                    std::array{sound.data(), sound.data()}.data(), 512);
    expect("Contact", contact.sounding() && contact.energy() > 0 && contact.model() != nullptr);

    DelayLoop loop;
    loop.overrule_freq_hz(330);
    expect("describe", loop.describe().find("330 Hz") == 0);
}

} // namespace

int main() {
    banks();
    voices();
    contacts();
    return failures;
}
