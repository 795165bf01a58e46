#pragma once

#include "chunk_steppers.hpp"
#include "glide.hpp"
#include "stride_stepper.hpp"

namespace modal {

/// What a stepper needs only within one step, so that many can share it.
struct StepperScratch {
    /// Without `strides`, the steppers only step by the chunk.
    StepperScratch(Index inputs, Index outputs, bool strides)
        : columns_in(Chunks::Zero(chunk_samples, 2 * inputs)), columns_out(Chunks::Zero(chunk_samples, 2 * outputs)),
          sums(columns_out.size() * widest_vector), stride(strides ? std::make_unique<StrideScratch>() : nullptr) {}

    Chunks columns_in;
    Chunks columns_out;
    Buffer<double> sums;
    std::unique_ptr<StrideScratch> stride;
};

/// Advances lanes through a chunk. It uses strides, the table or the grid where it can, and otherwise the recursion
/// (see docs/architecture.md). Only the constructor allocates.
class Stepper {
public:
    /// Makes room, also in `lanes`, for up to so many modes and ports.
    Stepper(Lanes& lanes, Index modes, Index inputs, Index outputs, const Kernel& kernel, StepperScratch& scratch);

    /// Call it when the lanes have other poles or another size.
    void reset(const Lanes& lanes);

    /// Delays the start of strides by this many chunks, so that the slices of a model do not stride in step.
    void set_turn(Index chunks) noexcept { turn_chunks_ = chunks; }

    struct Request {
        Index samples;
        const Pitch& pitch;
        const Ramp& damping;
        const Ramp& damper;
        bool driven;  ///< False if the input is silent
        bool exact;   ///< Only the recursion will do
        bool settled; ///< Nothing has been played since the controls came to rest
        bool watched; ///< Someone reads the state after every step, so it must not lag
    };
    void step(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept;

    /// At steady settings, a step may be longer than a block: a whole chunk if blocks are short, or several chunks. The
    /// lanes' state lags meanwhile. Call one of these before reading or changing the lanes. catch_up() brings the state
    /// up to date, and forget() discards the pending input.
    void catch_up(Lanes& lanes) noexcept;
    void forget() noexcept;
    bool strides() const noexcept { return stride_ && stride_->running(); }
    bool lags() const noexcept { return ahead_.samples > 0 || table_.lags() || strides(); }
    bool holds_input() const noexcept {
        return strides() ? stride_->holds_input() : ahead_.samples > 0 && ahead_.driven;
    }

private:
    /// A chunk that is being played bit by bit.
    struct Ahead {
        Index samples = 0; ///< Played so far
        bool driven = false;
        ChunkSignals* signals = nullptr;
        Chunks in;
        Chunks out; ///< Without that input
    };
    /// How long the settings have been steady, and at what values.
    struct Calm {
        Ticks samples = 0;
        Ticks silent_samples = 0; ///< The last of them, with no input
        Tuning tuning;
        Index end = 0;
    };
    /// Calls catch_up() if anything has changed.
    bool stays_calm(Lanes& lanes, const Request& request, bool by_chunk) noexcept;
    /// Each returns true if the next samples are played as part of a longer step.
    bool plays_ahead(Lanes& lanes, Index samples) noexcept;
    bool plays_stride(Lanes& lanes) noexcept;
    void play_ahead(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out) noexcept;
    bool play_chunk(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out) noexcept;
    Index end_of(const Lanes& lanes) const noexcept { return round_up(lanes.live, std::max<Index>(kernel_->width, 8)); }

    /// With very many ports, the convolutions between all pairs would cost more than the recursion.
    static constexpr Index most_pairs = 64;
    static bool steps_by_chunk(const Lanes& lanes) noexcept {
        return lanes.in.ports() * lanes.out.ports() <= most_pairs;
    }
    static bool uses_table(const Lanes& lanes) noexcept { return lanes.modes <= TableStepper::most_lanes; }
    static bool may_stride(const Lanes& lanes) noexcept {
        return lanes.modes >= StrideStepper::least_lanes &&
               lanes.in.ports() * lanes.out.ports() <= StrideStepper::most_pairs;
    }
    void recurse(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept;

    const Kernel* kernel_;
    TableStepper table_;
    GridStepper grid_;
    std::unique_ptr<StrideStepper> stride_; ///< Null if strides are never allowed
    std::vector<LaneRange> ranges_;         ///< The lanes that are left to the recursion
    Buffer<double> poles_;
    Tuning poles_tuning_; ///< Empty while the poles move
    LaneRange poles_range_{0, 0};
    StepperScratch* scratch_;
    Ahead ahead_;
    Calm calm_;
    Index turn_chunks_ = 0;
    Index wary_chunks_ = 0; ///< An extra wait before striding, because the last strides were soon cut short
};

} // namespace modal
