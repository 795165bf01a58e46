#pragma once

#include "../contacts/solver.hpp"
#include "string_end.hpp"

namespace modal {

/// Couples the voices of a keyboard to one body (a soundboard). In each sample it solves for the bridge velocity at
/// which the strings' force and the body's motion agree. So the coupling has no latency, and is passive. Only the
/// constructor allocates.
class Bridge {
public:
    /// The coupling strength and the level are calibrated for `middle` played at middle C. `middle` must have a mount.
    /// Throws if the body does not move at the bridge.
    Bridge(const ModelPtr& body, std::optional<Position> position, const PreparedModel& middle, Index outputs,
           Index voices, const Kernel& kernel);

    /// Takes over the ringing of `old` if it has the same body and sample rate. Returns true if so.
    bool take_over(Bridge& old) noexcept;
    void set_coupling(double strength, double mix, bool tunes) noexcept;
    /// Sets the gain of the whole keyboard. Call it after set_coupling().
    void set_gain(double gain, Index ramp_samples) noexcept;

    /// The gain of a voice's direct sound.
    double direct_gain() const noexcept { return std::sqrt(1 - mix_); }
    /// The transposition that cancels the body's detuning of a voice. Its cost grows with the body's modes. For a given
    /// voice, it changes only with pull().
    double tuning_semitones(const PreparedModel& model, Tuning tuning) const noexcept;
    double pull() const noexcept { return tunes_ ? mobility_ : 0; }
    /// The gain that makes a note about as loud as it would be with no body.
    double evening_gain(const PreparedModel& model, double ratio) const noexcept;
    Index modes() const noexcept { return support_.poles.size(); }
    bool gives_way() const noexcept { return mobility_ > 0; }

    /// In each chunk, add() the voices that have called StringEnd::offer(), and then solve(). `grip` is how firmly the
    /// voice is coupled. `solver` is the voice's contact solver, if a contact acts in this chunk.
    void add(StringEnd& end, const Ramp& grip, ContactSolver* solver) noexcept;
    /// Sets the bridge velocity for each voice, and the body's sound. Returns false if the body is silent.
    bool solve(Index samples) noexcept;
    const Chunks& sound() const noexcept { return sound_; }
    /// Whether to remove the DC offset of a bow or a breath from sound().
    void set_pushed(bool pushed) noexcept { pushed_ = pushed; }

    bool ringing() const noexcept { return ringing_; }
    void clear() noexcept;
    double energy() const noexcept;

private:
    /// A voice that has to be followed sample by sample.
    struct Link {
        StringEnd* end;
        Ramp grip;
        Ramp entering;
        ContactSolver* solver;

        double grip_at(Index n) const noexcept { return grip.value(n) * entering.value(n); }
    };

    Bridge(ModelPtr given, const Model& body, std::optional<Position> position, double rate_hz, Index outputs,
           const Kernel& kernel);
    void find_speeds(Index samples) noexcept;
    void play_body(Index samples) noexcept;

    ModelPtr body_;
    Support support_;
    double rate_hz_;
    Lanes lanes_;
    JointPort port_;
    double fullest_mobility_ = 0; ///< The factor on the body's own at a strength of 1
    double output_unit_ = 1;      ///< Of the body's outputs, as they are played
    double level_ = 0;            ///< The factor on its outputs, for equal energy

    double mobility_ = 0;
    double mix_ = 0;
    bool tunes_ = false;
    bool pushed_ = false;
    Ramp gain_;

    std::vector<StringEnd*> ends_; ///< The voices that are not links, which are summed and solved as one
    std::vector<Link> links_;
    FloatChunk free_force_ = FloatChunk::Zero();
    FloatChunk impedance_ = FloatChunk::Zero(); ///< Their impulse response
    double static_spring_ = 0;
    double stretch_ = 0; ///< Of that spring, times the root of its stiffness
    FloatChunk force_ = FloatChunk::Zero();
    FloatChunk speed_ = FloatChunk::Zero();
    Chunks sound_;
    Vector offsets_;

    bool ringing_ = false;
    double most_force_ = 0;
    double most_state_ = 0;
    Index unchecked_samples_ = 0;
};

} // namespace modal
