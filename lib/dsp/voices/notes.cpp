// A keyboard's audio path.
#include "voice.hpp"

namespace modal {
namespace {

/// A shorter fade would smear the partials of a low note.
constexpr double steal_s = 0.06;
/// The keys of a piano, over which the spread fans out.
constexpr double lowest_key = 21;
constexpr double highest_key = 108;

/// From 0 to 1, with its first two derivatives 0 at both ends.
double smooth(double x) {
    return x * x * x * (10 + x * (6 * x - 15));
}

/// With equal power between the two nearest outputs.
double fanned_gain(double key, Index output, Index outputs) {
    const double place =
        std::clamp((key - lowest_key) / (highest_key - lowest_key), 0.0, 1.0) * static_cast<double>(outputs - 1);
    return std::cos(pi / 2 * std::min(1.0, std::abs(place - static_cast<double>(output))));
}

} // namespace

void Voices::steer(Voice& voice) const noexcept {
    const auto samples = static_cast<Index>(0.02 * rate_hz_);
    if (const double motion = voice.undamped() ? voice.own_motion : 0; motion != voice.motion.target())
        voice.motion.go_to(motion, samples);
    if (voice.own_pressure != voice.pressure.target())
        voice.pressure.go_to(voice.own_pressure, samples);
}

void Voices::set_motion(double motion, std::optional<double> key) noexcept {
    motion_ = key ? motion_ : motion;
    for (Voice* voice : active_)
        if (key.value_or(voice->key) == voice->key) {
            voice->own_motion = motion;
            steer(*voice);
        }
}

void Voices::set_pressure(double pressure, std::optional<double> key) noexcept {
    pressure_ = key ? pressure_ : pressure;
    for (Voice* voice : active_)
        if (key.value_or(voice->key) == voice->key) {
            voice->own_pressure = pressure;
            steer(*voice);
        }
}

void Voices::tune(Voice& voice) const noexcept {
    Controls controls = controls_;
    controls.gain *= headroom;
    controls.fundamental_hz = 440 * std::exp2((voice.key - 69) / 12);
    controls.semitones += bend_semitones_ + voice.bend_semitones;
    controls.damper_per_s += voice.state == Voice::State::released ? release_per_s_ : 0;
    voice.resonator.set_controls(controls);
    if (voice.touched) {
        controls.mallet_s = mallet_width_s(hardness_[1]);
        voice.body->set_controls(controls);
        steer(voice);
    }
    if (const double drive = voice.undamped() ? 1 : 0; drive != voice.drive.target())
        voice.drive.go_to(drive, static_cast<Index>(0.01 * rate_hz_));
}

void Voices::follow_controls() noexcept {
    for (Zone& zone : zones_)
        for (Voice& voice : zone.voices)
            tune(voice);
}

Voices::Zone* Voices::zone_of(double key) noexcept {
    for (Zone& zone : zones_)
        if (!zone.forgotten && key >= zone.keys.low - 0.5 && key < zone.keys.high + 0.5)
            return &zone;
    return nullptr;
}

Index Voices::sounding() const noexcept {
    return std::count_if(active_.begin(), active_.end(), [](const Voice* voice) { return voice->counts(); });
}

Voices::Voice& Voices::take_voice(Zone& zone) noexcept {
    // A note that has hardly begun has no level yet, so those go last, and the oldest of them first.
    const auto worth = [&](const Voice* voice) {
        const bool young = static_cast<double>(voice->age_samples) < 0.03 * rate_hz_;
        return std::tuple(!voice->counts(), young, young ? 0 : voice->height, voice->undamped(), -voice->age_samples);
    };
    if (sounding() == voices_) {
        Voice& quietest = **std::min_element(active_.begin(), active_.end(),
                                             [&](const Voice* a, const Voice* b) { return worth(a) < worth(b); });
        quietest.state = Voice::State::stolen;
        quietest.fade.go_to(0, quietest.age_samples > 0 ? static_cast<Index>(steal_s * rate_hz_) : 0);
    }
    std::array<bool, limits::voices> used{};
    for (const Voice* voice : active_)
        used[voice->channel] = used[voice->channel] || voice->counts();
    // Only if none is idle is one cut off: the faintest.
    const auto loudness = [](const Voice& voice) {
        return std::pair(voice.state != Voice::State::idle, voice.height * smooth(voice.fade.value()));
    };
    Voice& voice = *std::min_element(zone.voices.begin(), zone.voices.end(),
                                     [&](const Voice& a, const Voice& b) { return loudness(a) < loudness(b); });
    if (voice.state == Voice::State::idle)
        active_.push_back(&voice);
    voice.clear();
    voice.touched = contact_ && voice.body;
    voice.motion = Ramp(0);
    voice.pressure = Ramp(pressure_);
    voice.channel = std::find(used.begin(), used.end(), false) - used.begin();
    voice.height = 0;
    voice.drive = Ramp(0);
    voice.fade = Ramp(1);
    return voice;
}

void Voices::start(double key, double amplitude, double hardness, Index delay_samples) noexcept {
    Zone* const zone = zone_of(key);
    if (zone == nullptr || !(std::abs(amplitude) < 1e30))
        return;
    const FlushDenormals flush;
    const auto same = std::find_if(active_.begin(), active_.end(), [&](const Voice* voice) {
        return voice->counts() && voice->key == key && voice->zone == zone && voice->touched == contact_.has_value();
    });
    const bool again = same != active_.end(); // Taking a voice moves that end
    Voice& voice = again ? **same : take_voice(*zone);
    voice.state = Voice::State::held;
    voice.key = key;
    voice.bend_semitones = 0;
    voice.age_samples = again ? 1 : 0;
    const double force = std::sqrt(std::min(1.0, std::abs(amplitude)));
    const ContactKind kind = contact_.value_or(ContactKind::hammer);
    voice.own_motion = motion_.value_or(kind == ContactKind::bow ? force
                                        : is_sustained(kind)     ? 0.45 + 0.35 * force
                                                                 : 0);
    voice.own_pressure = pressure_;
    tune(voice);
    const Strike strike{amplitude, 0, delay_samples, mallet_width_s(std::clamp(hardness, 0.0, 1.0))};
    if (voice.touched) {
        voice.body->strike(strike);
        return;
    }
    if (voice.resonator.gliding(0)) // The damper must be off before the strike
        voice.resonator.settle();
    voice.resonator.strike(strike, 0);
}

void Voices::note(double key, double velocity, Index delay_samples) noexcept {
    if (!(std::abs(key) <= 1000))
        return;
    const double force = std::min(velocity, 127.0) / 127;
    if (force > 0) {
        start(key, force * force, hardness_[0] + (hardness_[1] - hardness_[0]) * std::max(0.0, force * 127 - 1) / 126,
              delay_samples);
        return;
    }
    for (Voice* voice : active_)
        if (voice->key == key && voice->state == Voice::State::held) {
            voice->state = sustain_ ? Voice::State::sustained : Voice::State::released;
            tune(*voice);
        }
}

void Voices::strike(double amplitude, Index input, Index delay_samples) noexcept {
    const double own_hz = last_model_ ? fundamental_hz(*last_model_) : 0;
    const double freq_hz = controls_.fundamental_hz > 0 ? controls_.fundamental_hz : own_hz > 0 ? own_hz : 440;
    if (input == 0)
        start(69 + 12 * std::log2(freq_hz / 440), amplitude, hardness_[1], delay_samples);
}

void Voices::set_sustain(bool down) noexcept {
    sustain_ = down;
    for (Voice* voice : active_)
        if (!down && voice->state == Voice::State::sustained) {
            voice->state = Voice::State::released;
            tune(*voice);
        }
}

void Voices::release_all() noexcept {
    for (Voice* voice : active_)
        if (voice->undamped()) {
            voice->state = Voice::State::released;
            tune(*voice);
        }
}

void Voices::bend(double semitones, std::optional<double> key) noexcept {
    if (!(std::abs(semitones) <= 240))
        return;
    bend_semitones_ = key ? bend_semitones_ : semitones;
    for (Voice* voice : active_) {
        voice->bend_semitones = key == voice->key && voice->counts() ? semitones : voice->bend_semitones;
        tune(*voice);
    }
}

void Voices::clear() noexcept {
    for (Voice* voice : active_) {
        voice->state = Voice::State::idle;
        voice->clear();
    }
    active_.clear();
    spread_.finish();
    rest();
}

Chunks* Voices::sound_of(Voice& voice, Index samples, double peak) noexcept {
    Resonator& resonator = voice.resonator;
    Chunks& in = voice.touched ? voice.body->input() : resonator.input();
    const bool driven = peak > 0 && (voice.drive.moving() || voice.drive.target() > 0);
    if (driven && !voice.drive.moving())
        in.col(0) = in_;
    for (Index n = 0; n < samples && driven && voice.drive.moving(); ++n)
        in(n, 0) = in_(n) * smooth(voice.drive.value(n));
    if (voice.touched) {
        for (Index n = 0; n < samples; ++n) {
            in(n, 1) = voice.motion.value(n);
            in(n, 2) = voice.pressure.value(n);
        }
        voice.motion.advance(samples);
        voice.pressure.advance(samples);
        voice.body->process(samples, driven ? peak : 0, {});
        return &voice.body->output();
    }
    if (!driven && !resonator.awake() && !resonator.struck()) {
        resonator.idle(0);
        return nullptr;
    }
    resonator.process(samples, driven ? peak : 0, {});
    return &resonator.output();
}

void Voices::play(Voice& voice, Index samples, double peak) noexcept {
    if (Chunks* const sounded = sound_of(voice, samples, peak)) {
        Chunks& sound = *sounded;
        for (Index n = 0; n < samples && voice.state == Voice::State::stolen; ++n)
            sound.row(n) *= smooth(voice.fade.value(n));
        constexpr double forgetting_s = 0.05;
        voice.height *= 1 - std::min(1.0, static_cast<double>(samples) / (forgetting_s * rate_hz_));
        for (Index o = 0; o < sound.cols(); ++o) {
            auto out = out_.col(apart_ ? o * voices_ + voice.channel : o).head(samples);
            const double away = sound.cols() > 1 && (spread_.moving() || spread_.target() > 0)
                                    ? 1 - fanned_gain(voice.key, o, sound.cols())
                                    : 0;
            const bool fans = away != 0 && spread_.moving();
            voice.height = std::max(
                voice.height, kernel_->mix(&sound(0, o), fans ? 0 : 1 - away * spread_.target(), out.data(), samples));
            for (Index n = 0; n < samples && fans; ++n)
                out(n) += sound(n, o) * (1 - away * spread_.value(n));
        }
    } else {
        voice.height = 0;
    }
    voice.age_samples += samples;
    voice.drive.advance(samples);
    voice.fade.advance(samples);
    if (voice.state == Voice::State::stolen ? !voice.fade.moving() : !voice.undamped() && !voice.rings()) {
        voice.state = Voice::State::idle;
        voice.clear();
    }
}

template <class Sample>
void Voices::process_as(const Sample* in, Sample* const* out, Index samples) noexcept {
    if (active_.empty()) {
        clear();
        for (Index channel = 0; channel < channels(); ++channel)
            std::fill_n(out[channel], samples, 0);
        return;
    }
    const FlushDenormals flush;
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        const double peak = take(*kernel_, in + start, in_.data(), length);
        out_.setZero();
        for (Voice* voice : active_)
            play(*voice, length, peak);
        active_.erase(std::remove_if(active_.begin(), active_.end(),
                                     [](const Voice* voice) { return voice->state == Voice::State::idle; }),
                      active_.end());
        spread_.advance(length);
        limit(out_, length);
        for (Index channel = 0; channel < channels(); ++channel)
            give(*kernel_, &out_(0, channel), out[channel] + start, length);
    }
}

void Voices::process(const float* in, float* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

void Voices::process(const double* in, double* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

} // namespace modal
