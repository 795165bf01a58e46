#pragma once

#include "stride_grid.hpp"
#include "young_input.hpp"

namespace modal {

/// What a stride stepper needs only within one chunk.
struct StrideScratch {
    Buffer<float> work;
    Buffer<float> sums;
    Buffer<float> collapsed;
};

/// For large banks at rest. A mode costs about the same for a step of any length, so this steps by strides of 5 to 21
/// chunks, and does a share of the lanes in each chunk. During a stride the lanes take in the input of the last one,
/// and give the output of the next one. Their state therefore lags. Only reserve() allocates.
class StrideStepper {
public:
    /// Fewer modes would not repay the transforms.
    static constexpr Index least_lanes = 400;
    /// Each pair of ports has a convolution of its own.
    static constexpr Index most_pairs = 16;

    StrideStepper(const Kernel& kernel, StrideScratch& scratch)
        : kernel_(&kernel), scratch_(&scratch), layout_(kernel.width), young_(kernel) {}

    /// Makes room for the lanes, and forgets what was prepared for others.
    void reserve(const Lanes& lanes);

    /// Does a small share of the work needed before start(). Returns true once all is done, and never for lanes that
    /// would gain nothing from strides.
    bool prepare(Lanes& lanes, Index end, Tuning tuning) noexcept;
    void start(Lanes& lanes) noexcept;
    bool running() const noexcept { return running_; }
    bool holds_input() const noexcept { return running_ && (young_.driven(0) || young_.driven(1)); }

    /// Plays a chunk of the lanes that it can, and lists the heavily damped others in `rest`.
    void step(Lanes& lanes, bool driven, const Chunks& in, Chunks& out, std::vector<LaneRange>& rest) noexcept;
    /// Brings the lanes' state up to date. `spare` has room for a complex number for each lane.
    void stop(Lanes& lanes, double* spare) noexcept;
    void forget() noexcept { running_ = false; }

private:
    /// Parts `first` to `end`, when the groups and the bands are each cut into `parts`.
    struct Share {
        Index first = 0;
        Index end = 1;
        Index parts = 1;

        LaneRange of(Index size) const noexcept { return {size * first / parts, size * end / parts}; }
    };

    const StrideGrid* cheapest_grid(const Lanes& lanes) const noexcept;
    Tuning stretched() const noexcept;
    void tune(const Lanes& lanes, Share share) noexcept;
    void find_responses(Lanes& lanes, Index input, Index stride) noexcept;
    void sweep(const LaneState& state, Share share, const double* half_step, bool advance) noexcept;
    /// The first takes in a stride of input and moves the state on. The second adds to `heard_` what rings in the
    /// stride that begins with the state, or in the one after.
    void feed(Lanes& lanes, Share share) noexcept;
    void hear(LaneState state, Share share, Index strides_ahead) noexcept;
    void analyse_input(const Lanes& lanes) noexcept;
    /// From `heard_`, which is empty afterwards, to `out_`.
    void synthesise_output(const Lanes& lanes) noexcept;
    Index spectrum_size() const noexcept { return 2 * grid_->scale().rows; }
    /// The first and the last chunk of a stride have the transforms to do.
    Index shares() const noexcept { return grid_->chunks() - 2; }

    const Kernel* kernel_;
    StrideScratch* scratch_;
    const StrideGrid* grid_ = nullptr;
    GridLayout layout_;
    YoungInput young_;
    Tuning tuning_;
    Index end_ = 0;
    Index tuned_parts_ = 0;
    Index found_responses_ = 0;
    std::array<Index, 2> versions_{-1, -1}; ///< Of the gains in the responses
    bool running_ = false;
    bool feeds_ = false; ///< There was a stride before this one
    Index played_chunks_ = 0;
    LaneValues half_steps_; ///< The poles to the power of half a stride, and of one and a half
    Buffer<float> weights_;
    Buffer<float> in_;
    Buffer<float> spectra_;
    Buffer<float> heard_;
    Buffer<float> out_;
    std::vector<LaneRange> rest_;
};

} // namespace modal
