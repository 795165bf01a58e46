#pragma once

#include "../levels/level_meter.hpp"
#include "../modes/sliced_bank.hpp"
#include "../parts/sounding.hpp"
#include "../parts/steering.hpp"
#include "attack.hpp"
#include "branch.hpp"
#include "commons.hpp"

#include <functional>

namespace modal {

/// One ringing copy of a model, a chunk at a time. Only the constructor, load() and set_position() allocate or throw.
class Resonator : public Sounding {
public:
    Resonator(Index inputs, Index outputs, const Kernel& kernel, std::shared_ptr<Commons> commons);
    Resonator(const Resonator&) = delete;
    Resonator& operator=(const Resonator&) = delete;

    /// It then plays at the model's rate. Unless it `glides`, what rings goes over at once.
    void load(PreparedPtr model, bool glides = true, std::shared_ptr<SlicedBank> slices = nullptr);
    /// What makes those slices for a model, on any thread. It gives null for a model that has none.
    std::function<std::shared_ptr<SlicedBank>(const PreparedPtr&)> slicer() const;
    const PreparedModel& playing() const noexcept { return *playing_; }
    void set_controls(const Controls& controls) noexcept;
    /// Of one port, or with no port of all on that side.
    void set_position(Side side, std::optional<Index> port, Position position);
    const Ports& ports() const noexcept { return ports_; }

    /// Whether a strike now, with this value at the inlet, would meet anything that is still on its way.
    bool gliding(double semitones) const noexcept;
    /// Whether such a strike would drown what rings.
    bool drowned_by(double amplitude) const noexcept;
    /// Ends all glides.
    void settle() noexcept;
    void strike(const Strike& strike, double semitones) noexcept;
    /// Takes over what rings in another with the same model, unless that is still being struck.
    bool absorb(Resonator& other) noexcept;
    void clear() noexcept;

    /// The signal goes here before process(), which may change it.
    Chunks& input() noexcept { return in_; }
    /// `peak` is that of the input. If it is 0, the input is not read.
    void process(Index samples, double peak, Transposition semitones) noexcept;
    Chunks& output() noexcept { return out_; }
    /// In place of process() while it is silent, so that the level is right when a signal comes.
    void idle(double semitones) noexcept;

private:
    Voicing voicing(double semitones) const noexcept;
    void load_branch(const PreparedModel& model, Index ramp_samples);
    void retune() noexcept;
    void follow_pitch(double semitones, bool steady) noexcept;
    void follow_level(Index work) noexcept;

    Ports ports_;
    PreparedPtr playing_ = std::make_shared<const PreparedModel>();
    ModeBank modes_;
    LargeModes large_;
    SideBranch branch_;
    AttackPlayer attacks_;
    History history_;
    std::shared_ptr<Commons> commons_;
    LevelMeter meter_;
    Ramp damping_{1};
    Ramp damper_;
    /// How much of a rigid model is heard. The controls let go of one at once, and take hold of the next only when it
    /// has faded out.
    Ramp rigid_level_;
    Pitch own_pitch_;
    Index memory_samples_ = 0; ///< How far back the FIR branch and the delay look
    Ticks quiet_samples_ = 0;
    Chunks in_;
    Chunks out_;
};

} // namespace modal
