#pragma once

#include "../parts/controls.hpp"
#include "voicing.hpp"

namespace modal {

/// What is known of one resonator's level.
class LevelReading {
public:
    /// Marks the reading as out of date. A sweep in progress is finished first, unless there is `another_model`.
    void touch(bool another_model = false) noexcept;

    /// The gain for the input signal. It errs on the quiet side while the reading is for other decay rates, and is 0
    /// until there is a reading.
    double input_gain(Level level, const Voicing& voicing) const noexcept;
    bool knows_this_model() const noexcept { return known_.current; }

private:
    friend class LevelMeter;

    struct Answer {
        double peak_power = 0;
        double noise_power = 0;
        Pole sharpest; ///< The mode with the highest peak of its own
        double sharpest_decay = 1;
        bool current = false; ///< It is for this model
    };

    Answer known_;
    bool stale_ = true;
    bool walking_ = false;
    Index rest_calls_ = 0;
};

/// Finds the highest peak of a model's frequency response and its gain for white noise, over all pairs of ports. The
/// meter sweeps ("walks") from 0 Hz to Nyquist in steps that shrink near a pole, and does a bounded amount of work in
/// each call. One meter serves many resonators in turn. Only the constructor allocates.
class LevelMeter {
public:
    /// In a larger model, only so many modes around a frequency count.
    static constexpr Index most_neighbours = 256;

    LevelMeter(Index modes, const Kernel& kernel) : kernel_(&kernel), sections_(modes, 7) {}

    /// Advances the sweep, if one is needed. `work` is the budget, in evaluations of one mode at one frequency, and is
    /// reduced by what is used. Until a reading has its own result, it gets the last result for its model.
    void work(LevelReading& reading, const Voicing& voicing, Index& work) noexcept;

private:
    struct Point {
        double angle = 0;
        double power = 0;
    };

    void start_pair() noexcept;
    void add_section(Index mode) noexcept;
    double power_at(double angle) const noexcept;
    Complex branch_at(double angle, Complex modes) const noexcept;
    double step_at(double angle) noexcept;
    void climb(std::array<Point, 3> around) noexcept;
    void walk() noexcept;

    const Kernel* kernel_;
    Eigen::Array<double, Eigen::Dynamic, 7> sections_;
    LevelReading* reading_ = nullptr; ///< The last that it has walked for
    Voicing voicing_{};
    Index output_ = 0;
    Index input_ = 0;
    Index modes_ = 0;
    Index filled_ = 0;
    Index nearest_ = 0;
    Index first_ = 0; ///< Of the neighbours
    Index neighbours_ = 0;
    std::array<Point, 3> points_{}; ///< The latest last
    double energy_ = 0;
    double own_peak_ = 0;
    LevelReading::Answer found_;
    LevelReading::Answer last_;
    std::uint64_t last_model_id_ = 0;
};

} // namespace modal
