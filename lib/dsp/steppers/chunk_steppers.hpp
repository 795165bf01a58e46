// Two fast ways to advance the lanes by a whole chunk. They share their state with the recursion, so switching among
// them is inaudible. Only reserve() allocates, and it never shrinks the buffers.
#pragma once

#include "../parts/pitch.hpp"
#include "grid_layout.hpp"

namespace modal {

/// What the table and the grid share: the chunk in single precision, and the part of the output that comes from the
/// same chunk's input, which is a short convolution.
class ChunkSignals {
public:
    void reserve(Index inputs, Index outputs);

    /// Whether the stored impulse responses match the lanes' gains. After this call they are marked as matching, so the
    /// caller must update them if it returns false.
    bool responses_are_current(const Lanes& lanes) noexcept;
    void forget_responses() noexcept { versions_ = {-1, -1}; }
    /// Where the first chunk of the impulse response between two columns goes.
    float* response(Index output, Index input) noexcept {
        return &responses_[(2 * (output * input_columns_ + input) + 1) * chunk_samples];
    }

    void take(const Kernel& kernel, const Chunks& in, Index inputs) noexcept {
        kernel.give(in.data(), in_.data(), inputs * chunk_samples);
    }
    const float* input(Index index) const noexcept { return &in_[index * chunk_samples]; }

    /// Adds what one input gives to an output within its own chunk.
    void add_young(const Kernel& kernel, const float* in, Index input, Index output, float* out) noexcept {
        kernel.convolve(response(output, input), in, out);
    }

    /// Sets an output to the signal, and the convolutions.
    void render(const Kernel& kernel, FloatChunk& signal, Index inputs, Chunks& out, Index output) noexcept;

private:
    Index input_columns_ = 0;
    Buffer<float> in_;
    Buffer<float> responses_; ///< Each has a chunk of zeros before it
    std::array<Index, 2> versions_{-1, -1};
};

/// For small banks at a steady pitch: a table of each pole's powers is the basis.
class TableStepper {
public:
    explicit TableStepper(const Kernel& kernel) noexcept : kernel_(&kernel) {}

    /// Beyond this the grid is faster.
    static constexpr Index most_lanes = 160;

    void reserve(const Lanes& lanes);
    void step(Lanes& lanes, Index end, Tuning tuning, bool driven, const Chunks& in, Chunks& out) noexcept;

    /// A step in two halves, as the grid has them.
    ChunkSignals& hear(Lanes& lanes, Index end, Tuning tuning, Chunks& out) noexcept;
    void feed(Lanes& lanes, const Chunks& in) noexcept;

    /// A step with no input. It works out several chunks at once, since the tables of many voices do not stay in the
    /// cache from one to the next. The state is out of step until catch_up(), and `spare` keeps a copy meanwhile.
    void ring(Lanes& lanes, Index end, Tuning tuning, double* spare, Chunks& out) noexcept;
    bool lags() const noexcept { return played_chunks_ > 0; }
    void catch_up(Lanes& lanes) noexcept;
    void forget() noexcept { played_chunks_ = 0; }

private:
    static constexpr Index rung_chunks = 4;

    void tune(const Lanes& lanes, Index end, Tuning tuning) noexcept;
    void prepare(Lanes& lanes, Index end, Tuning tuning, bool driven) noexcept;
    void sum_up(const LaneState& state, Index output, float* signal) noexcept;
    void render(const LaneState& state, Chunks& out) noexcept;
    void advance(const LaneState& state) noexcept;

    const Kernel* kernel_;
    Tuning tuning_;
    Index end_ = 0;
    LaneValues powers_; ///< The poles, and their powers for a whole chunk
    Buffer<float> table_;
    Buffer<float> rung_;
    Index played_chunks_ = 0;       ///< Of those
    const double* start_ = nullptr; ///< The state before them
    Buffer<float> spectra_;
    ChunkSignals signals_;
};

/// For large banks: a fixed frequency grid is the basis. A pitch that moves is played by reading the basis faster or
/// slower, like a tape, so the weights can stay.
class GridStepper {
public:
    explicit GridStepper(const Kernel& kernel);

    void reserve(const Lanes& lanes);

    struct Request {
        Index end;
        const Pitch& pitch;
        Tuning losses; ///< Their means over the chunk. The ratio is not used
        Tuning goal;   ///< Where they are going
        bool exactly;  ///< A steady pitch is not to be played as a tape
        bool driven;
    };
    /// Plays the lanes before `end`, except those that are heavily damped or may pass Nyquist, which are listed in
    /// `rest`. Returns false, and does nothing, while the pitch or the losses change too fast.
    bool step(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out,
              std::vector<LaneRange>& rest) noexcept;

    /// A step at steady settings in two halves, for a chunk whose input arrives in short blocks. hear() gives the
    /// output with no input, and the impulse responses. feed() advances the lanes.
    ChunkSignals& hear(Lanes& lanes, Index end, Tuning tuning, Chunks& out, std::vector<LaneRange>& rest) noexcept;
    void feed(Lanes& lanes, const Chunks& in) noexcept;

private:
    /// Brings all that is stored up to date.
    bool prepare(Lanes& lanes, const Request& request) noexcept;
    void tune(const Lanes& lanes, const Request& request, double ratio) noexcept;
    void follow_losses(const Lanes& lanes, Tuning losses, bool at_rest) noexcept;
    /// For a chunk that has these losses, and in which the pitch has this mean.
    void set_half_steps(const Lanes& lanes, Tuning tuning, bool exactly) noexcept;
    void find_responses(Lanes& lanes) noexcept;
    /// In the tape's basis or the fixed one.
    void analyse(const float* signal, float* spectrum) const noexcept;
    void synthesise(const float* spectrum, float* signal) const noexcept;
    void render_responses(const Lanes& lanes, ChunkSignals& signals) noexcept;
    /// Prepares the basis and the responses for one chunk of tape.
    void wind_tape(Lanes& lanes, const Pitch& pitch, bool driven) noexcept;
    void play(const LaneState& state, bool advance, const Chunks& in, Chunks& out) noexcept;
    /// Sets a spectrum in `heard` for each output.
    void sweep(const LaneState& state, bool advance, float* heard) noexcept;

    const Kernel* kernel_;
    const float* fixed_basis_;
    GridLayout layout_;
    Tuning tuning_;          ///< Of the weights
    Tuning half_tuning_;     ///< Of the half steps
    Tuning response_tuning_; ///< Of the half steps when the responses were found
    Tuning last_losses_;
    Index end_ = 0;
    Ticks steady_chunks_ = 0;
    Index rough_changes_ = 0; ///< Since the weights were last made anew
    bool on_tape_ = false;
    bool backwards_ = false;
    Buffer<double> half_step_;
    Buffer<float> weights_;
    Buffer<float> tape_basis_;
    Buffer<float> spectra_;
    Buffer<float> heard_;
    Buffer<float> response_spectra_;
    Buffer<float> sums_;
    ChunkSignals signals_;
    ChunkSignals late_signals_; ///< On a tape, the responses at the chunk's end, and not at its start
};

} // namespace modal
