// A keyboard's audio path.
#include "voice.hpp"

namespace modal {
namespace {

/// The keys of a piano, over which the spread fans out.
constexpr double lowest_key = 21;
constexpr double highest_key = 108;
/// Each key has a level of its own, and they are measured one after the other, this much faster than a bank's.
constexpr Index level_shares = 4;

} // namespace

Fan::Fan(double own_key, Index outputs) noexcept : key(own_key) {
    const double place =
        std::clamp((key - lowest_key) / (highest_key - lowest_key), 0.0, 1.0) * static_cast<double>(outputs - 1);
    first = static_cast<Index>(place);
    for (Index k = 0; k < 2; ++k)
        gains[k] = std::cos(pi / 2 * std::abs(place - static_cast<double>(first + k)));
}

bool Voices::begin_chunk(Voice& voice, Index samples, double peak, bool stirred) noexcept {
    Resonator& body = voice.body;
    const bool driven = peak > 0 && (voice.drive.moving() || voice.drive.target() > 0);
    if (driven && !voice.drive.moving())
        body.input().col(0) = in_;
    for (Index n = 0; n < samples && driven && voice.drive.moving(); ++n)
        body.input()(n, 0) = in_(n) * Voice::eased(voice.drive.value(n));
    if (voice.touched) {
        ContactSignals& signals = body.contact_signals();
        for (Index n = 0; n < samples; ++n) {
            signals.motion(n) = voice.motion.value(n);
            signals.pressure(n) = voice.pressure.value(n);
        }
        voice.motion.advance(samples);
        voice.pressure.advance(samples);
    } else if (!driven && !body.awake() && !body.struck() && !stirred) {
        body.idle(0);
        return false;
    }
    using Stance = Resonator::Stance;
    body.begin(samples, driven ? peak : 0, {},
               stirred           ? Stance::stirred
               : voice.on_bridge ? Stance::on_bridge
                                 : Stance::alone);
    return true;
}

void Voices::turn_fans(Voice& voice, Index samples) const noexcept {
    const double step = voice.motor_hz / rate_hz_;
    Chunk sines = Chunk::LinSpaced(voice.motor_turns, voice.motor_turns + (chunk_samples - 1) * step);
    stage_.kernel->half_turn_sines(sines.data());
    for (Index n = 0; n < samples; ++n)
        voice.body.output().row(n) *= 1 - voice.motor_depth.value(n) * sines(n) * sines(n);
    voice.motor_turns = std::fmod(voice.motor_turns + step * static_cast<double>(samples), 1);
    voice.motor_depth.advance(samples);
}

void Voices::mix(Voice& voice, Index samples) noexcept {
    if (voice.motor_depth.moving() || voice.motor_depth.target() > 0)
        turn_fans(voice, samples);
    Chunks& sound = voice.body.output();
    for (Index n = 0; n < samples && voice.state == Voice::State::stolen; ++n)
        sound.row(n) *= Voice::eased(voice.fade.value(n));
    constexpr double forgetting_s = 0.05;
    voice.height *= 1 - std::min(1.0, static_cast<double>(samples) / (forgetting_s * rate_hz_));
    const Ramp spread = voice.former ? Ramp(voice.spread) : spread_;
    const bool is_spread = sound.cols() > 1 && (spread.moving() || spread.target() > 0);
    if (is_spread && voice.fan.key != voice.key)
        voice.fan = Fan(voice.key, sound.cols());
    for (Index o = 0; o < sound.cols(); ++o) {
        auto out = out_.col(apart_ ? o * most_voices_ + voice.channel : o).head(samples);
        const double away = is_spread ? 1 - voice.fan.gain(o) : 0;
        const bool fans = away != 0 && spread.moving();
        const double gain = o == 0 ? voice.balance : o == 1 ? 1 / voice.balance : 1;
        const double steady_gain = fans ? 0 : gain * (1 - away * spread.target());
        voice.height = std::max(voice.height, stage_.kernel->mix(&sound(0, o), steady_gain, out.data(), samples));
        for (Index n = 0; n < samples && fans; ++n)
            out(n) += sound(n, o) * gain * (1 - away * spread.value(n));
    }
}

void Voices::end_chunk(Voice& voice, Index samples) noexcept {
    if (voice.sounds) {
        voice.body.finish(samples);
        mix(voice, samples);
    } else {
        voice.height = 0;
    }
    voice.age_samples += samples;
    voice.drive.advance(samples);
    voice.fade.advance(samples);
    if (voice.state == Voice::State::stolen ? !voice.fade.moving() : !voice.undamped() && !voice.body.awake())
        end(voice);
}

void Voices::play_voices(Index samples, double peak) noexcept {
    const auto is_idle = [](const Voice* voice) { return voice->state == Voice::State::idle; };
    for (Voice* voice : active_) {
        voice->on_bridge = !is_idle(voice) && voice->bridge != nullptr && voice->body.model()->mount &&
                           (voice->grip.moving() || voice->grip.target() > 0);
        if (!is_idle(voice) && !voice->on_bridge) {
            voice->sounds = begin_chunk(*voice, samples, peak, false);
            end_chunk(*voice, samples);
        }
    }
    for (const std::shared_ptr<Bridge>& bridge : bridges_)
        if (bridge)
            play_on(*bridge, samples, peak);
    active_.erase(std::remove_if(active_.begin(), active_.end(), is_idle), active_.end());
    if (bridges_[0])
        drop_silent_bridges();
}

template <class Sample>
void Voices::process_as(const Sample* in, Sample* const* out, Index samples) noexcept {
    const auto rings = [](const std::shared_ptr<Bridge>& bridge) { return bridge && bridge->ringing(); };
    if (active_.empty() && !has_events() && !has_strings_to_free() &&
        std::none_of(bridges_.begin(), bridges_.end(), rings)) {
        spread_.finish();
        rest();
        for (Index channel = 0; channel < channels(); ++channel)
            std::fill_n(out[channel], samples, 0);
        return;
    }
    const FlushDenormals flush;
    play_events<Sample>(nullptr, samples);
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        const double peak = take(*stage_.kernel, in + start, in_.data(), length);
        if (any_stale_)
            take_turns(length);
        stage_.allow_level_work(length, level_shares);
        out_.setZero();
        free_strings();
        play_voices(length, peak);
        spread_.advance(length);
        motor_turns_ = std::fmod(motor_turns_ + keyboard_.motor_hz * static_cast<double>(length) / rate_hz_, 1);
        limit(out_, length);
        for (Index channel = 0; channel < channels(); ++channel)
            give(*stage_.kernel, &out_(0, channel), out[channel] + start, length);
    }
}

void Voices::process(const float* in, float* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

void Voices::process(const double* in, double* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

} // namespace modal
