#pragma once

#include "chunk_steppers.hpp"
#include "glide.hpp"

namespace modal {

/// What a stepper needs only within one step, so that many can share it.
struct StepperScratch {
    StepperScratch(Index inputs, Index outputs)
        : columns_in(Chunks::Zero(chunk_samples, 2 * inputs)), columns_out(Chunks::Zero(chunk_samples, 2 * outputs)),
          sums(columns_out.size() * widest_vector) {}

    Chunks columns_in;
    Chunks columns_out;
    Buffer<double> sums;
};

/// Moves lanes on through a chunk: by the table or the grid where they may be used, and else by the recursion. Only the
/// constructor allocates.
class Stepper {
public:
    /// Makes room, also in `lanes`, for up to so many modes and ports.
    Stepper(Lanes& lanes, Index modes, Index inputs, Index outputs, const Kernel& kernel, StepperScratch& scratch);

    /// Call it when the lanes have other poles or another size.
    void reset(const Lanes& lanes);

    struct Request {
        Index samples;
        const Pitch& pitch;
        const Ramp& damping;
        const Ramp& damper;
        bool driven;  ///< Or else the input is silent
        bool exact;   ///< Only the recursion will do
        bool settled; ///< Nothing has been played since the controls came to rest
    };
    void step(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept;

    /// At rest, blocks shorter than a chunk are played from one step for the whole chunk, and the lanes' state lags
    /// meanwhile. Call one of these before anything reads or changes the lanes: it catches up, or forgets the input.
    void catch_up(Lanes& lanes) noexcept;
    void forget() noexcept { ahead_.samples = 0; }
    bool lags() const noexcept { return ahead_.samples > 0; }
    bool holds_input() const noexcept { return lags() && ahead_.driven; }

private:
    /// A chunk that is being played bit by bit.
    struct Ahead {
        Index samples = 0;      ///< Played so far
        Ticks calm_samples = 0; ///< Since anything changed
        bool driven = false;
        Tuning tuning;
        Index end = 0;
        ChunkSignals* signals = nullptr;
        Chunks in;
        Chunks out; ///< Without that input
    };
    bool plays_ahead(Lanes& lanes, const Request& request, bool steady, Tuning tuning) noexcept;
    void play_ahead(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out) noexcept;
    bool play_chunk(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out) noexcept;
    Index end_of(const Lanes& lanes) const noexcept { return round_up(lanes.live, std::max<Index>(kernel_->width, 8)); }

    /// With very many ports, the convolutions between all pairs would cost more than the recursion.
    static constexpr Index most_pairs = 64;
    static bool steps_by_chunk(const Lanes& lanes) noexcept {
        return lanes.in.ports() * lanes.out.ports() <= most_pairs;
    }
    static bool uses_table(const Lanes& lanes) noexcept { return lanes.modes <= TableStepper::most_lanes; }
    void recurse(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept;

    const Kernel* kernel_;
    TableStepper table_;
    GridStepper grid_;
    std::vector<LaneRange> ranges_; ///< What they leave to the recursion
    Buffer<double> poles_;
    Tuning poles_tuning_; ///< Empty while the poles move
    LaneRange poles_range_{0, 0};
    StepperScratch* scratch_;
    Ahead ahead_;
};

} // namespace modal
