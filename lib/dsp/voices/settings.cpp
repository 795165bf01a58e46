// A keyboard's settings, and how its voices take them up.
#include "../../model/typed.hpp"
#include "voice.hpp"

namespace modal {
namespace {

/// A change costs about as much as its voices have modes. Up to this many, all voices take it up at once. Past that
/// they take turns, with this many in each chunk. Larger numbers risk a dropout, and smaller ones smear a change in
/// time.
constexpr Index most_work_at_once = 16384;
constexpr Index work_in_turn = 2048;
/// A mode that a contact plays is far slower to retune.
constexpr Index work_for_touched_mode = 8;
constexpr double motor_change_s = 0.1;

Index checked_voices(Index voices) {
    if (voices < 1 || voices > limits::voices)
        fail("the number of voices must be from 1 to the limit of ", limits::voices);
    return voices;
}

} // namespace

Voices::Voices(Index voices, Index outputs, bool apart, const Kernel& kernel)
    : ModePlayer({checked_voices(voices)}, 1, outputs, kernel), most_voices_(voices), apart_(apart),
      random_(keyboard_.seed), out_(Chunks::Zero(chunk_samples, outputs * (apart ? voices : 1))) {
    controls_ = given_controls_ = followed_ = keyboard_controls();
    while (count(voices_) < 2 * voices + 2)
        voices_.push_back(std::make_unique<Voice>(stage_));
    active_.reserve(voices_.size());
    held_keys_.reserve(16);
}

Voices::~Voices() = default;

std::function<ModePlayer::Ready()> Voices::zoneless_preparer() const {
    Order order;
    order.forgets_zones = true;
    return preparer_of(order);
}

void Voices::forget_zones() {
    carry_out(zoneless_preparer());
}

void Voices::set_hardness(double softest, double hardest) {
    mallet_width_s(softest);
    mallet_width_s(hardest);
    change_keyboard(&KeyboardSettings::hardness, {softest, hardest});
}

void Voices::set_release_t60_s(double t60_s) {
    change_keyboard(&KeyboardSettings::release_per_s, std::min(decay_from_t60(t60_s), 1e9));
}

void Voices::set_spread(double amount) {
    require_within(amount, 0, 1, "the spread");
    given_keyboard_.spread = amount;
    post([this, amount] {
        spread_.go_to(amount, active_.empty() ? 0 : static_cast<Index>(controls_.ramp_s * rate_hz_));
    });
}

void Voices::set_motor(double freq_hz, double depth) {
    require_motor(freq_hz, depth);
    change_keyboard(&KeyboardSettings::motor_hz, freq_hz);
    change_keyboard(&KeyboardSettings::motor_depth, depth);
}

void Voices::set_variation(double amount) {
    require_within(amount, 0, 1, "the variation");
    change_keyboard(&KeyboardSettings::vary, amount);
}

void Voices::set_seed(std::uint32_t seed) noexcept {
    change_keyboard(&KeyboardSettings::seed, seed);
    post([this] { restart_variation(); });
}

void Voices::make_room_for(const ContactSettings& settings) {
    if (!has_room_for(settings))
        carry_out(contact_preparer(settings));
}

void Voices::set_contact(std::optional<ContactKind> kind) {
    if (kind) {
        ContactSettings settings = given_contact_;
        settings.kind = *kind;
        make_room_for(settings);
        post_contact(settings);
    }
    change_keyboard(&KeyboardSettings::touched, kind.has_value());
}

void Voices::set_contact_settings(const ContactSettings& settings) {
    validate(settings);
    if (given_->contacts > 0)
        make_room_for(settings);
    post_contact(settings);
}

std::function<ModePlayer::Ready()> Voices::contact_preparer(const ContactSettings& settings) const {
    Order order;
    order.contacts = count_contacts(settings);
    return preparer_of(order);
}

void Voices::steer(Voice& voice) const noexcept {
    const auto samples = static_cast<Index>(0.02 * rate_hz_);
    if (const double motion = voice.undamped() && voice.played ? voice.own_motion : 0; motion != voice.motion.target())
        voice.motion.go_to(motion, samples);
    if (voice.own_pressure != voice.pressure.target())
        voice.pressure.go_to(voice.own_pressure, samples);
}

void Voices::take_up_settings(Voice& voice) const noexcept {
    voice.controls = controls_;
    voice.controls.mallet_s = mallet_width_s(keyboard_.hardness[1]);
    voice.release_per_s = keyboard_.release_per_s;
    voice.motor_hz = keyboard_.motor_hz;
    if (const double depth = keyboard_.motor_hz > 0 ? keyboard_.motor_depth : 0; depth != voice.motor_depth.target())
        voice.motor_depth.go_to(depth, voice.body.awake() ? static_cast<Index>(motor_change_s * rate_hz_) : 0);
}

void Voices::tune(Voice& voice) const noexcept {
    if (!voice.former)
        take_up_settings(voice);
    const Trim& trim = voice.stroke.trim;
    Controls controls = voice.controls;
    controls.gain *= headroom * (voice.touched ? trim.gain : 1);
    controls.fundamental_hz = key_hz(voice.pitch);
    controls.semitones += trim.semitones;
    if (voice.bridge != nullptr && voice.stroke.model->mount)
        fit_to_bridge(voice, controls);
    controls.semitones += bend_semitones_ + voice.channel_semitones + voice.bend_semitones;
    voice.body.set_bridge_level(voice.touched ? trim.gain : 1);
    controls.tilt_db_per_octave += trim.tilt_db_per_octave + voice.varied_tilt_db;
    controls.position_shift = voice.position_shift;
    const double damping = voice.state == Voice::State::released    ? 1
                           : voice.state == Voice::State::sustained ? pedal_damping_
                                                                    : 0;
    controls.damper_per_s += damping * voice.release_per_s * trim.damper_factor;
    voice.body.set_controls(controls);
    if (voice.touched)
        steer(voice);
    if (const double drive = voice.undamped() ? 1 : 0; drive != voice.drive.target())
        voice.drive.go_to(drive, static_cast<Index>(0.01 * rate_hz_));
}

bool Voices::load(Voice& voice, const ZonePtr& zone) noexcept {
    while (!voice.body.load(zone, *voice.stroke.model, voice.touched ? &contact_ : nullptr)) {
        Voice* faintest = nullptr; // Of those that have the zone's engines
        for (Voice* other : active_)
            if (other != &voice && other->body.loaded() && other->body.zone()->engines == zone->engines &&
                (faintest == nullptr || other->loudness() < faintest->loudness()))
                faintest = other;
        if (faintest == nullptr || zone->engines->has_free())
            return false;
        end(*faintest);
    }
    return true;
}

void Voices::renew(Voice& voice) noexcept {
    voice.stale = false;
    if (!std::exchange(voice.reloads, false))
        return tune(voice);
    ZonePtr zone = voice.body.zone(); // One that has been forgotten rings on
    for (const PreparedZone& listed : instrument_->zones)
        if (listed.keys == zone->keys && !voice.pinned)
            zone = {instrument_, &listed};
    const Stroke old = voice.stroke;
    if (zone->layers != voice.body.zone()->layers)
        voice.stroke = zone->layers->stroke(voice.velocity, voice.turn, voice.touched);
    tune(voice);
    if (load(voice, zone))
        return;
    voice.stroke = old;
    if (!voice.body.loaded())
        end(voice);
}

Index Voices::work_for(const Voice& voice) const noexcept {
    const Index own = voice.body.model()->sampled.modes();
    const Index modes = own + (voice.reloads ? instrument_->last_set->sampled.modes() : 0); // Both play for a while
    const bool is_pulled_anew = voice.bridge != nullptr && std::get<3>(voice.pull) != voice.bridge->pull();
    return (voice.touched ? work_for_touched_mode * modes : std::min(modes, most_whole_modes)) +
           (is_pulled_anew ? voice.bridge->modes() : 0);
}

void Voices::renew_stale(bool by_turns) noexcept {
    Index work = 0;
    for (const Voice* voice : active_)
        work += voice->stale ? work_for(*voice) : 0;
    any_stale_ = work > 0 || std::any_of(active_.begin(), active_.end(), std::mem_fn(&Voice::stale));
    if (!by_turns && work > most_work_at_once)
        return;
    for (Index left = count(active_); left > 0 && (!by_turns || turn_credit_ > 0); --left) {
        turn_ = (turn_ + 1) % count(active_);
        if (Voice& voice = *active_[turn_]; voice.stale) {
            turn_credit_ -= by_turns ? work_for(voice) : 0;
            renew(voice);
        }
    }
}

void Voices::take_turns(Index samples) noexcept {
    turn_credit_ = std::min<Index>(turn_credit_, 0) + work_in_turn * samples / chunk_samples;
    renew_stale(true);
}

void Voices::follow_settings() noexcept {
    // A fader or a damper is meant for all that is heard, also for the notes of an earlier instrument.
    for (const auto control : {&Controls::gain, &Controls::semitones, &Controls::decay_factor, &Controls::damper_per_s})
        for (Voice* voice : active_)
            if (voice->former && controls_.*control != followed_.*control)
                voice->controls.*control = controls_.*control;
    follow_bridges();
    followed_ = controls_;
    for (Voice* voice : active_)
        voice->stale = voice->state != Voice::State::idle;
    renew_stale(false);
}

void Voices::follow_instrument() noexcept {
    for (Voice* voice : active_)
        voice->reloads = !voice->former;
    follow_settings();
}

} // namespace modal
