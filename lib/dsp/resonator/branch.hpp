#pragma once

#include "../../model/ports.hpp"
#include "../parts/history.hpp"
#include "../parts/pitch.hpp"

namespace modal {

/// Plays what a model has beside its modes: the FIR branch and the coupled blocks. These cannot glide, so a new
/// model's are cross-faded with the old. Only load() allocates or throws.
class SideBranch {
public:
    explicit SideBranch(const Ports& ports) noexcept : ports_(&ports) {}

    /// Takes a model from at_rate(). A block that is much like the one before it takes over its state. The tilt
    /// leaves a rigid model alone.
    void load(const Model& sampled, Index ramp_samples, bool rigid = false);

    void settle() noexcept;
    void clear() noexcept;

    /// Adds to `out`. The history must reach back over the FIR branch and the delay.
    void process(const History& in, bool driven, Chunks& out, Index samples, const Pitch& pitch, double damping,
                 double damper = 0) noexcept;

    /// Adds what rings in the blocks of another branch with the same model.
    void absorb(SideBranch& other) noexcept;
    bool fading() const noexcept { return live_ > 1 || (live_ == 1 && layers_[0].level.moving()); }

    bool empty() const noexcept { return live_ == 0; }
    bool ringing() const noexcept;

private:
    struct Running {
        Block block;
        ComplexVector state;
        double peak = 0; ///< Of the squared state, since it was last at rest
        Ramp level{1};   ///< The tilt, or 0 above Nyquist
    };
    /// One model's part.
    struct Layer {
        std::vector<Matrix> fir;
        std::vector<Running> blocks;
        Index delay_samples = 0;
        double rate_hz = 0;
        double fundamental_hz = 0;
        Ramp level{1};
    };

    void run_block(Running& running, const Layer& layer, const History& in, Chunks& out, Index samples,
                   const Pitch& pitch, double damping, double damper) const noexcept;

    const Ports* ports_;
    std::vector<Layer> layers_; ///< The newest first
    Index live_ = 0;            ///< Those after these have faded out, and wait for the next load() to free them
    bool settled_ = true;
    bool rigid_ = false;
};

} // namespace modal
