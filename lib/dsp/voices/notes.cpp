// A keyboard's keys and pedal, and which voice plays which note.
#include "voice.hpp"

namespace modal {
namespace {

/// A shorter fade would smear the partials of a low note.
constexpr double steal_s = 0.06;

} // namespace

Index Voices::sounding() const noexcept {
    return std::count_if(active_.begin(), active_.end(), std::mem_fn(&Voice::counts));
}

void Voices::end(Voice& voice) noexcept {
    voice.state = Voice::State::idle;
    voice.stale = voice.reloads = false;
    voice.body.unload();
}

Voices::Voice& Voices::take_voice() noexcept {
    // A note that has hardly begun has no level yet, so those go last, and the oldest of them first.
    const auto worth = [&](const Voice* voice) {
        const bool young = static_cast<double>(voice->age_samples) < 0.03 * rate_hz_;
        return std::tuple(!voice->counts(), young, young ? 0 : voice->height, voice->undamped(), -voice->age_samples);
    };
    if (sounding() == most_voices_) {
        Voice& quietest = **std::min_element(active_.begin(), active_.end(),
                                             [&](const Voice* a, const Voice* b) { return worth(a) < worth(b); });
        quietest.state = Voice::State::stolen;
        quietest.fade.go_to(0, quietest.age_samples > 0 ? static_cast<Index>(steal_s * rate_hz_) : 0);
    }
    std::array<bool, limits::voices> used{};
    for (const Voice* voice : active_)
        used[voice->channel] = used[voice->channel] || voice->counts();
    // Only if none is idle is one cut off: the faintest of those that fade out.
    const auto use = [](const std::unique_ptr<Voice>& voice) {
        return voice->state == Voice::State::idle ? -1 : voice->counts() ? infinity : voice->loudness();
    };
    Voice& voice = **std::min_element(voices_.begin(), voices_.end(),
                                      [&](const auto& a, const auto& b) { return use(a) < use(b); });
    if (std::find(active_.begin(), active_.end(), &voice) == active_.end())
        active_.push_back(&voice);
    end(voice);
    voice.touched = touched_;
    voice.motion = Ramp(0);
    voice.pressure = Ramp(pressure_);
    voice.channel = std::find(used.begin(), used.end(), false) - used.begin();
    voice.height = 0;
    voice.drive = Ramp(0);
    voice.fade = Ramp(1);
    return voice;
}

void Voices::start(double key, double amplitude, double hardness, Index delay_samples) noexcept {
    const ZonePtr zone = zone_of(key);
    if (!zone || !(std::abs(amplitude) < 1e30))
        return;
    const auto same = std::find_if(active_.begin(), active_.end(), [&](const Voice* voice) {
        return voice->counts() && voice->key == key && voice->body.zone()->keys == zone->keys &&
               voice->touched == touched_;
    });
    const bool again = same != active_.end(); // Taking a voice moves that end
    Voice& voice = again ? **same : take_voice();
    voice.state = Voice::State::held;
    voice.key = key;
    voice.bend_semitones = 0;
    voice.age_samples = again ? 1 : 0;
    const double force = std::sqrt(std::min(1.0, std::abs(amplitude)));
    voice.own_motion = motion_.value_or(contact_.kind == ContactKind::bow ? force
                                        : is_sustained(contact_.kind)     ? 0.45 + 0.35 * force
                                                                          : 0);
    voice.own_pressure = pressure_;
    tune(voice);
    voice.stale = false;
    if ((std::exchange(voice.reloads, false) || !again) && !load(voice, zone))
        return end(voice);
    if (!voice.touched && voice.body.gliding(0)) // The damper must be off before the strike
        voice.body.settle();
    voice.body.strike({amplitude, 0, delay_samples, mallet_width_s(std::clamp(hardness, 0.0, 1.0)), controls_.even});
}

template <class Which>
void Voices::release(const Which& which) noexcept {
    for (Voice* voice : active_)
        if (which(*voice)) {
            voice->state = Voice::State::released;
            voice->stale = true;
        }
    renew_stale(false);
}

void Voices::note(double key, double velocity, Index delay_samples) noexcept {
    if (!(std::abs(key) <= 1000))
        return;
    const double force = std::min(velocity, 127.0) / 127;
    const auto press = [this, key, force, delay_samples](const Event&, Index sample) {
        start(key, force * force, hardness_[0] + (hardness_[1] - hardness_[0]) * std::max(0.0, force * 127 - 1) / 126,
              sample + delay_samples);
    };
    if (force > 0)
        return post(Event::of(Event::Kind::note, press));
    post_timed([this, key] {
        for (Voice* voice : active_)
            if (voice->key == key && voice->state == Voice::State::held) {
                voice->state = sustain_ ? Voice::State::sustained : Voice::State::released;
                tune(*voice);
            }
    });
}

void Voices::strike(double amplitude, Index input, Index delay_samples) noexcept {
    const auto press = [this, amplitude, delay_samples](const Event&, Index sample) {
        const double own_hz = instrument_->last_set->fundamental_hz;
        const double freq_hz = controls_.fundamental_hz > 0 ? controls_.fundamental_hz : own_hz > 0 ? own_hz : 440;
        start(69 + 12 * std::log2(freq_hz / 440), amplitude, hardness_[1], sample + delay_samples);
    };
    if (input == 0)
        post(Event::of(Event::Kind::note, press));
}

void Voices::set_sustain(bool down) noexcept {
    post_timed([this, down] {
        sustain_ = down;
        if (!down)
            release([](const Voice& voice) { return voice.state == Voice::State::sustained; });
    });
}

void Voices::release_all() noexcept {
    post_timed([this] { release(std::mem_fn(&Voice::undamped)); });
}

void Voices::bend(double semitones, std::optional<double> key) noexcept {
    if (!(std::abs(semitones) <= 240))
        return;
    post_timed([this, semitones, key] {
        if (!key) {
            bend_semitones_ = semitones;
            return follow_settings();
        }
        for (Voice* voice : active_)
            if (voice->key == key && voice->counts()) {
                voice->bend_semitones = semitones;
                tune(*voice);
            }
    });
}

void Voices::set_motion(double motion, std::optional<double> key) noexcept {
    post_timed([this, motion, key] {
        motion_ = key ? motion_ : motion;
        for (Voice* voice : active_)
            if (key.value_or(voice->key) == voice->key) {
                voice->own_motion = motion;
                steer(*voice);
            }
    });
}

void Voices::set_pressure(double pressure, std::optional<double> key) noexcept {
    post_timed([this, pressure, key] {
        pressure_ = key ? pressure_ : pressure;
        for (Voice* voice : active_)
            if (key.value_or(voice->key) == voice->key) {
                voice->own_pressure = pressure;
                steer(*voice);
            }
    });
}

void Voices::silence() noexcept {
    for (Voice* voice : active_)
        end(*voice);
    active_.clear();
    spread_.finish();
}

} // namespace modal
