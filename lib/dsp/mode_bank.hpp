#pragma once

#include "../model/model.hpp"
#include "stepper.hpp"

#include <optional>

namespace modal {

/// How the ports of a player meet its model.
struct Ports {
    /// For each inlet and outlet, the position that has been set, if any.
    std::vector<std::optional<Position>> inputs;
    std::vector<std::optional<Position>> outputs;
    double tilt_db_per_octave = 0;

    /// The model's port for a player's port, or -1. A model's only port meets them all.
    static Index partner(Index port, Index model_ports) noexcept {
        return model_ports == 1 ? 0 : port < model_ports ? port : -1;
    }
};

/// Plays the modes and real poles of a model, each by one recursion whatever the number of ports.
/// Only the constructor and load() allocate or throw.
class ModeBank {
public:
    ModeBank(const Ports& ports, const Kernel& kernel);

    /// Takes a model from at_rate(), and whether it was typed before. Ringing modes glide to the new ones: to the same
    /// frequency if that is still there, and else in order of frequency.
    void load(Model sampled, Index ramp_samples, bool typed);

    /// The positions or the tilt have changed. The gains follow within a few chunks.
    void touch(Side side) noexcept { (side == Side::input ? stale_in_ : stale_out_) = true; }
    /// The next input is a strike, which must meet the latest positions in full.
    void expect_strike() noexcept;
    /// Ends all glides.
    void settle() noexcept;
    void clear() noexcept;
    void set_exact(bool exact) noexcept { exact_ = exact; }

    /// `input_peak` is that of `in`; 0 says that it is silent.
    void process(const Chunks& in, double input_peak, Chunks& out, Index samples, const Pitch& pitch,
                 const Ramp& damping, Index ramp_samples) noexcept;

    /// Whether no mode's state is above that of a strike of this height.
    bool quieter_than(double height) const noexcept;
    bool ringing() const noexcept { return input_peak_ > 0; }

private:
    /// With very many ports, the convolutions between all pairs would cost more than the recursion.
    bool steps_by_chunk() const noexcept { return ports_->inputs.size() * ports_->outputs.size() <= 64; }
    static bool uses_table(const Lanes& lanes) noexcept { return lanes.modes <= TableStepper::most_lanes; }
    void reserve(const Lanes& lanes);
    Index count_audible(double ratio) const noexcept;
    void refresh(Side side, Index ramp_samples) noexcept;
    void glide(Index samples) noexcept;
    void carry_over(const Lanes& old, const std::vector<Index>& source, bool reshaped, Index ramp_samples) noexcept;
    void fill(Side side, Index begin, Index end) noexcept;
    void follow_gains(double ratio, Index ramp_samples) noexcept;
    void recurse(const Chunks& in, Chunks& out, Index samples, const Pitch& pitch, const Ramp& damping,
                 bool driven) noexcept;
    void deafen_retired() noexcept;
    void drop_retired() noexcept;
    void drop_dead(bool driven) noexcept;

    const Ports* ports_;
    const Kernel* kernel_;
    Model model_; ///< By rising frequency
    ShapeReader shapes_;
    double fundamental_hz_ = 0;
    bool cancels_ = false;
    bool in_double_ = false;
    bool exact_ = false;

    Lanes lanes_;
    Lanes spare_;
    Index audible_ = 0; ///< Lanes under Nyquist
    Index live_ = 0;    ///< Lanes past this are at rest
    Index glide_samples_ = 0;
    Ticks retiring_samples_ = 0;
    bool stale_in_ = false;
    bool stale_out_ = false;
    bool settled_ = true; ///< Nothing has been played since settle()
    double input_peak_ = 0;
    double ratio_ = 1;
    Index unchecked_samples_ = 0;
    Ticks samples_since_refresh_ = 0;

    LaneValues poles_;
    Tuning poles_tuning_;
    LaneRange poles_range_{0, 0};
    TableStepper table_;
    GridStepper grid_;
    std::vector<LaneRange> ranges_;
    Chunks in_;
    Chunks out_;
    Buffer<double> scratch_;
};

} // namespace modal
