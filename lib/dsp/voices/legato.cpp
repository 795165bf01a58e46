// Slurs: an overlapping key moves the note that sounds.
#include "voice.hpp"

namespace modal {

bool Voices::slurs() const noexcept {
    return keyboard_.legato && keyboard_.touched && is_sustained(contact_.kind);
}

Voices::Voice* Voices::voice_to_slur(std::optional<int> channel) const noexcept {
    Voice* newest = nullptr;
    for (Voice* voice : active_)
        if (slurs() && voice->state == Voice::State::held && voice->touched && !voice->pinned &&
            voice->midi_channel == channel && (newest == nullptr || voice->age_samples < newest->age_samples))
            newest = voice;
    return newest;
}

void Voices::hold_key(const HeldKey& key) noexcept {
    forget_keys({key.key, key.channel});
    if (held_keys_.size() == held_keys_.capacity())
        held_keys_.erase(held_keys_.begin());
    held_keys_.push_back(key);
}

void Voices::forget_keys(const Target& target) noexcept {
    const auto is_lifted = [&](const HeldKey& held) {
        return target.key.value_or(held.key) == held.key && (!target.channel || target.channel == held.channel);
    };
    held_keys_.erase(std::remove_if(held_keys_.begin(), held_keys_.end(), is_lifted), held_keys_.end());
}

void Voices::slur_back(const Target& lifted) noexcept {
    forget_keys(lifted);
    for (auto held = held_keys_.rbegin(); held != held_keys_.rend(); ++held)
        if (const Voice* const voice = voice_to_slur(held->channel); voice != nullptr && voice->is_of(lifted))
            return press(held->key, held->force, 0, held->channel, true);
}

} // namespace modal
