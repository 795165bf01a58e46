#pragma once

#include "../parts/pitch.hpp"
#include "exciter.hpp"

namespace modal {

/// One delay loop. While the pitch moves, it behaves like a tape loop: a round trip lasts one cycle of the fundamental,
/// so the waveform keeps its shape and the change does not pluck the string. Any other change cross-fades to a new
/// filter, which is first warmed up on the same delay line. Only the constructor allocates.
class LoopVoice {
public:
    /// A row that the spec names must outlive the voice.
    LoopVoice(const LoopSpec& spec, double rate_hz, const Kernel& kernel);

    void set_spec(const LoopSpec& spec) noexcept;
    const LoopSpec& spec() const noexcept { return spec_; }

    /// Goes on with what rings in `other`, which is left silent, and glides from there. Both must have the same rate.
    void take_over(LoopVoice& other) noexcept;

    /// Adds what rings in another voice at the same pitch. That one must be cleared next.
    void absorb(LoopVoice& other) noexcept;
    /// Whether its exciter has more to give.
    bool excited() const noexcept { return exciter_ && exciter_->busy(); }

    /// Replaces the input in `signal` by the output. The pitch is `freq_hz` times its ratios.
    void process(Chunk& signal, Index samples, bool driven, double freq_hz, const Pitch& pitch,
                 Index ramp_samples) noexcept;

    /// How long one pass takes at this frequency.
    double pass_samples(double freq_hz) const noexcept { return (spec_.odd ? 0.5 : 1) / cycles_per_sample(freq_hz); }
    bool odd() const noexcept { return spec_.odd; }
    bool ringing() const noexcept { return ringing_; }
    void clear() noexcept;

private:
    double cycles_per_sample(double freq_hz) const noexcept {
        return std::min(std::max(freq_hz, lowest_loop_hz) / rate_hz_, highest_loop_pitch);
    }
    void start(double speed) noexcept;
    void start_tape() noexcept;
    void change_tap(double speed, bool gliding, Index fade_samples) noexcept;
    void follow_changes(Index ramp_samples) noexcept;
    void advance_tape(double speed) noexcept;
    void run_moving(Chunk& signal, Index samples, double freq_hz, const Pitch& pitch) noexcept;
    void watch_level(const Chunk& signal, Index samples, double input_energy) noexcept;

    LoopSpec spec_;
    double rate_hz_;
    std::optional<LoopExciter> exciter_;
    Ticks exciter_age_samples_ = 0;
    bool stale_ = true; ///< The spec has changed since the tap was designed
    bool exciter_stale_ = false;
    bool ringing_ = false;

    Ring line_;
    Ticks now_ = 0;
    LoopTap tap_;
    LoopTap old_tap_;
    Ramp fade_{1};
    bool odd_ = false; ///< Of each tap
    bool old_odd_ = false;

    double speed_ = 0; ///< Cycles a sample
    bool on_tape_ = false;
    Ticks steady_samples_ = 0;
    Ring cycles_;                  ///< The fundamental's phase at each time, while on tape
    std::array<Ticks, 2> heads_{}; ///< The last times that are a whole and a half cycle ago
    std::array<double, 2> passes_{};

    /// Mean squares over windows of a few passes.
    struct Level {
        double energy = 0;
        double input_energy = 0;
        Index samples = 0;
        Index windows_since_input = 0;
        double ceiling = 0;
    };
    Level level_;
    Ramp restraint_{1};
};

} // namespace modal
