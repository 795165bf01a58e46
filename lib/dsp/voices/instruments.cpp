// How a keyboard goes from one instrument to the next, and says what it has.
#include "../resonator/workshop.hpp"
#include "voice.hpp"

namespace modal {
namespace {

void take_positions(const Ports& saved, Ports& own) noexcept {
    for (const Side side : {Side::input, Side::output})
        for (Index port = 0; port < count(own.on(side)); ++port) {
            const Index partner = Ports::partner(port, count(saved.on(side)));
            own.on(side)[port] = partner >= 0 ? saved.on(side)[partner] : std::nullopt;
        }
}

} // namespace

std::function<ModePlayer::Ready()> Voices::instrument_preparer(InstrumentPtr instrument) const {
    if (!instrument)
        fail("there is no instrument to play");
    Order order;
    order.contacts = instrument->settings.keyboard.touched ? count_contacts(instrument->settings.contact) : 0;
    order.instrument = std::move(instrument);
    return preparer_of(order);
}

std::function<ModePlayer::Ready()> Voices::scale_preparer(ScalePtr scale) const {
    if (scale)
        validate(*scale);
    Order order;
    order.scale = std::move(scale);
    return preparer_of(order);
}

Instrument Voices::instrument() const {
    Instrument whole{
        {}, {given_controls_, given_keyboard_, given_contact_, given_ports_}, given_->scale, given_->mounting};
    for (const PreparedZone& zone : given_->zones)
        whole.zones.push_back(zone.layers->zone());
    return whole;
}

void Voices::note_given(const PreparedInstrument& next) noexcept {
    if (!next.settings || next.settings == given_->settings)
        return;
    given_controls_ = next.settings->controls;
    given_keyboard_ = next.settings->keyboard;
    given_contact_ = next.settings->contact;
    take_positions(next.settings->ports, given_ports_);
}

void Voices::before_swap(const PreparedInstrument& next) noexcept {
    const bool is_new = next.settings && next.settings != instrument_->settings;
    for (Voice* voice : active_) {
        if (voice->state == Voice::State::idle)
            continue;
        if (is_new && !voice->former) {
            take_up_settings(*voice);
            voice->spread = spread_.target();
            voice->former = true;
            voice->body.keep_positions();
        }
        const auto still_plays = [&](const PreparedZone& zone) {
            return zone.model->model == voice->body.zone()->model->model;
        };
        voice->pinned = voice->pinned || is_new ||
                        (!keyboard_.live && std::none_of(next.zones.begin(), next.zones.end(), still_plays));
    }
    if (!is_new)
        return;
    controls_ = followed_ = next.settings->controls;
    keyboard_ = next.settings->keyboard;
    contact_ = next.settings->contact;
    take_positions(next.settings->ports, stage_.ports);
    stage_.ports.tilt_db_per_octave = controls_.tilt_db_per_octave;
    workshop_->expect(controls_, stage_.ports);
    spread_ = Ramp(keyboard_.spread);
    restart_variation();
}

} // namespace modal
