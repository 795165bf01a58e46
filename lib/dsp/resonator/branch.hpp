#pragma once

#include "../parts/history.hpp"
#include "../parts/pitch.hpp"
#include "../prepared_model.hpp"

namespace modal {

struct BranchRoom {
    Index blocks = 0;
    Index states = 0; ///< Of all blocks
    Index placed_taps = 0;
};

/// Plays the parts of a model that are not modes: the FIR branch and the coupled blocks. These cannot glide, so a new
/// model or a new position is cross-faded. Only the constructor allocates.
class Branch {
public:
    Branch(const BranchRoom& room, const Ports& ports, const Kernel& kernel);

    void load(const PreparedModel& model, const Ports& ports) noexcept;
    /// Fades this branch in. A block that resembles the old branch's block takes over its state.
    void take_over(const Branch& old, Index ramp_samples) noexcept;
    void fade_out(Index samples) noexcept { level_.go_to(0, samples); }
    /// Takes the positions and the tilt.
    void follow(const Ports& ports, bool moved, Index ramp_samples) noexcept;

    void settle() noexcept;
    void clear() noexcept;

    /// Adds to `out`. The history must reach back over the FIR branch and the delay.
    void process(const History& in, bool driven, Chunks& out, Index samples, const Pitch& pitch, double damping,
                 double damper) noexcept;

    /// Adds what rings in the blocks of another branch with the same model.
    void absorb(Branch& other) noexcept;
    bool fading() const noexcept { return !empty() && (level_.moving() || move_.moving()); }

    /// Whether the branch has no parts, or has faded out.
    bool empty() const noexcept { return !has_parts_ || (level_.target() == 0 && !level_.moving()); }
    bool ringing() const noexcept;

private:
    /// The gains at the player's ports.
    struct Placing {
        Matrix own_share; ///< Outputs x inputs: how much of the model's own FIR is heard. At a position, none
        Matrix taps;      ///< The FIR at a position, with a column for each of those pairs
        ComplexMatrix b;  ///< Of all blocks, one under the other
        ComplexMatrix c;  ///< The same, transposed
    };
    struct Running {
        Index first_state = 0;
        double peak = 0; ///< Of the squared state, since it was last at rest
        Ramp level{1};   ///< The tilt, or 0 above Nyquist
    };

    void place(const Ports& ports) noexcept;
    void place_taps(const Ports& ports, Index output, Index input) noexcept;
    Chunk filter(const Placing& placing, const History& in, Index output, Index samples) const noexcept;
    void run_block(Index index, const History& in, Chunks& out, Index samples, const Pitch& pitch, double damping,
                   double damper) noexcept;
    Eigen::VectorBlock<ComplexVector> state_of(Index block) noexcept {
        return states_.segment(running_[block].first_state, model_->sampled.blocks[block].a.rows());
    }

    const Kernel* kernel_;
    const PreparedModel* model_ = nullptr;
    bool has_parts_ = false;
    bool settled_ = true;
    Index blocks_ = 0;
    double tilt_db_per_octave_ = 0;
    Ramp level_{1};
    Placing to_;
    Placing from_;
    Ramp move_{1}; ///< The cross-fade from `from_` to `to_`
    std::vector<Running> running_;
    ComplexVector states_;
};

} // namespace modal
