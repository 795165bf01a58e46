#pragma once

#include "mode_player.hpp"

#include <random>

namespace modal {

/// A polyphonic player with voice stealing. A voice is a Resonator, which borrows an Engine while it sounds. See Player
/// for the threading rules.
///
/// A model that is set for a range of keys overrides earlier models there. A model that is set for all keys plays on
/// the keys that have no model of their own. The defaults are Even::peak, a tracking of 0.5 and a limit of 1.
class Voices : public ModePlayer {
public:
    using Keys = KeyRange;

    /// Each voice has this gain, which leaves room for chords.
    static constexpr double headroom = 0.25;

    static constexpr int midi_channels = 16;

    /// The notes that a message applies to. The default is all notes.
    struct Target {
        std::optional<double> key{};
        std::optional<int> channel{}; ///< Without a key, it also holds for the channel's later notes
        bool only_held = false;       ///< As in MPE, where a channel soon goes to another note
    };

    /// With `apart`, each voice has its own audio channel at each output.
    explicit Voices(Index voices = 16, Index outputs = 1, bool apart = false, const Kernel& kernel = best_kernel());
    ~Voices() override;

    /// New notes play this instrument, with its settings. Notes that are ringing end as they would have. Allocates.
    void set_instrument(InstrumentPtr instrument) { carry_out(instrument_preparer(std::move(instrument))); }
    /// Sets the tuning of later notes. Null is equal temperament. Allocates.
    void set_scale(ScalePtr scale) { carry_out(scale_preparer(std::move(scale))); }
    /// The slow parts of set_instrument() and set_scale(), for a worker thread. See preparer().
    std::function<Ready()> instrument_preparer(InstrumentPtr instrument) const;
    std::function<Ready()> scale_preparer(ScalePtr scale) const;
    /// The current zones and settings as a value. It has no zones until a model is set. Allocates.
    Instrument instrument() const;

    /// Removes the key zones, so that every key plays the model that was set for all keys. Ringing notes go on.
    /// Allocates.
    void forget_zones();
    /// The slow part of forget_zones(), for a worker thread. See preparer().
    std::function<Ready()> zoneless_preparer() const;

    void set_hardness(double hardness) override { set_hardness(hardness, hardness); }
    /// Sets the hardness at the lowest and at the highest velocity.
    void set_hardness(double softest, double hardest);
    /// The release time: the T60 of the damper on a released key. It may be infinite.
    void set_release_t60_s(double t60_s);
    /// Pans by key. At 0 every output has every key. At 1 the keys fan out from the first output to the last.
    void set_spread(double amount);
    /// Whether the dampers lift gradually, while the pedal goes from a quarter to three quarters.
    void set_half_pedal(bool half) noexcept { change_keyboard(&KeyboardSettings::half_pedal, half); }
    bool has_half_pedal() const noexcept { return given_keyboard_.half_pedal; }
    /// A vibraphone's tremolo: the level dips by the fraction `depth`, `freq_hz` times a second. At 0 Hz the fans stop
    /// in the open position.
    void set_motor(double freq_hz, double depth);
    /// Whether a new model also changes the notes that ring.
    void set_live(bool live) noexcept { change_keyboard(&KeyboardSettings::live, live); }
    /// Legato for a bow or a breath: an overlapping key changes the pitch of the sounding note. When that key is
    /// lifted, the note returns to the last key that is still down.
    void set_legato(bool legato) noexcept { change_keyboard(&KeyboardSettings::legato, legato); }
    /// From 0 to 1: how much notes differ in level, hardness and position. Above 0, a key's takes come in turn.
    void set_variation(double amount);
    /// Restarts the random variation. The same seed gives the same sequence.
    void set_seed(std::uint32_t seed) noexcept;

    /// Couples all keys to this body (a soundboard), which is never transposed. Undamped keys then ring in sympathy.
    /// Null removes the body. set_body(), set_bridge() and set_unison() allocate.
    void set_body(ModelPtr body);
    void set_bridge(Position position);
    /// Gives each key one string for each detuning in `cents`.
    void set_unison(std::vector<double> cents);
    /// The slow part of the three setters above, for a worker thread. See preparer().
    std::function<Ready()> mounting_preparer(std::function<void(Mounting&)> change) const;
    /// See JoinSettings for these three. The values hold at middle C.
    void set_strength(double strength);
    void set_mix(double mix);
    void set_tuning_to_body(bool tunes) noexcept { change_keyboard(&KeyboardSettings::tunes, tunes); }
    /// With a body, the pedal also lets this range of unplayed keys ring in sympathy, as far as there are spare voices.
    void set_strings(std::optional<std::array<double, 2>> keys);
    /// The energy of the body, the voices coupled to it and their exciters, in an arbitrary unit.
    double energy() const noexcept;

    /// Later notes use this exciter, as in Contact. With none, they use a plain strike.
    void set_contact(std::optional<ContactKind> kind);
    /// For later notes with a contact, and for those that ring with one.
    void set_contact_settings(const ContactSettings& settings);
    const ContactSettings& contact() const noexcept { return given_contact_; }
    /// An exciter needs larger engines, and so does each finger or obstacle. The two setters above allocate them if
    /// necessary. To keep that off the audio thread, run this function's result on a worker, and pass what it returns
    /// to take_ready() before calling the setter.
    std::function<Ready()> contact_preparer(const ContactSettings& settings) const;
    bool has_room_for(const ContactSettings& settings) const noexcept {
        return count_contacts(settings) <= given_->contacts;
    }

    /// Plays a MIDI key, which may be fractional, `delay_samples` after the start of the next process() call. The
    /// amplitude is (velocity / 127)^2, and a velocity of 0 releases the key. Each MIDI channel, counted from 0, has
    /// its own keys.
    void note(double key, double velocity, Index delay_samples = 0, std::optional<int> channel = std::nullopt) noexcept;
    /// Plays a note with the greatest hardness, at the fundamental that has been set, or else at the model's own.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;
    void set_sustain(bool down) noexcept { set_pedal(down ? 1 : 0); }
    /// The sustain pedal's depth, from 0 to 1. Without half pedalling, the pedal is down from 0.5 on.
    void set_pedal(double depth) noexcept;
    void release_all() noexcept;
    /// Lifts the keys, which the pedal may still hold.
    void lift(const Target& target) noexcept;
    /// Bends all keys, or one key until it is played again. The bends of all keys, of a channel and of a key add up.
    void bend(double semitones, std::optional<double> key = std::nullopt) noexcept { bend(semitones, Target{key}); }
    void bend(double semitones, const Target& target) noexcept;
    /// Sets the exciter's motion, for all keys or for one, as bend() does. Until a motion is set, a bow or a breath
    /// derives it from the velocity.
    void set_motion(double motion, std::optional<double> key = std::nullopt) noexcept {
        set_motion(motion, Target{key});
    }
    void set_motion(double motion, const Target& target) noexcept;
    void set_pressure(double pressure, std::optional<double> key = std::nullopt) noexcept {
        set_pressure(pressure, Target{key});
    }
    void set_pressure(double pressure, const Target& target) noexcept;

    /// `in` drives every held key. `out` has channels() signals, those of the first output first. Any of them may be
    /// the same memory as `in`.
    void process(const float* in, float* const* out, Index samples) noexcept;
    void process(const double* in, double* const* out, Index samples) noexcept;

    static constexpr Index inputs() noexcept { return 1; }
    Index channels() const noexcept { return out_.cols(); }
    /// How many keys are held or ring.
    Index sounding() const noexcept;

private:
    struct Voice;
    struct Note;
    struct Channel {
        double bend_semitones = 0;
        std::optional<double> motion{};
        std::optional<double> pressure{};
    };

    struct HeldKey {
        double key;
        double force;
        std::optional<int> channel;
    };

    template <class Action>
    void post_timed(const Action& action) noexcept;
    template <class Value>
    void change_keyboard(Value KeyboardSettings::*setting, Value value) noexcept {
        given_keyboard_.*setting = value;
        post([this, setting, value] {
            keyboard_.*setting = value;
            follow_settings();
        });
    }
    void make_room_for(const ContactSettings& settings);

    void note_given(const PreparedInstrument& next) noexcept override;
    void before_swap(const PreparedInstrument& next) noexcept override;
    void after_swap(const PreparedInstrument& old) noexcept override;
    void restart_variation() noexcept;
    /// A random number from -1 to 1, times the variation.
    double draw() noexcept;

    void follow_settings() noexcept override;
    void follow_instrument() noexcept override;
    void silence() noexcept override;

    void take_up_settings(Voice& voice) const noexcept;
    void tune(Voice& voice) const noexcept;
    void steer(Voice& voice) const noexcept;
    void steer_all(const Target& target, double Voice::*control, double value) noexcept;
    Channel& channel_of(const Target& target) noexcept {
        return channels_[std::clamp(target.channel.value_or(0), 0, midi_channels - 1)];
    }
    bool load(Voice& voice, const ZonePtr& zone) noexcept;
    Index work_for(const Voice& voice) const noexcept;
    void renew(Voice& voice) noexcept;
    void renew_stale(bool by_turns) noexcept;
    void take_turns(Index samples) noexcept;
    template <class Which>
    void release(const Which& which) noexcept;

    Voice& take_voice() noexcept;
    void end(Voice& voice) noexcept;
    /// If the key is not `played`, the pedal only lifts its damper.
    void press(double key, double force, Index delay_samples, std::optional<int> channel, bool played) noexcept;
    void start(const Note& note) noexcept;
    void strike_voice(Voice& voice, const Note& note) noexcept;

    bool slurs() const noexcept;
    /// Null if a new note needs a voice of its own.
    Voice* voice_to_slur(std::optional<int> channel) const noexcept;
    void hold_key(const HeldKey& key) noexcept;
    void forget_keys(const Target& target) noexcept;
    void slur_back(const Target& lifted) noexcept;

    void follow_bridges() noexcept;
    void drop_silent_bridges() noexcept;
    void fit_to_bridge(Voice& voice, Controls& controls) const noexcept;
    bool has_strings_to_free() const noexcept;
    void free_strings() noexcept;
    void play_on(Bridge& bridge, Index samples, double peak) noexcept;

    template <class Sample>
    void process_as(const Sample* in, Sample* const* out, Index samples) noexcept;
    /// Returns false if the voice is silent.
    bool begin_chunk(Voice& voice, Index samples, double peak, bool stirred) noexcept;
    void turn_fans(Voice& voice, Index samples) const noexcept;
    void mix(Voice& voice, Index samples) noexcept;
    void end_chunk(Voice& voice, Index samples) noexcept;
    void play_voices(Index samples, double peak) noexcept;

    Index most_voices_;
    bool apart_;
    std::vector<std::unique_ptr<Voice>> voices_; ///< Includes stolen voices that are fading out
    std::vector<Voice*> active_;                 ///< With room for all
    bool any_stale_ = false;
    Index turn_ = 0;
    Index turn_credit_ = 0;
    KeyboardSettings keyboard_;
    KeyboardSettings given_keyboard_;
    Controls followed_; ///< The controls when the voices last heard of a change
    double bend_semitones_ = 0;
    std::array<Channel, midi_channels> channels_{};
    std::mt19937 random_;
    std::array<Index, 128> turns_{}; ///< How often each key has been played
    bool sustain_ = false;
    double pedal_damping_ = 0; ///< The part of a damper that acts on a key which the pedal holds
    double motor_turns_ = 0;
    std::vector<HeldKey> held_keys_; ///< The last few that are down, with room for them
    /// The newest bridge is first. Earlier ones ring out, together with the notes of their instruments.
    std::array<std::shared_ptr<Bridge>, 4> bridges_{};
    int next_string_ = 0; ///< How many strings the pedal has freed, or skipped for lack of a voice
    Ramp spread_;
    Chunk in_ = Chunk::Zero();
    Chunks out_;
};

} // namespace modal
