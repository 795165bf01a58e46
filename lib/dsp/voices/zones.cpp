// The models of a keyboard, and the settings that may allocate or throw.
#include "../../model/typed.hpp"
#include "voice.hpp"

namespace modal {
namespace {

constexpr Index most_zones = 129;

Index checked_voices(Index voices) {
    if (voices < 1 || voices > limits::voices)
        fail("the number of voices must be from 1 to the limit of ", limits::voices);
    return voices;
}

template <class Sounder>
void take_positions(Sounder& sounder, const Ports& ports) {
    for (const Side side : {Side::input, Side::output})
        for (Index port = 0; port < count(ports.on(side)); ++port)
            if (const std::optional<Position>& position = ports.on(side)[port])
                sounder.set_position(side, port, *position);
}

} // namespace

Voices::Voices(Index voices, Index outputs, bool apart, const Kernel& kernel)
    : kernel_(&kernel), voices_(checked_voices(voices)), apart_(apart), ports_(make_ports(1, outputs)),
      out_(Chunks::Zero(chunk_samples, outputs * (apart ? voices : 1))) {
    controls_.even = true;
    controls_.track = 0.5;
    controls_.limit = 1;
}

Voices::~Voices() = default;

void Voices::load(Zone& zone, ModelPtr model, double rate_hz) {
    const PreparedPtr prepared = prepare_model(model, rate_hz);
    // A stolen voice fades out beside the one that has its place.
    const auto keys = static_cast<Index>(std::min(zone.keys.high - zone.keys.low + 1, static_cast<double>(voices_)));
    if (keys * prepared->sampled.modes() > limits::voice_modes)
        fail(keys, " voices of ", prepared->sampled.modes(), " modes pass the limit of ", limits::voice_modes,
             " in all; use fewer voices, or [modes strongest]");
    if (zone.voices.empty()) {
        const auto commons = zone.commons = std::make_shared<Commons>(*kernel_);
        for (Index k = 0; k < 2 * keys + 2; ++k) {
            Voice& voice = zone.voices.emplace_back(zone, count(ports_.outputs), *kernel_, commons);
            take_positions(voice.resonator, ports_);
        }
    }
    for (Voice& voice : zone.voices)
        voice.resonator.load(prepared, rate_hz == rate_hz_);
    zone.model = std::move(model);
    zone.prepared = prepared;
    give_bodies(zone);
}

void Voices::give_bodies(Zone& zone) {
    ContactSettings settings;
    for (Voice& voice : zone.voices) {
        if (contact_ && !voice.body) {
            auto body = std::make_unique<TouchedBody>(count(ports_.outputs), *kernel_, zone.commons);
            take_positions(*body, ports_);
            voice.body = std::move(body);
        }
        if (!voice.body)
            continue;
        settings.kind = contact_.value_or(voice.body->contact().kind);
        voice.body->set_contact(settings);
        voice.body->load(zone.prepared);
    }
}

void Voices::set_contact(std::optional<ContactKind> kind) {
    contact_ = kind;
    for (Zone& zone : zones_)
        give_bodies(zone);
}

void Voices::prepare(double rate_hz) {
    require_rate(rate_hz);
    for (Zone& zone : zones_)
        if (rate_hz != rate_hz_)
            load(zone, zone.model, rate_hz);
    rate_hz_ = rate_hz;
}

void Voices::set_model(ModelPtr model, Keys keys) {
    if (!(keys.low <= keys.high))
        fail("the low key of a zone must not be above its high key");
    zones_.remove_if([&](const Zone& zone) {
        return zone.forgotten &&
               std::none_of(active_.begin(), active_.end(), [&](const Voice* voice) { return voice->zone == &zone; });
    });
    const bool for_all = keys.low == -infinity;
    std::list<Zone> one;
    auto zone = std::find_if(zones_.begin(), zones_.end(),
                             [&](const Zone& old) { return old.keys.low == keys.low && old.keys.high == keys.high; });
    if (zone == zones_.end()) {
        if (count(zones_) == most_zones)
            fail("there are more zones than the limit of ", most_zones - 1, "; 'zone' alone forgets them");
        active_.reserve((zones_.size() + 1) * (2 * voices_ + 2));
        load(one.emplace_back(Zone{keys}), model, rate_hz_);
    } else {
        load(*zone, model, rate_hz_);
        one.splice(one.end(), zones_, zone);
    }
    one.front().forgotten = false;
    for (Zone& old : zones_)
        old.forgotten = old.forgotten || (!for_all && old.keys.low >= keys.low && old.keys.high <= keys.high);
    zones_.splice(for_all ? zones_.end() : zones_.begin(), one);
    last_model_ = std::move(model);
    follow_controls();
}

void Voices::forget_zones() {
    for (Zone& zone : zones_)
        zone.forgotten = zone.keys.low != -infinity;
}

void Voices::set_position(Side side, std::optional<Index> port, Position position) {
    move_ports(ports_, side, port, position);
    for (Zone& zone : zones_)
        for (Voice& voice : zone.voices) {
            voice.resonator.set_position(side, port, position);
            if (voice.body)
                voice.body->set_position(side, port, position);
        }
}

void Voices::set_hardness(double softest, double hardest) {
    mallet_width_s(softest);
    mallet_width_s(hardest);
    hardness_ = {softest, hardest};
}

void Voices::set_release_t60_s(double t60_s) {
    change(release_per_s_, std::min(decay_from_t60(t60_s), 1e9));
}

void Voices::set_spread(double amount) {
    if (!(amount >= 0 && amount <= 1))
        fail("the spread must be from 0 to 1");
    spread_.go_to(amount, active_.empty() ? 0 : static_cast<Index>(controls_.ramp_s * rate_hz_));
}

} // namespace modal
