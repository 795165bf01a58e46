// What is played: all that can be worked out of a model before it meets a player's ports and what rings there.
#pragma once

#include "../model/ports.hpp"

namespace modal {

class PreparedAttack;

/// A plain value. Any thread may make one, and any number of players may share it.
struct PreparedModel {
    ModelPtr model; ///< As it was given, but with a mode for each partial of its loops
    Model sampled;  ///< At the rate of playing, by rising frequency, and with its inputs normalised
    ShapeReader shapes;
    double fundamental_hz = 0;
    double strike_height = 1;
    bool typed = true;
    bool rigid = false;                                           ///< See is_rigid()
    double cancellation = 1;                                      ///< The greater of its two measures
    std::shared_ptr<const std::vector<PreparedAttack>> attacks{}; ///< Null if it has none
    /// A model of very many modes is played in slices of them, and `shell` has all else.
    std::vector<std::shared_ptr<const PreparedModel>> slices{};
    std::shared_ptr<const PreparedModel> shell{};
    Vector octaves{}; ///< Of each mode over the fundamental; 0 for a real pole
    /// If all shapes are sines or all are products of two, the half waves of each mode in each direction.
    Matrix half_waves{};

    double tilt_db_per_octave(const Ports& ports) const noexcept { return rigid ? 0 : ports.tilt_db_per_octave; }
    /// Modes that cancel would burst out on their way to other places, so they are cross-faded and do not glide. In a
    /// dense instrument some cancel by chance, which does no harm.
    bool cancels() const noexcept { return cancellation > (typed ? 10 : 1.7); }
    /// Converted models are checked against other tools, and when small they cost little either way.
    bool needs_double() const noexcept { return cancellation > 10 || (!typed && sampled.modes() <= 64); }
    /// Whether positions change more than the gains of the modes.
    bool branch_has_shapes() const {
        return model && has_shapes(*model) && (model->timebase != Timebase::typed || !model->blocks.empty());
    }
};

using PreparedPtr = std::shared_ptr<const PreparedModel>;

/// Allocates. Throws if the model is null or cannot be played at this rate.
PreparedPtr prepare_model(ModelPtr model, double rate_hz);

} // namespace modal
