// Two fast ways to move the lanes on by a whole chunk. They share the state with the recursion, so that a change cannot
// be heard. Only reserve() allocates. It makes room for the lanes, and keeps that for earlier ones.
#pragma once

#include "../parts/pitch.hpp"
#include "lanes.hpp"

namespace modal {

/// The factors on every mode's frequency and decay rate.
struct Tuning {
    double ratio = 0;
    double damping = 0;
    double damper = 0; ///< Nepers a sample, added after that

    bool operator==(const Tuning& other) const noexcept {
        return ratio == other.ratio && damping == other.damping && damper == other.damper;
    }
    bool operator!=(const Tuning& other) const noexcept { return !(*this == other); }
};

inline PolePower pole_power(const Lanes& lanes, Tuning tuning, double samples) noexcept {
    return {lanes.angle.data(), lanes.decay.data(), tuning.ratio, tuning.damping, samples, tuning.damper};
}

inline LaneState lane_state(Lanes& lanes, bool driven) noexcept {
    return {lanes.stride(),         lanes.state.column(), driven ? lanes.in.columns() : 0,
            lanes.in.column_data(), lanes.out.columns(),  lanes.out.column_data()};
}

/// Writes two rows of a basis: a chunk of the pole's powers. Returns the next power.
Complex fill_powers(Complex pole, float* real, float* negative_imag) noexcept;

/// What the table and the grid share: the chunk in single precision, and the part of the output that comes from the
/// same chunk's input, which is a short convolution.
class ChunkSignals {
public:
    void reserve(Index inputs, Index outputs);

    /// Whether the responses are still those of the lanes' gains. Afterwards they count as such.
    bool responses_are_current(const Lanes& lanes) noexcept;
    void forget_responses() noexcept { versions_ = {-1, -1}; }
    /// Where the first chunk of the impulse response between two columns goes.
    float* response(Index output, Index input) noexcept {
        return &responses_(chunk_samples, output * in_.cols() + input);
    }

    void take(const Kernel& kernel, const Chunks& in, Index inputs) noexcept {
        kernel.give(in.data(), in_.data(), inputs * chunk_samples);
    }
    const float* input(Index index) const noexcept { return &in_(0, index); }

    /// Sets an output to `rows` of the spectrum in the basis, and the convolution.
    void render(const Kernel& kernel, const float* basis, Index rows, const float* spectrum, Index inputs, Chunks& out,
                Index output) noexcept;

private:
    Eigen::Matrix<float, chunk_samples, Eigen::Dynamic> in_;
    Eigen::Matrix<float, 2 * chunk_samples, Eigen::Dynamic> responses_;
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

private:
    void tune(const Lanes& lanes, Index end, Tuning tuning) noexcept;

    const Kernel* kernel_;
    Tuning tuning_;
    Index end_ = 0;
    LaneValues powers_; ///< The poles, and their powers for a whole chunk
    Buffer<float> basis_;
    Buffer<float> spectra_;
    ChunkSignals signals_;
};

/// For large banks: a fixed frequency grid is the basis. A pitch that moves is played by reading the basis faster or
/// slower, like a tape, so the weights can stay.
class GridStepper {
public:
    explicit GridStepper(const Kernel& kernel);

    void reserve(const Lanes& lanes);

    /// Plays the lanes before `end` that it can, and lists the others in `rest`: those that are heavily damped or may
    /// pass Nyquist. Returns false, and does nothing, while the pitch leaps. With `exactly`, a steady pitch is never
    /// played as a tape. The ratio of `losses` is not used.
    bool step(Lanes& lanes, Index end, const Pitch& pitch, Tuning losses, bool exactly, bool driven, const Chunks& in,
              Chunks& out, std::vector<LaneRange>& rest) noexcept;

private:
    void tune(const Lanes& lanes, Index end, Tuning tuning) noexcept;
    /// Sets the poles' half steps for a chunk that lasts `samples` on the tape.
    void set_span(const Lanes& lanes, double samples) noexcept;
    void find_responses(Lanes& lanes, Index groups) noexcept;
    void render_responses(const Lanes& lanes, const float* basis) noexcept;
    /// Prepares the basis, the responses and the half steps for one chunk of tape.
    void wind_tape(Lanes& lanes, const Pitch& pitch, bool driven) noexcept;
    void play(Lanes& lanes, Index groups, const float* basis, bool driven, const Chunks& in, Chunks& out) noexcept;
    void sweep(const LaneState& state, Index groups, bool advance) noexcept;
    void collapse(Index output, float* spectrum) noexcept;

    const Kernel* kernel_;
    const float* fixed_basis_;
    Tuning tuning_;
    Index end_ = 0;
    Ticks steady_chunks_ = 0;
    bool on_tape_ = false;
    bool backwards_ = false;
    double span_samples_ = 0;
    std::vector<GridGroup> groups_;
    Index tape_groups_ = 0; ///< How many stay under Nyquist on the fastest tape
    Index first_row_ = 0;
    Index rows_ = 0;
    Buffer<double> half_step_;
    Buffer<float> weights_;
    Buffer<float> tape_basis_;
    Buffer<float> spectra_;
    Buffer<float> response_spectra_;
    Buffer<float> sums_;
    ChunkSignals signals_;
};

} // namespace modal
