#pragma once

#include "modes/branch.hpp"
#include "modes/mode_bank.hpp"
#include "parts/player.hpp"

namespace modal {

/// Plays a model. One thread at a time may use it. process(), strike() and clear() never allocate, free, lock or
/// throw; the other functions may, and when one throws, the bank plays on as it was.
///
/// While the bank sounds, every change takes the ramp's time. A silent bank takes changes at once.
class Bank : public Player {
public:
    explicit Bank(Index inputs = 1, Index outputs = 1, const Kernel& kernel = best_kernel());
    Bank(const Bank&) = delete;
    Bank& operator=(const Bank&) = delete;

    /// Sets the sample rate, and keeps what rings.
    void prepare(double rate_hz);

    /// A model's only input hears every input of the bank, and its only output feeds every output. Otherwise ports
    /// pair up in order.
    void set_model(ModelPtr model);
    /// The same without the work that prepare_model() has done, on whatever thread. If that was for another rate, it is
    /// done again.
    void swap_in(PreparedPtr model);
    const ModelPtr& model() const noexcept { return playing().model; }

    /// Transposes so that the fundamental of this and later models is at `freq_hz`; 0 stops that.
    void set_fundamental_hz(double freq_hz);
    /// Multiplies every T60.
    void set_decay_factor(double factor);
    void set_tilt(double db_per_octave);
    /// Moves one port, or with no port all on that side. It holds for this and later models with shapes.
    void set_position(Side side, std::optional<Index> port, Position position);
    /// Always uses the recursion in double precision, which is slower.
    void set_exact(bool exact) noexcept { modes_.set_exact(exact); }

    /// Strikes `delay_samples` into what process() plays next.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;
    void clear() noexcept;

    /// Any output may be the same memory as any input. `semitones` may be null.
    void process(const float* const* in, const float* semitones, float* const* out, Index samples) noexcept;
    void process(const double* const* in, const double* semitones, double* const* out, Index samples) noexcept;

    Index inputs() const noexcept { return in_.cols(); }
    Index outputs() const noexcept { return out_.cols(); }
    /// Whether the model is_rigid(). Transposition, decay and tilt then do not apply.
    bool rigid() const noexcept { return playing().rigid; }
    /// False when it costs next to nothing, because it has died away or has no model.
    bool sounding() const noexcept { return awake_; }

private:
    template <class Sample>
    void process_as(const Sample* const* in, const Sample* semitones, Sample* const* out, Index samples) noexcept;
    void process_chunk(Index samples, double peak, const Pitch& wanted_pitch) noexcept;
    const PreparedModel& playing() const noexcept { return modes_.playing(); }
    void load(PreparedPtr model, Index ramp_samples);
    void load_branch(const PreparedModel& model, Index ramp_samples);
    void retune() noexcept;
    void settle() noexcept;

    const Kernel* kernel_;
    Ports ports_;
    ModeBank modes_;
    SideBranch branch_;
    History history_;
    PitchFollower pitch_;
    Ramp damping_{1};
    /// How much of a rigid model is heard. The controls let go of one at once, and take hold of the next only when it
    /// has faded out.
    Ramp rigid_level_;
    Pitch own_pitch_;
    double wanted_hz_ = 0;
    Index memory_samples_ = 0; ///< How far back the FIR branch and the delay look
    Ticks quiet_samples_ = 0;
    Chunks in_;
    Chunks out_;
    Chunk semitones_ = Chunk::Zero();
};

} // namespace modal
