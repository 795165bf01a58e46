#include "player.hpp"

#include "../model/typed.hpp"

namespace modal {
namespace {

/// Of the notes that are older than this, because no audio ran, only the last sounds. Together they would be a bang.
constexpr double stale_s = 0.005;
/// No block is this long. If an event has waited longer, no audio runs, and controls need not pile up behind it.
constexpr double stalled_s = 3;

} // namespace

double mallet_width_s(double hardness) {
    require_within(hardness, 0, 1, "the hardness");
    return 0.01 * std::pow(1 - hardness, 3);
}

void Player::set_gain(double gain) {
    if (!(std::abs(gain) <= 1e30))
        fail("the gain must be a finite number");
    change(&Controls::gain, gain);
}

void Player::set_ramp_s(double ramp_s) {
    if (!(ramp_s >= 0 && ramp_s <= 3600))
        fail("the ramp must be from 0 to one hour");
    change(&Controls::ramp_s, ramp_s);
}

void Player::set_hardness(double hardness) {
    change(&Controls::mallet_s, mallet_width_s(hardness));
}

void Player::set_fundamental_hz(double freq_hz) {
    if (!(freq_hz >= 0 && freq_hz < infinity))
        fail("the frequency must be finite and above 0, or 0 for the model's own");
    change(&Controls::fundamental_hz, freq_hz);
}

void Player::set_transposition(double semitones) {
    if (!(std::abs(semitones) <= 240))
        fail("the transposition must be from -240 to 240 semitones");
    change(&Controls::semitones, semitones);
}

void Player::set_decay_factor(double factor) {
    if (!(factor >= 1e-30))
        fail("the decay factor multiplies every T60, and must be above 0");
    change(&Controls::decay_factor, std::min(factor, 1e30));
}

void Player::set_damper_t60_s(double t60_s) {
    change(&Controls::damper_per_s, std::min(decay_from_t60(t60_s), 1e9));
}

void Player::set_track(double amount) {
    require_within(amount, 0, 1, "the tracking");
    change(&Controls::track, amount);
}

void Player::set_limit(double peak) {
    if (!(peak == 0 || (peak >= 1e-20 && peak <= 1e20)))
        fail("the limit must be a peak above 0, or 0 for none");
    change(&Controls::limit, peak);
}

double Player::sample_of(const Event& event) const noexcept {
    // A host's clock drifts by a little, which must not move a note to the sample before.
    return std::floor((event.time_s - time_s_) * rate_hz_ + 0.05);
}

bool Player::is_stale(const Event& event) const noexcept {
    return event.sounds() && event.time_s < time_s_ - stale_s && events_.timed() > 0;
}

void Player::post(Event event) noexcept {
    const bool stalled = !events_.empty() && events_.front().time_s < time_s_ - (events_.full() ? stale_s : stalled_s);
    if (stalled)
        events_.run_controls();
    const bool is_due = event.kind == Event::Kind::control || (event.kind != Event::Kind::strike && !has_clock_);
    if (is_due && (events_.empty() || stalled))
        return event.call(event, 0);
    if (events_.full())
        play_first([](Index) { return std::nan(""); });
    event.time_s = time_s_;
    events_.push(std::move(event));
}

void Player::post_strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (!(std::abs(amplitude) < 1e30))
        return;
    if (Event* const last = events_.empty() ? nullptr : &events_.back();
        last != nullptr && last->kind == Event::Kind::strike && last->time_s == time_s_ &&
        last->strike.input == input && last->strike.delay_samples == delay_samples) {
        last->strike.amplitude += amplitude;
        return;
    }
    post(Event{Event::Kind::strike, 0, {amplitude, input, delay_samples}});
}

void Player::clear() noexcept {
    while (!events_.empty())
        if (const Event event = events_.pop(); !event.sounds())
            event.call(event, 0);
    silence();
    rest();
}

} // namespace modal
