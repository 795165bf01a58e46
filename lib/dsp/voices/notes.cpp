// A keyboard's keys and pedal, and which voice plays which note.
#include "voice.hpp"

namespace modal {
namespace {

/// A shorter fade would smear the partials of a low note.
constexpr double steal_s = 0.06;
/// At the most variation, a note differs by up to this much. More sounds careless rather than alive.
constexpr double varied_level_db = 2;
constexpr double varied_hardness = 0.15;
constexpr double varied_position = 0.25;
constexpr double varied_tilt_db = 1.5;
/// With half pedalling, the dampers begin to lift at the one depth, and are clear of the strings at the other.
constexpr double lifting_depth = 0.25;
constexpr double clear_depth = 0.75;

} // namespace

Index Voices::sounding() const noexcept {
    return std::count_if(active_.begin(), active_.end(), std::mem_fn(&Voice::counts));
}

void Voices::end(Voice& voice) noexcept {
    voice.state = Voice::State::idle;
    voice.stale = voice.reloads = voice.pinned = voice.former = false;
    voice.bridge = nullptr;
    voice.body.unload();
    next_string_ = 0; // A string may have waited for it
}

Voices::Voice& Voices::take_voice() noexcept {
    // A note that has hardly begun has no level yet, so those go last, and the oldest of them first.
    const auto worth = [&](const Voice* voice) {
        const bool young = voice->played && static_cast<double>(voice->age_samples) < 0.03 * rate_hz_;
        return std::tuple(!voice->counts(), young, young ? 0 : voice->height, voice->undamped(), -voice->age_samples);
    };
    if (sounding() == most_voices_) {
        Voice& quietest = **std::min_element(active_.begin(), active_.end(),
                                             [&](const Voice* a, const Voice* b) { return worth(a) < worth(b); });
        quietest.state = Voice::State::stolen;
        for (Ramp* ramp : {&quietest.fade, &quietest.grip})
            ramp->go_to(0, quietest.age_samples > 0 ? static_cast<Index>(steal_s * rate_hz_) : 0);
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
    voice.touched = keyboard_.touched;
    voice.bridge = instrument_->bridge.get();
    voice.motion = Ramp(0);
    voice.channel = std::find(used.begin(), used.end(), false) - used.begin();
    voice.height = 0;
    voice.drive = Ramp(0);
    voice.fade = Ramp(1);
    voice.motor_turns = motor_turns_;
    voice.motor_depth = Ramp(0);
    return voice;
}

void Voices::restart_variation() noexcept {
    random_.seed(keyboard_.seed);
    turns_ = {};
}

double Voices::draw() noexcept {
    return keyboard_.vary > 0 ? keyboard_.vary * (static_cast<double>(random_()) / 2147483648.0 - 1) : 0;
}

void Voices::start(const Note& note) noexcept {
    const double force = std::sqrt(std::min(1.0, std::abs(note.amplitude)));
    const ZonePtr zone = zone_of(note.key, 127 * force, note.pitch);
    if (!zone || !(std::abs(note.amplitude) < 1e30))
        return;
    const Index turn =
        keyboard_.vary > 0 && note.played ? turns_[static_cast<Index>(std::clamp(note.key, 0.0, 127.0))]++ : 0;
    const Stroke stroke = zone->layers->stroke(127 * force, turn, keyboard_.touched);
    const double pitch = note.pitch.value_or(note.key);
    // Another layer or take would change what rings, so it gets a voice of its own.
    const auto same = std::find_if(active_.begin(), active_.end(), [&](const Voice* voice) {
        return voice->counts() && voice->key == note.key && voice->pitch == pitch &&
               (voice->midi_channel == note.channel || !voice->played) && voice->body.zone()->keys == zone->keys &&
               voice->touched == keyboard_.touched && !voice->pinned &&
               (zone->layers->has_one_model() || voice->stroke.model == stroke.model || !voice->played);
    });
    Voice* const slurred = note.played ? voice_to_slur(note.channel) : nullptr;
    const bool again = slurred != nullptr || same != active_.end(); // Taking a voice moves that end
    Voice& voice = slurred != nullptr ? *slurred : again ? **same : take_voice();
    const Channel channel = note.channel ? channels_[*note.channel] : Channel{};
    voice.state = note.played ? Voice::State::held : Voice::State::sustained;
    voice.reloads =
        voice.reloads || (again && voice.stroke.model != stroke.model && (!voice.played || slurred != nullptr));
    voice.played = note.played;
    voice.grip = Ramp(1);
    voice.damped_nepers = 0;
    std::tie(voice.key, voice.pitch, voice.midi_channel) = std::tie(note.key, pitch, note.channel);
    std::tie(voice.stroke, voice.velocity, voice.turn) = std::tuple(stroke, 127 * force, turn);
    voice.bend_semitones = 0;
    voice.channel_semitones = channel.bend_semitones;
    voice.position_shift = note.played ? varied_position * draw() : 0;
    // A model with no mode shapes has no position to vary, so its tilt is varied instead.
    voice.varied_tilt_db =
        stroke.model->sampled.shapes.empty() ? voice.position_shift * (varied_tilt_db / varied_position) : 0;
    voice.age_samples = again ? 1 : 0;
    voice.own_motion = channel.motion.value_or(keyboard_.motion.value_or(
        contact_.kind == ContactKind::bow || (is_sustained(contact_.kind) && contact_.dynamics_db > 0) ? force
        : is_sustained(contact_.kind) ? 0.45 + 0.35 * force
                                      : 0));
    voice.own_pressure = channel.pressure.value_or(keyboard_.pressure);
    if (!again) {
        voice.pressure = Ramp(voice.own_pressure);
        voice.balance = from_db(stroke.trim.balance_db / 2);
    }
    tune(voice);
    voice.stale = false;
    if ((std::exchange(voice.reloads, false) || !again) && !load(voice, zone))
        return end(voice);
    if (note.played && slurred == nullptr)
        strike_voice(voice, note);
}

void Voices::strike_voice(Voice& voice, const Note& note) noexcept {
    if (!voice.touched && voice.body.gliding(0)) // The damper must be off before the strike
        voice.body.settle();
    double amplitude =
        note.amplitude * (voice.touched ? 1 : voice.stroke.trim.gain) * from_db(varied_level_db * draw());
    if (voice.bridge != nullptr && controls_.even != Even::off && !(voice.touched && contact_.hammer))
        amplitude *= voice.bridge->evening_gain(*voice.stroke.model, std::get<2>(voice.pull));
    // A variation that would exceed the greatest hardness is reflected back.
    const double hardness = 1 - std::abs(1 - std::clamp(note.hardness, 0.0, 1.0) - varied_hardness * draw());
    voice.body.strike({amplitude, 0, note.delay_samples,
                       mallet_width_s(std::clamp(keyboard_.vary > 0 ? hardness : note.hardness, 0.0, 1.0)),
                       controls_.even});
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

void Voices::press(double key, double force, Index delay_samples, std::optional<int> channel, bool played) noexcept {
    const std::optional<double> pitch = instrument_->scale ? tuned_pitch(*instrument_->scale, key) : std::nullopt;
    const auto [softest, hardest] = keyboard_.hardness;
    if (!instrument_->scale || (pitch && std::abs(*pitch) <= 1000))
        start({key, pitch, force * force, softest + (hardest - softest) * std::max(0.0, force * 127 - 1) / 126,
               delay_samples, channel, played});
}

void Voices::note(double key, double velocity, Index delay_samples, std::optional<int> channel) noexcept {
    if (!(std::abs(key) <= 1000) || channel.value_or(0) < 0 || channel.value_or(0) >= midi_channels)
        return;
    const double force = std::min(velocity, 127.0) / 127;
    const auto down = [this, key, force, delay_samples, channel](const Event&, Index sample) {
        hold_key({key, force, channel});
        press(key, force, sample + delay_samples, channel, true);
    };
    if (force > 0)
        post(Event::of(Event::Kind::note, down));
    else
        lift({key, channel});
}

void Voices::lift(const Target& target) noexcept {
    post_timed([this, target] {
        slur_back(target);
        for (Voice* voice : active_)
            if (voice->is_of(target) && voice->state == Voice::State::held) {
                voice->state = sustain_ ? Voice::State::sustained : Voice::State::released;
                tune(*voice);
            }
    });
}

void Voices::strike(double amplitude, Index input, Index delay_samples) noexcept {
    const auto down = [this, amplitude, delay_samples](const Event&, Index sample) {
        const double own_hz = instrument_->last_set->fundamental_hz;
        const double freq_hz = controls_.fundamental_hz > 0 ? controls_.fundamental_hz : own_hz > 0 ? own_hz : 440;
        start({key_of_hz(freq_hz), {}, amplitude, keyboard_.hardness[1], sample + delay_samples, {}});
    };
    if (input == 0)
        post(Event::of(Event::Kind::note, down));
}

void Voices::set_pedal(double depth) noexcept {
    post_timed([this, depth] {
        const bool down = sustain_ = keyboard_.half_pedal ? depth > lifting_depth : depth >= 0.5;
        // Felt that barely touches already damps much, so most of the travel is for light damping.
        const double touch = std::clamp((clear_depth - depth) / (clear_depth - lifting_depth), 0.0, 1.0);
        const double damping = keyboard_.half_pedal && down ? std::pow(touch, 3) : 0;
        if (std::exchange(pedal_damping_, damping) != damping && down) {
            for (Voice* voice : active_)
                voice->stale = voice->stale || voice->state == Voice::State::sustained;
            renew_stale(false);
        }
        next_string_ = 0;
        if (!down)
            release([](const Voice& voice) { return voice.state == Voice::State::sustained; });
    });
}

void Voices::release_all() noexcept {
    post_timed([this] {
        held_keys_.clear();
        release(std::mem_fn(&Voice::undamped));
    });
}

void Voices::bend(double semitones, const Target& target) noexcept {
    if (!(std::abs(semitones) <= 240))
        return;
    post_timed([this, semitones, target] {
        if (!target.key && !target.channel) {
            bend_semitones_ = semitones;
            return follow_settings();
        }
        if (!target.key)
            channel_of(target).bend_semitones = semitones;
        for (Voice* voice : active_)
            if (voice->is_of(target)) {
                (target.key ? voice->bend_semitones : voice->channel_semitones) = semitones;
                voice->stale = true;
            }
        renew_stale(false);
    });
}

void Voices::set_motion(double motion, const Target& target) noexcept {
    if (!std::isfinite(motion))
        return;
    if (!target.key && !target.channel)
        given_keyboard_.motion = motion;
    post_timed([this, motion, target] {
        if (!target.key && !target.channel) {
            keyboard_.motion = motion;
            for (Channel& channel : channels_)
                channel.motion.reset();
        } else if (!target.key) {
            channel_of(target).motion = motion;
        }
        steer_all(target, &Voice::own_motion, motion);
    });
}

void Voices::set_pressure(double pressure, const Target& target) noexcept {
    if (!std::isfinite(pressure))
        return;
    if (!target.key && !target.channel)
        given_keyboard_.pressure = pressure;
    post_timed([this, pressure, target] {
        if (!target.key && !target.channel) {
            keyboard_.pressure = pressure;
            for (Channel& channel : channels_)
                channel.pressure.reset();
        } else if (!target.key) {
            channel_of(target).pressure = pressure;
        }
        steer_all(target, &Voice::own_pressure, pressure);
    });
}

void Voices::steer_all(const Target& target, double Voice::*control, double value) noexcept {
    for (Voice* voice : active_)
        if (voice->is_of(target)) {
            voice->*control = value;
            steer(*voice);
        }
}

void Voices::silence() noexcept {
    for (Voice* voice : active_)
        end(*voice);
    active_.clear();
    held_keys_.clear();
    for (const std::shared_ptr<Bridge>& bridge : bridges_)
        if (bridge)
            bridge->clear();
    spread_.finish();
}

} // namespace modal
