// The body that a keyboard's voices stand on, and the strings that the pedal frees.
#include "../resonator/workshop.hpp"
#include "voice.hpp"

namespace modal {
namespace {

/// A voice takes hold of a bridge, or lets go of it, in this time. A shorter one would be heard as a knock on the body.
constexpr double grip_s = 0.02;
/// A whole keyboard of strings at once would cost a dropout.
constexpr Index strings_in_chunk = 3;
/// A string that is not played has the model for this force of the finger.
constexpr double unplayed_force = 0.7;

} // namespace

std::function<ModePlayer::Ready()> Voices::mounting_preparer(std::function<void(Mounting&)> change) const {
    Order order;
    order.remount = std::move(change);
    return preparer_of(order);
}

void Voices::set_body(ModelPtr body) {
    carry_out(mounting_preparer([&](Mounting& mounting) { mounting.body = body; }));
}

void Voices::set_bridge(Position position) {
    carry_out(mounting_preparer([&](Mounting& mounting) { mounting.bridge = position; }));
}

void Voices::set_unison(std::vector<double> cents) {
    carry_out(mounting_preparer([&](Mounting& mounting) { mounting.unison_cents = cents; }));
}

void Voices::set_strength(double strength) {
    require_within(strength, 0, 1, "the strength");
    change_keyboard(&KeyboardSettings::strength, strength);
}

void Voices::set_mix(double mix) {
    require_within(mix, 0, 1, "the mix");
    change_keyboard(&KeyboardSettings::mix, mix);
}

void Voices::set_strings(std::optional<std::array<double, 2>> keys) {
    if (keys)
        require_strings(*keys);
    change_keyboard(&KeyboardSettings::strings, keys);
}

void Voices::after_swap(const PreparedInstrument& old) noexcept {
    Bridge* const next = instrument_->bridge.get();
    if (next == old.bridge.get())
        return;
    const bool goes_on =
        next != nullptr && old.bridge && instrument_->settings == old.settings && next->take_over(*old.bridge);
    for (Voice* voice : active_)
        if (!voice->former) {
            voice->bridge = next;
            if (const double grip = voice->grip.target(); !goes_on) {
                voice->grip = Ramp(0);
                voice->grip.go_to(grip, static_cast<Index>(grip_s * rate_hz_));
            }
        }
    drop_silent_bridges();
    if (next == nullptr)
        return;
    for (Voice* voice : active_) // The oldest is cut off, if there is no room
        voice->bridge = voice->bridge == bridges_.back().get() ? nullptr : voice->bridge;
    std::rotate(bridges_.begin(), bridges_.end() - 1, bridges_.end());
    bridges_[0] = {instrument_, next};
}

void Voices::drop_silent_bridges() noexcept {
    const auto is_over = [&](const std::shared_ptr<Bridge>& bridge) {
        return !bridge || (bridge != instrument_->bridge && !bridge->ringing() &&
                           std::none_of(active_.begin(), active_.end(),
                                        [&](const Voice* voice) { return voice->bridge == bridge.get(); }));
    };
    std::fill(std::remove_if(bridges_.begin(), bridges_.end(), is_over), bridges_.end(), nullptr);
}

void Voices::follow_bridges() noexcept {
    next_string_ = 0;
    for (const std::shared_ptr<Bridge>& bridge : bridges_) {
        const bool is_current = bridge && bridge == instrument_->bridge;
        if (is_current) {
            bridge->set_coupling(keyboard_.strength, keyboard_.mix, keyboard_.tunes);
            bridge->set_pushed(keyboard_.touched && is_sustained(contact_.kind));
        }
        if (is_current || (bridge && controls_.gain != followed_.gain))
            bridge->set_gain(headroom * controls_.gain, static_cast<Index>(controls_.ramp_s * rate_hz_));
    }
}

void Voices::fit_to_bridge(Voice& voice, Controls& controls) const noexcept {
    const PreparedModel& model = *voice.stroke.model;
    const Tuning tuning = tuning_for(controls, offset_semitones(controls, model), rate_hz_);
    const Voice::Pull wanted{voice.bridge, model.id, tuning.ratio, voice.bridge->pull()};
    if (std::exchange(voice.pull, wanted) != wanted)
        voice.pull_semitones = voice.bridge->tuning_semitones(model, tuning);
    controls.semitones += voice.pull_semitones;
    controls.gain *= voice.bridge->direct_gain();
}

bool Voices::has_strings_to_free() const noexcept {
    return sustain_ && keyboard_.strings && instrument_->bridge &&
           (*keyboard_.strings)[0] + next_string_ <= (*keyboard_.strings)[1];
}

void Voices::free_strings() noexcept {
    for (Index started = 0; started < strings_in_chunk && has_strings_to_free();) {
        const double key = (*keyboard_.strings)[0] + next_string_++;
        const auto own = std::find_if(active_.begin(), active_.end(), [&](const Voice* voice) {
            return voice->counts() && voice->key == key && !voice->former;
        });
        if (own == active_.end()) {
            if (sounding() < most_voices_) {
                press(key, unplayed_force, 0, std::nullopt, false);
                ++started;
            }
        } else if (Voice& voice = **own; voice.state == Voice::State::released) {
            voice.state = Voice::State::sustained;
            voice.played = false;
            voice.damped_nepers = 0;
            voice.grip.go_to(1, static_cast<Index>(grip_s * rate_hz_));
            tune(voice);
            ++started;
        }
    }
}

void Voices::play_on(Bridge& bridge, Index samples, double peak) noexcept {
    const auto is_on = [&](const Voice* voice) { return voice->bridge == &bridge && voice->on_bridge; };
    const auto moves = [&](const Voice* voice) {
        return is_on(voice) && (voice->body.awake() || voice->body.struck() || voice->motion.target() != 0 || peak > 0);
    };
    const bool stirs = bridge.gives_way() && (bridge.ringing() || std::any_of(active_.begin(), active_.end(), moves));
    for (Voice* voice : active_)
        if (is_on(voice) && (voice->sounds = begin_chunk(*voice, samples, peak, stirs && voice->undamped())))
            if (StringEnd* const end = voice->body.string_end(); end != nullptr)
                bridge.add(*end, voice->grip, voice->body.acting_contact());
    if (bridge.solve(samples))
        for (Index o = 0; o < bridge.sound().cols(); ++o)
            out_.col(apart_ ? o * most_voices_ : o).head(samples) += bridge.sound().col(o).head(samples);
    for (Index k = count(active_) - 1; k >= 0; --k) { // The last are still in the cache
        Voice* const voice = active_[k];
        if (!is_on(voice))
            continue;
        voice->grip.advance(samples);
        // A damped string would go on for as long as the bridge moves it.
        if (!voice->undamped())
            voice->damped_nepers += voice->body.controls().damper_per_s * static_cast<double>(samples) / rate_hz_;
        if (voice->damped_nepers > ln_1000 && voice->grip.target() > 0)
            voice->grip.go_to(0, static_cast<Index>(grip_s * rate_hz_));
        end_chunk(*voice, samples);
    }
}

double Voices::energy() const noexcept {
    double sum = 0;
    for (const Voice* voice : active_)
        sum += voice->bridge != nullptr ? voice->body.energy_on_bridge() : 0;
    for (const std::shared_ptr<Bridge>& bridge : bridges_)
        sum += bridge ? bridge->energy() : 0;
    return sum;
}

} // namespace modal
