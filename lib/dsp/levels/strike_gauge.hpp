#pragma once

#include "../parts/controls.hpp"
#include "voicing.hpp"

namespace modal {

/// Predicts the peak of a strike by rendering it far faster than real time. The start is rendered sample by sample, and
/// then stretches that lie further and further apart, until no later sample can be higher. Coupled blocks are left out,
/// and only a subset of a large model's modes is rendered. All voices of a player share one gauge. Only the constructor
/// allocates.
class StrikeGauge {
public:
    explicit StrikeGauge(const Kernel& kernel);

    /// The gain that gives a strike with this pulse the same peak, or loudness, as a one-sample impulse has on the
    /// unchanged model.
    double evening_gain(const Voicing& voicing, Index input, double width_samples, Even even) noexcept;

private:
    static constexpr Index most_lanes = 1024;
    static constexpr Index most_late_lanes = 256;

    double peak(const Voicing& voicing, Index input, double width_samples) noexcept;
    double loudness(const Voicing& voicing, Index input, double width_samples) noexcept;
    void tune(const Voicing& voicing, Index output, Index input) noexcept;
    double early_peak(const Voicing& voicing, Index output, Index input, double width_samples) noexcept;
    double late_peak(double peak, Index work) noexcept;

    const Kernel* kernel_;
    Index lanes_ = 0;
    // Left unset, so that a gauge that is never used takes no pages.
    Eigen::Matrix<double, most_lanes, Eigen::Dynamic> values_;
    Eigen::VectorXf basis_;
    Vector scratch_;

    /// What was last found for a model.
    struct Memo {
        std::size_t subject = 0; ///< A hash of the model, the input and the positions
        double own_peak = 0;
        double own_loudness = 0;
        std::array<double, 6> settings{};
        double gain = 1;
    };
    std::array<Memo, 64> memos_{};
};

} // namespace modal
