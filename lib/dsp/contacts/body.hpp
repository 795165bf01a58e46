#pragma once

#include "../levels/level_meter.hpp"
#include "../parts/sounding.hpp"
#include "../resonator/commons.hpp"
#include "../steppers/stepper.hpp"
#include "masses.hpp"
#include "stretch.hpp"
#include "touches.hpp"

namespace modal {

/// A model's modes with all that touches them, a chunk at a time. Each force is held over its sample, so the modes are
/// the continuous body exactly, and a force times its step is the true work. Only the constructor, load() and
/// set_contact() allocate or throw.
class TouchedBody : public Sounding {
public:
    TouchedBody(Index outputs, const Kernel& kernel, std::shared_ptr<Commons> commons);
    TouchedBody(const TouchedBody&) = delete;
    TouchedBody& operator=(const TouchedBody&) = delete;

    /// Modes pair up in order, and keep their energy.
    void load(PreparedPtr model);
    const PreparedPtr& model() const noexcept { return model_; }
    void set_contact(const ContactSettings& settings);
    const ContactSettings& contact() const noexcept { return settings_; }
    void set_controls(const Controls& controls) noexcept;
    void set_position(Side side, std::optional<Index> port, Position position);

    void strike(const Strike& strike) noexcept;
    void clear() noexcept;

    /// Columns for the signal, the motion and the pressure, which go here before process().
    Chunks& input() noexcept { return in_; }
    /// `peak` is that of the signal.
    void process(Index samples, double peak, Transposition semitones) noexcept;
    Chunks& output() noexcept { return out_; }
    const Chunk& force() const noexcept { return force_; }

    /// Of the modes, and of all that touches or stretches them.
    double energy() const noexcept;

private:
    struct Frame;

    void rebuild(PreparedPtr model, const ContactSettings& settings);
    Voicing voicing() const noexcept;
    void follow_controls(Index samples, Transposition semitones) noexcept;
    void retune() noexcept;
    /// The energy of a bowed string would be a blast from a glass. So a mode that a new model would make much louder
    /// loses some.
    void hold_heard_levels() noexcept;
    void retune_mode(Index mode, Complex s) noexcept;
    void scale_touches(const Footing& footing) noexcept;
    void find_responses() noexcept;
    bool strikes_within(Index samples) const noexcept;
    void start_sample(Index n) noexcept;
    void run_chunk(Index samples, bool touched) noexcept;
    void run_stretched(Index samples) noexcept;
    void finish_chunk(Index samples, bool active) noexcept;
    double mode_energy() const noexcept;
    Index contacts() const noexcept { return count(places_); }

    std::shared_ptr<Commons> commons_;
    PreparedPtr model_;
    ContactSettings settings_;
    Ports ports_;
    std::vector<Position> places_; ///< Of the contacts, but for the first
    Masses masses_;
    Touches touches_;
    Stretch stretch_;
    LevelMeter meter_;
    std::shared_ptr<Frame> frame_;

    double ratio_ = 1;
    bool stale_ = true;
    Index lifted_samples_ = 0;   ///< For so long the motion counts as 0
    bool has_new_model_ = false; ///< Since the last retune()
    Ticks tuned_samples_ = 0;    ///< Since the last retune()
    double output_scale_ = 1;
    double most_energy_ = 0;
    Index unchecked_samples_ = 0;
    std::array<Strike, 32> strikes_{};
    Index strike_count_ = 0;
    Vector offsets_; ///< What a steady force leaves at each output
    Chunks in_ = Chunks::Zero(chunk_samples, 3);
    Chunks out_;
    Chunk force_ = Chunk::Zero();
};

} // namespace modal
