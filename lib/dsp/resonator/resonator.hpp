#pragma once

#include "../levels/strike_gauge.hpp"
#include "../parts/fades.hpp"
#include "../parts/sounding.hpp"
#include "../parts/steering.hpp"
#include "attack.hpp"
#include "prepared_instrument.hpp"

namespace modal {

class Resonator;

/// What the resonators of one player share on the audio thread.
struct Stage {
    Stage(Ports own, const Kernel& fastest)
        : kernel(&fastest), ports(std::move(own)), gauge(fastest), layer(chunk_samples, count(ports.outputs)) {}

    /// Sets the CPU budget for measuring levels; call it before each chunk. The budget is about 0.02 ms per 64 samples,
    /// times `shares`. A silent resonator whose input is muted until its level is known may take five times that, and
    /// up to 0.4 ms of saved budget.
    void allow_level_work(Index samples, Index shares = 1) noexcept {
        level_work = 400 * samples * shares;
        first_level_work = std::min(first_level_work + 2000 * samples, most_first_level_work);
    }
    static constexpr Index most_first_level_work = 600000;

    const Kernel* kernel;
    Ports ports;
    StrikeGauge gauge;
    Index level_work = 0;
    Index first_level_work = most_first_level_work;
    Chunks layer; ///< For an old model's sound, before it is added
    std::vector<Resonator*> resonators;
};

/// One ringing body, a chunk at a time: struck, driven by a signal, or touched by a contact. It borrows an engine for
/// its model, and keeps those of earlier models while they fade out. Only the constructor allocates.
class Resonator : public Sounding {
public:
    explicit Resonator(Stage& stage);
    Resonator(const Resonator&) = delete;
    Resonator& operator=(const Resonator&) = delete;

    /// Loads the zone's model, at that model's sample rate. Whether there is a `contact` may only change while the
    /// resonator is unloaded. Returns false if the zone has no free engine.
    bool load(const ZonePtr& zone, const ContactSettings* contact = nullptr) noexcept {
        return load(zone, *zone->model, contact);
    }
    /// Loads any model of the zone's layers. With a contact, it must be the zone's principal model.
    bool load(const ZonePtr& zone, const PreparedModel& model, const ContactSettings* contact) noexcept;
    /// Falls silent, and gives its engines back.
    void unload() noexcept;
    /// Null while it is unloaded.
    const ZonePtr& zone() const noexcept { return layers_.newest().zone(); }
    const PreparedModel* model() const noexcept { return model_; }
    bool loaded() const noexcept { return model_ != nullptr; }
    bool touched() const noexcept { return solver_ != nullptr; }

    /// Applies the controls, and the stage's ports.
    void set_controls(const Controls& controls) noexcept;
    /// Ignores later changes to the stage's positions, until unload().
    void keep_positions() noexcept { keeps_positions_ = true; }

    /// Whether any glide would still be under way for a strike now, with this value at the pitch inlet.
    bool gliding(double semitones) const noexcept;
    /// Whether such a strike would drown what rings.
    bool drowned_by(double amplitude) const noexcept;
    /// Ends all glides.
    void settle() noexcept;
    void strike(const Strike& strike) noexcept;
    void clear() noexcept;

    /// For a spare in Copies: loads the main resonator's zone, ready for a strike. Returns false if there is no free
    /// engine.
    bool branch_off(const Resonator& main, double semitones) noexcept;
    /// Call it after each chunk of a spare. Once both have finished gliding, `main` takes over the spare's ringing.
    void rejoin(Resonator& main, Index samples, double semitones) noexcept;

    /// The signal goes here before process(), which may change it.
    Chunks& input() noexcept { return in_; }
    /// So do a contact's motion and pressure.
    ContactSignals& contact_signals() noexcept { return contact_signals_; }
    /// The resonator must be loaded. `peak` is the input's peak; if it is 0, the input is not read.
    void process(Index samples, double peak, Transposition semitones) noexcept {
        begin(samples, peak, semitones, Stance::alone);
        finish(samples);
    }
    /// How the resonator is coupled. `stirred` means that the bridge drives it, which wakes it and keeps it awake.
    enum class Stance { alone, on_bridge, stirred };
    /// process() in two halves, between which the caller solves the bridge.
    void begin(Index samples, double peak, Transposition semitones, Stance stance) noexcept;
    void finish(Index samples) noexcept;
    /// What the bridge needs between begin() and finish(). Each is null if it takes no part in this chunk.
    StringEnd* string_end() const noexcept { return offered_; }
    ContactSolver* acting_contact() const noexcept { return touched() && solver_->acts() ? solver_ : nullptr; }
    /// Scales the force on the bridge, for models that are loaded from now on.
    void set_bridge_level(double level) noexcept { bridge_level_ = level; }
    Chunks& output() noexcept { return out_; }
    /// Call it in place of process() during silence, so that the level is right when a signal comes.
    void idle(double semitones) noexcept;

    /// The energy of the modes, the contacts and the tension. 0 without a contact.
    double energy() const noexcept { return touched() ? solver_->energy() : 0; }
    /// The energy of a resonator that is coupled to a bridge, in the bridge's units.
    double energy_on_bridge() const noexcept;

private:
    Engine& engine() const noexcept { return *layers_.newest(); }
    bool make_way(const EnginePool& pool) noexcept;
    void load_struck(Lease lease, Index ramp_samples) noexcept;
    void load_touched(Lease lease, const ContactSettings& contact) noexcept;

    bool is_rigid() const noexcept { return model_->rigid && !touched(); }
    Voicing voicing(double semitones) const noexcept;
    void retune() noexcept;
    void follow_ports(bool may_hold) noexcept;
    void release_position() noexcept;
    void follow_pitch(double semitones, bool steady) noexcept;
    void follow_level() noexcept;
    void aim_strikes(Index samples, Transposition semitones) noexcept;
    void play_struck(Index samples, double peak, Transposition semitones) noexcept;
    void play_old_models(const Slices::Request& request, bool driven) noexcept;
    void play_touched(Index samples, double peak, Transposition semitones) noexcept;

    Stage* stage_;
    const PreparedModel* model_ = nullptr;
    ContactSolver* solver_ = nullptr; ///< The engine's, while it is touched
    // Of the chunk that has been begun
    StringEnd* offered_ = nullptr;
    bool stirred_ = false;
    bool solving_ = false;
    bool was_awake_ = false;
    double bridge_level_ = 1;
    Ramp damping_{1};
    Ramp damper_;
    /// How much of a rigid model is heard. The controls stop applying as soon as a rigid model is loaded, and only
    /// apply again once it has faded out.
    Ramp rigid_level_;
    Index memory_samples_ = 0; ///< How far back the FIR branch and the delay look
    Ticks quiet_samples_ = 0;
    Ticks apart_samples_ = 0; ///< Since its last strike as a spare
    Chunks in_;
    Chunks out_;
    AttackPlayer attacks_;
    Fades<Lease> layers_;
    Ports ports_;
    bool keeps_positions_ = false;
    LevelReading level_;
    Pitch own_pitch_;
    ContactSignals contact_signals_;
};

} // namespace modal
