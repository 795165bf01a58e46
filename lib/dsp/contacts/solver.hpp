#pragma once

#include "../modes/mode_bank.hpp"
#include "../parts/mallet.hpp"
#include "intonation.hpp"
#include "masses.hpp"
#include "stretch.hpp"
#include "touches.hpp"

namespace modal {

/// What contacts need to know of a model. It is worked out once, for all voices.
struct ContactModel {
    ContactModel(const PreparedModel& model, const Kernel& kernel)
        : masses(model), plate(Plate::of(model.sampled, kernel)) {}

    Masses masses;
    std::optional<Plate> plate;
};

/// One chunk of what the player does, and of the exciter's force.
struct ContactSignals {
    Chunk motion = Chunk::Zero();
    Chunk pressure = Chunk::Zero();
    Chunk force = Chunk::Zero();
};

/// A DC blocker for the static deflection that a bow or a breath causes. While `pushed` is true, `offsets` tracks the
/// offset at each output.
void remove_offsets(Vector& offsets, bool pushed, double rate_hz, Index samples, Chunks& out) noexcept;

/// Plays a bank's modes together with their contacts: the exciter, a finger and obstacles. Each force is held constant
/// over its sample (a zero-order hold). So the modes match the continuous body exactly, and a force times the
/// displacement in its sample is the true work. Only the constructor allocates.
///
/// A mode's state Z has |s| times its displacement as the real part, for a mass of 1, and Re(Z s / |s|) as its speed.
class ContactSolver {
public:
    /// With room for so many modes and contacts, which the bank must have too.
    ContactSolver(ModeBank& bank, Index modes, Index contacts, Index outputs, const Kernel& kernel,
                  StepperScratch& scratch);

    /// If there is an `old` one, modes pair up in order and keep their energy.
    void load(const PreparedModel& model, const ContactModel& mechanics, const ContactSettings& settings,
              const ContactSolver* old) noexcept;
    /// Returns false if the settings have another number of contacts. They then need a new load().
    bool set_contact(const ContactSettings& settings) noexcept;
    /// A control or a position has changed.
    void touch() noexcept { held_.stale = true; }
    void clear() noexcept;

    /// Whether tune() is due. Tuning is slow, so it is due at most once in a chunk unless `urgent`.
    bool wants_tuning(double ratio, bool urgent) const noexcept {
        return (held_.stale || ratio != held_.ratio) && (urgent || held_.tuned_samples >= chunk_samples);
    }
    /// `named` means that a key or a frequency has set the pitch. A bow or a breath then sounds that very pitch,
    /// whichever mode it plays.
    void tune(Voicing now, double ratio, bool named, double mallet_s, Index ramp_samples) noexcept;

    struct Request {
        Index samples;
        const Mallet& mallet;
        bool moved; ///< The exciter may give a force
        bool driven;
        bool exact;
    };
    /// Call begin() and then finish() for each chunk. The input signal is the first column of `in`, which is modified.
    /// If `end` is not null, the chunk is offered to a bridge, and tension does not apply. All that the arguments refer
    /// to must stay alive until finish().
    void begin(const Request& request, Chunks& in, ContactSignals& signals, StringEnd* end) noexcept;
    /// Returns false once the sound has died away.
    bool finish(Chunks& out) noexcept;
    /// Whether any force may act in this chunk. If so, a bridge calls the next two for each sample.
    bool acts() const noexcept { return solves_ || request_->driven; }
    void solve_sample(Index n) noexcept;
    void take_bridge_speed(Index n, double speed) noexcept;
    const Masses& masses() const noexcept { return *masses_; }

    /// Whether the exciter may give a force with no motion.
    bool busy() const noexcept { return held_.touches.busy(); }
    /// The limit on the gain that evens strikes. A faster hammer is also harder, so strikes are evened only roughly. 0
    /// for a hammer in SI units, which is not evened.
    double most_evening_gain() const noexcept { return settings_.hammer ? 0 : 10; }
    /// How much duller than an impulse a strike is. A plectrum lets go of a steady force.
    double strike_tilt_db_per_octave() const noexcept { return settings_.kind == ContactKind::pluck ? -6 : 0; }
    /// The energy of the modes, the contacts and the tension.
    double energy() const noexcept;

private:
    /// The state that is carried over from one model to the next.
    struct Held {
        Touches touches;
        double ratio = 1;
        bool stale = true;
        bool has_new_model = false; ///< Since it was tuned
        Ticks tuned_samples = 0;
        Index lifted_samples = 0; ///< For so long the motion counts as 0
        double output_scale = 1;
        double most_energy = 0;
        Index unchecked_samples = 0;
        Footing footing;
        ContactKind kind = ContactKind::hammer; ///< Of that footing
        double naming = 1; ///< The factor on the pitch that puts the root where the fundamental was asked for
        bool listens = false;
        Intonation intonation;
        double tuned_correction = 1;
        double colour = -6; ///< In dB an octave
        double tuned_colour = 0;
        double moved_s = 0;      ///< Since the motion was 0, up to the end of the attack
        double stroke_speed = 0; ///< Of the root, as the attack has last set it
    };

    void take_over(const ContactSolver& old) noexcept;
    /// Takes energy out of any mode that a new model would make much louder. The energy of a bowed string would
    /// otherwise be a blast when it moved to a glass.
    void hold_heard_levels() noexcept;
    /// Changes the ratio of the voicing to the one that is played.
    Footing find_footing(Voicing& now, bool named) noexcept;
    void tune_colours() noexcept;
    void phrase(Chunks& in) noexcept;
    /// The mode's velocity at the exciter, as a phasor.
    Complex speed_of(Index mode) const noexcept;
    /// A `phase` of 0 is the middle of the slip.
    void set_helmholtz_motion(double root_speed, double phase) noexcept;
    void start_stroke(double root_speed) noexcept;
    void push_root(double wanted_speed, Chunks& in) const noexcept;
    void listen() noexcept;
    void tune_poles(const Voicing& now) noexcept;
    void tune_gains() noexcept;
    void scale_touches(const Footing& footing) noexcept;
    void find_responses() noexcept;
    void start_sample(Index n) noexcept;
    Stepper::Request step_request(bool driven) const noexcept;
    void offer() noexcept;
    void run_stretched(Chunks& out) noexcept;
    double mode_energy() const noexcept;
    Index modes() const noexcept { return steps_.modes; }
    auto omega() const noexcept { return omega_.head(modes()); }
    auto shapes(Index contact) const noexcept { return shapes_.col(contact).head(modes()).array(); }

    const Kernel* kernel_;
    ModeBank* bank_;
    Lanes& sound_; ///< From the forces to the outputs
    Lanes steps_;  ///< A copy with no input, whose outputs are how far each contact will move
    Stepper step_stepper_;
    StepperScratch* scratch_;
    const PreparedModel* model_ = nullptr;
    const Masses* masses_ = nullptr;
    double rate_hz_ = 48000;
    ContactSettings settings_;
    Index contacts_ = 0;
    Held held_;
    Stretch stretch_;
    Vector offsets_; ///< What a steady force leaves at each output

    LaneValues poles_;
    LaneValues pushes_;          ///< What each contact's force adds to the state
    Eigen::ArrayXd omega_;       ///< |s|
    Eigen::ArrayXXd directions_; ///< s / |s|
    Vector heard_;
    Vector colours_;           ///< The factor on what is heard of each mode
    Matrix shapes_;            ///< Over the root of the mass
    Chunks impulse_responses_; ///< Each contact's displacements after a force at each, from the next sample on
    bool has_responses_ = false;
    ContactMatrix compliance_; ///< The displacements within the force's own sample
    Chunks free_;
    Chunks forces_;
    Chunks to_bridge_;               ///< The force on a bridge after one at each contact, from the next sample on
    Chunks from_bridge_;             ///< The same for each contact's steps after a speed of the bridge
    std::optional<Request> request_; ///< Of the chunk that has been begun
    const Chunks* in_ = nullptr;
    ContactSignals* signals_ = nullptr;
    StringEnd* end_ = nullptr;
    bool solves_ = false;
    bool retuned_ = false; ///< Since its last offer
    Glide no_glide_;
    Pitch unmoved_;
};

} // namespace modal
