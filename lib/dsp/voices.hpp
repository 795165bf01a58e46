#pragma once

#include "contacts/settings.hpp"
#include "player.hpp"
#include "resonator/resonator.hpp"

#include <list>

namespace modal {

/// Plays models from a keyboard. The voices of a model share it, prepared once. One thread at a time may use it. The
/// functions that are noexcept never allocate, free or lock.
///
/// It starts even, with a tracking of 0.5 and a limit of 1.
class Voices : public Player {
public:
    /// So that a chord stays under full scale, each voice has this gain.
    static constexpr double headroom = 0.25;

    /// If they are `apart`, each voice has a channel of its own at each output.
    explicit Voices(Index voices = 16, Index outputs = 1, bool apart = false, const Kernel& kernel = best_kernel());
    ~Voices() override;
    Voices(const Voices&) = delete;
    Voices& operator=(const Voices&) = delete;

    void prepare(double rate_hz);

    struct Keys {
        double low = -infinity;
        double high = infinity;
    };
    /// For these keys, over any earlier model. With all keys, it is for those that have no model of their own.
    void set_model(ModelPtr model, Keys keys);
    /// All keys play the model for all again. What rings goes on.
    void forget_zones();
    /// The one that was set last, or null.
    const ModelPtr& model() const noexcept { return last_model_; }

    void set_tilt(double db_per_octave) { change(controls_.tilt_db_per_octave, require_tilt(db_per_octave)); }
    void set_position(Side side, std::optional<Index> port, Position position);
    void set_exact(bool exact) noexcept { change(controls_.exact, exact); }
    void set_hardness(double hardness) { set_hardness(hardness, hardness); }
    /// At the least and the greatest velocity.
    void set_hardness(double softest, double hardest);
    /// Of the damper on a released key. It may be infinite.
    void set_release_t60_s(double t60_s);
    /// From 0, where every output has every key, to 1, where they fan out from the first to the last.
    void set_spread(double amount);

    /// Later notes are played as by a Contact, or with none by a plain strike.
    void set_contact(std::optional<ContactKind> kind);

    /// Plays a MIDI key, which may be fractional, `delay_samples` into what process() plays next. The amplitude is the
    /// square of the velocity over 127, and a velocity of 0 releases the key.
    void note(double key, double velocity, Index delay_samples = 0) noexcept;
    /// The same at the fundamental that has been set, or else at the model's own, with the greatest hardness.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;
    void set_sustain(bool down) noexcept;
    void release_all() noexcept;
    /// Of all keys; or of one, until it is played again.
    void bend(double semitones, std::optional<double> key = std::nullopt) noexcept;
    /// Of a contact, in the same way. Until there is a motion, a bow or a breath takes one from the velocity.
    void set_motion(double motion, std::optional<double> key = std::nullopt) noexcept;
    void set_pressure(double pressure, std::optional<double> key = std::nullopt) noexcept;
    void clear() noexcept;

    /// The signal drives every held key. `out` has channels() signals, those of the first output first, and any may be
    /// the same memory as `in`.
    void process(const float* in, float* const* out, Index samples) noexcept;
    void process(const double* in, double* const* out, Index samples) noexcept;

    static constexpr Index inputs() noexcept { return 1; }
    Index channels() const noexcept { return out_.cols(); }
    /// How many keys are held or ring.
    Index sounding() const noexcept;

private:
    struct Voice;
    struct Zone;

    template <class Sample>
    void process_as(const Sample* in, Sample* const* out, Index samples) noexcept;
    void follow_controls() noexcept override;
    void tune(Voice& voice) const noexcept;
    void steer(Voice& voice) const noexcept;
    void load(Zone& zone, ModelPtr model, double rate_hz);
    Zone* zone_of(double key) noexcept;
    Voice& take_voice(Zone& zone) noexcept;
    void start(double key, double amplitude, double hardness, Index delay_samples) noexcept;
    Chunks* sound_of(Voice& voice, Index samples, double peak) noexcept;
    void give_bodies(Zone& zone);
    void play(Voice& voice, Index samples, double peak) noexcept;

    const Kernel* kernel_;
    Index voices_;
    bool apart_;
    Ports ports_;
    std::list<Zone> zones_;      ///< The one that wins first
    std::vector<Voice*> active_; ///< With room for all
    ModelPtr last_model_;
    std::array<double, 2> hardness_{0.7, 1};
    double release_per_s_ = ln_1000 / 0.3;
    double bend_semitones_ = 0;
    std::optional<ContactKind> contact_;
    std::optional<double> motion_;
    double pressure_ = 0.5;
    bool sustain_ = false;
    Ramp spread_;
    Chunk in_ = Chunk::Zero();
    Chunks out_;
};

} // namespace modal
