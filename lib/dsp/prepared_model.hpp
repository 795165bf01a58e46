// A model made ready to play: all that can be computed without knowing a player's ports or state.
#pragma once

#include "../model/mount.hpp"
#include "../model/ports.hpp"

namespace modal {

class PreparedAttack;

/// A model with more modes than this is split into slices. See Slices.
inline constexpr Index most_whole_modes = 8192;

/// The FIR branch at a position. A tap is the real part of the sum of its weights times the gains there.
struct PlacedTaps {
    ComplexMatrix of_modes;               ///< Taps x modes, for each mode's residue
    std::vector<ComplexMatrix> of_blocks; ///< The same with a column for each pair of a block's states

    Index length() const noexcept { return of_modes.rows(); }
};

/// A plain value. Any thread may make one, and any number of players may share it.
struct PreparedModel {
    ModelPtr model; ///< As it was given, but with a mode for each partial of its loops
    Model sampled;  ///< At the rate of playing, by rising frequency, and with its inputs normalised
    ShapeReader shapes;
    double fundamental_hz = 0;
    double strike_height = 1;
    bool typed = true;
    bool rigid = false;                                           ///< See is_rigid()
    double cancellation = 1;                                      ///< The greater measure of Cancellation
    std::shared_ptr<const std::vector<PreparedAttack>> attacks{}; ///< Null if it has none
    /// The model's modes in parts, if there are more than `most_whole_modes`.
    std::vector<std::shared_ptr<const PreparedModel>> slices{};
    Vector octaves{}; ///< Of each mode over the fundamental; 0 for a real pole
    /// If all shapes are sines or all are products of two, the half waves of each mode in each direction.
    Matrix half_waves{};
    PlacedTaps placed_taps{};             ///< Only if its branch has shapes
    std::uint64_t id = 0;                 ///< Unique to each prepared model; 0 for a slice
    Index copies = 1;                     ///< Of each mode in `sampled`, for a unison
    std::shared_ptr<const Mount> mount{}; ///< Only for a keyboard with a body

    /// How far back the FIR branch and the delay look.
    Index memory_samples() const noexcept {
        return std::max({count(sampled.fir) - 1, placed_taps.length() - 1, sampled.delay_samples});
    }
    double tilt_db_per_octave(const Ports& ports) const noexcept { return rigid ? 0 : ports.tilt_db_per_octave; }
    /// Modes that cancel each other would give a loud burst if they glided, so such a model is cross-faded instead. In
    /// a dense instrument some modes cancel by chance, which does no harm.
    bool cancels() const noexcept { return cancellation > (typed ? 10 : 1.7); }
    /// Whether to play in double precision. Users check converted models against other tools, and a small one costs
    /// little either way.
    bool needs_double() const noexcept { return cancellation > 10 || (!typed && sampled.modes() <= 64); }
    /// Whether positions change more than the gains of the modes.
    bool branch_has_shapes() const {
        return model && has_shapes(*model) && (model->timebase != Timebase::typed || !model->blocks.empty());
    }
};

using PreparedPtr = std::shared_ptr<const PreparedModel>;

/// Allocates. Throws if the model is null or cannot be played at this rate.
PreparedPtr prepare_model(ModelPtr model, double rate_hz);
/// A copy of `like` with other plain modes. They must be sorted, at the same sample rate, and about as well
/// conditioned.
PreparedPtr prepare_variant(const PreparedModel& like, Model sampled,
                            std::shared_ptr<const std::vector<PreparedAttack>> attacks);
/// The model as the unison strings of one key, with a detuned copy for each of `unison_cents`. If `mounted`, the result
/// can be coupled to a bridge.
PreparedPtr prepare_strings(const PreparedPtr& plain, const std::vector<double>& unison_cents, bool mounted);
/// Whether prepare_model() takes only a small part of a block of audio.
bool is_quick_to_prepare(const Model& model, double rate_hz) noexcept;

} // namespace modal
