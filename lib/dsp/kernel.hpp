// The inner loops, compiled once for each instruction set. They work on plain arrays with one mode in each "lane",
// and none of them allocates or throws. docs/architecture.md has the mathematics.
#pragma once

#include <cstddef>

namespace modal {

/// The most samples that one call of a kernel takes.
inline constexpr std::ptrdiff_t chunk_samples = 64;
/// A sample this large is treated as a fault, like NaN and infinity.
inline constexpr float largest_sample = 1e30F;
/// The most floats in any kernel's vector.
inline constexpr std::ptrdiff_t widest_vector = 16;

inline constexpr std::ptrdiff_t panel_rows = 32;
inline constexpr std::ptrdiff_t table_powers = 33;

/// A complex number for each lane. The imaginary parts follow the real ones, `stride` later.
struct LaneState {
    std::ptrdiff_t stride;
    double* x; ///< The state before the next sample's input is added
    std::ptrdiff_t inputs;
    const double* const* input_gains;
    std::ptrdiff_t outputs;
    const double* const* output_gains;
    std::ptrdiff_t unit_lanes = 0; ///< The first input's gains are 1 before this lane, and need not be read
};

/// Lanes `begin` to `end`, both multiples of the kernel's width.
struct LaneRange {
    std::ptrdiff_t begin;
    std::ptrdiff_t end;
};

/// The poles to raise to a power: e^((-decay * decay_scale - damper + i * min(angle * angle_scale, pi)) * samples).
struct PolePower {
    const double* angle;
    const double* decay;
    double angle_scale;
    double decay_scale;
    double samples;
    double damper = 0;
};

/// A basis is a table of real signals, each one chunk long. A complex signal is two of them: its real part, and the
/// negative of its imaginary part. In the grid's basis they are next to each other.
inline constexpr std::ptrdiff_t basis_row = 2 * chunk_samples;

/// The frequency grid on which large banks are summed, and the Gaussian window that spreads a mode over it.
namespace grid {
inline constexpr double period = 192;   ///< Rows for each turn of the circle
inline constexpr double variance = 800; ///< Of the window in time, in samples squared
inline constexpr double reach = 5.8;    ///< Rows on each side of a mode; its weights beyond are under 1e-6
inline constexpr double row_angle = 2 * 3.14159265358979323846 / period;
inline constexpr std::ptrdiff_t row_of_dc = 7;
inline constexpr std::ptrdiff_t rows = 112;
/// In nepers a sample. A mode that decays faster would leak through the window's skirts.
inline constexpr double most_decay = 0.004;
} // namespace grid

/// One vector of lanes, and the rows of the grid that it touches.
struct GridGroup {
    int lane;
    int first_row;
    int rows;
    int weights;     ///< Where its weights start: a vector of real and one of imaginary parts for each row
    float shift = 0; ///< The rows' frequencies are this many rows higher
};

struct GridStep {
    const GridGroup* groups;
    std::ptrdiff_t group_count;
    const float* weights;
    const double* half_step; ///< Each pole to the power of half a chunk
    const float* spectra;    ///< For each input, a complex number for each row
    float* sums;             ///< For each output and row, a vector of real and one of imaginary parts; added to
    bool advance;            ///< Whether the state moves on, or is only heard
    std::ptrdiff_t rows = grid::rows;
};

namespace grid {
inline constexpr std::ptrdiff_t band_rows = 16;
inline constexpr std::ptrdiff_t band_terms = 8; ///< At most
/// At most, so that a band stays in the cache from one pass to the next.
inline constexpr std::ptrdiff_t band_lanes = 1024;
} // namespace grid

/// A band: lanes so close in frequency that their weights are short polynomials of their distance from the band's
/// centre. All numbers are pairs of a real and an imaginary part.
struct GridBand {
    int lane;
    int lanes;
    int first_row;
    int terms;                  ///< 4, 6 or 8
    const float* terms_to_rows; ///< The polynomials' coefficients: band_rows pairs for each half of a term
    const float* rows_to_terms; ///< The same, transposed
};

/// In rows of the grid, a lane lies `offset` from its band's centre or its group's first row, and is as wide as
/// `width` * width_scale + width_floor.
struct LanePlaces {
    const float* offset;
    const float* width;
    float width_scale;
    float width_floor;
};

struct BandStep {
    LanePlaces places;
    const double* half_step;
    const float* spectra; ///< For each input, a complex number for each row
    float* heard;         ///< The same for each output; added to
    bool advance;
    std::ptrdiff_t rows = grid::rows;
};

/// Poles whose angles grow by `slope` times themselves at each sample. `angle` holds at the middle of the step.
struct PoleChirp {
    const double* angle;
    double angle_scale;
    double slope;
};

/// sum += factor * left * right. The columns of `sum` and `left` are contiguous. Each `step` is the stride from one
/// column or row to the next.
struct MatrixProduct {
    double* sum;
    std::ptrdiff_t sum_step;
    double factor;
    const double* left;
    std::ptrdiff_t left_step;
    const double* right;
    std::ptrdiff_t right_row_step;
    std::ptrdiff_t right_column_step;
    std::ptrdiff_t rows;
    std::ptrdiff_t inner;
    std::ptrdiff_t columns;
};

/// Parallel second-order sections, each (b0 z + b1) / (z + a1 + a2 / z).
struct Sections {
    const double* b0;
    const double* b1;
    const double* a1;
    const double* one_plus_a2;
    const double* one_minus_a2;
    std::ptrdiff_t count;
};

struct Kernel {
    const char* name;
    std::ptrdiff_t width; ///< Floats in a vector

    /// Copy a signal, with 0 for each faulty sample. take() returns the peak.
    double (*take)(const float* from, double* to, std::ptrdiff_t samples) noexcept;
    void (*give)(const double* from, float* to, std::ptrdiff_t samples) noexcept;
    /// values = e^values, for one chunk
    void (*exponentiate)(double* values) noexcept;
    void (*raise)(const PolePower& power, LaneRange lanes, double* result, std::ptrdiff_t stride) noexcept;

    /// The plain recursion in double precision. Signals are `chunk_samples` apart; the outputs are added to.
    /// `scratch` holds outputs * chunk_samples * widest_vector numbers.
    void (*recurse)(const LaneState& state, const double* poles, const LaneRange* ranges, std::ptrdiff_t range_count,
                    const double* in, double* out, std::ptrdiff_t samples, double* scratch) noexcept;

    /// spectrum = basis * signal. `rows` is a multiple of the width.
    void (*analyse)(const float* basis, std::ptrdiff_t rows, const float* signal, float* spectrum) noexcept;
    /// signal = the transposed basis * spectrum
    void (*synthesise)(const float* basis, std::ptrdiff_t rows, const float* spectrum, float* signal) noexcept;
    /// out += the first chunk of in * response. The response has a chunk of zeros before it.
    void (*convolve)(const float* response, const float* in, float* out) noexcept;
    /// One chunk of an FIR filter. `in` has `length` - 1 earlier samples before it.
    void (*filter)(const float* taps, std::ptrdiff_t length, const float* in, float* out) noexcept;
    /// The sum of each of `vectors` vectors, a multiple of widest_vector. They are zero afterwards.
    void (*collapse)(float* sums, std::ptrdiff_t vectors, float* result) noexcept;

    /// For banks whose basis is their own poles' powers, all real parts first: spectrum = gains * x
    void (*table_amplitudes)(const double* gains, const double* x, std::ptrdiff_t stride, std::ptrdiff_t lanes,
                             float* spectrum) noexcept;
    /// x = full_step * x + poles * (the sum of input gains * spectra). The spectra are 2 * lanes apart.
    void (*table_step)(const LaneState& state, const double* poles, const double* full_step, std::ptrdiff_t lanes,
                       const float* spectra) noexcept;

    /// Rows `first_row` on of the grid's basis, at the chunk's `times` from its middle.
    void (*grid_basis)(const float* times, std::ptrdiff_t first_row, std::ptrdiff_t rows, float* basis) noexcept;
    /// The grid is `poles.samples` times as fine as that for a chunk.
    void (*grid_weights)(const PolePower& poles, const GridGroup& group, float* weights) noexcept;
    void (*grid_step)(const LaneState& state, const GridStep& step) noexcept;

    /// result = left * right, where the columns of `left` and `result` have panel_rows floats, and the entry of `right`
    /// in a row and a column is at row * steps[0] + column * steps[1]. `columns` is a multiple of 4.
    void (*multiply)(const float* left, const float* right, const std::ptrdiff_t* steps, std::ptrdiff_t inner,
                     std::ptrdiff_t columns, float* result) noexcept;
    void (*add_product)(const MatrixProduct& product) noexcept;

    void (*band_step)(const LaneState& state, const GridBand& band, const BandStep& step) noexcept;
    /// Turns a group's weights for the widths of `from` into those for `to`, which are near.
    void (*widen_weights)(const LanePlaces& from, const LanePlaces& to, const GridGroup& group,
                          float* weights) noexcept;
    /// Multiplies `values` by the power. Valid for an angle of up to 0.3 and a decay of up to 0.01, and far faster than
    /// raise().
    void (*nudge)(const PolePower& power, LaneRange lanes, double* values, std::ptrdiff_t stride) noexcept;
    /// recurse(), while the pitch moves.
    void (*chirp)(const LaneState& state, const double* poles, const PoleChirp& chirp, const LaneRange* ranges,
                  std::ptrdiff_t range_count, const double* in, double* out, std::ptrdiff_t samples,
                  double* scratch) noexcept;
    /// values = sin(pi values), for one chunk
    void (*half_turn_sines)(double* values) noexcept;

    /// analyse() and synthesise() for the grid at rest, whose signals are even and odd in turn about the chunk's
    /// middle. `halves` has only the first half of each.
    void (*analyse_folded)(const float* halves, std::ptrdiff_t rows, const float* signal, float* spectrum) noexcept;
    void (*synthesise_folded)(const float* halves, std::ptrdiff_t rows, const float* spectrum, float* signal) noexcept;

    /// A table has table_powers complex powers of each lane's pole. Spectra are as table_amplitudes() makes them and
    /// table_step() takes them.
    void (*fill_table)(const double* poles, std::ptrdiff_t stride, std::ptrdiff_t lanes, float* table) noexcept;
    void (*table_signal)(const float* table, std::ptrdiff_t lanes, float* spectrum, float* signal) noexcept;
    void (*table_spectrum)(const float* table, std::ptrdiff_t lanes, const float* signal, float* spectrum) noexcept;

    /// to += gain * from. Returns the peak of `from`.
    double (*mix)(const double* from, double gain, double* to, std::ptrdiff_t samples) noexcept;
    void (*amplify)(double* signal, double gain, std::ptrdiff_t samples) noexcept;
    /// Evaluates the sum of the sections at z = cosine + i sine, as a real and an imaginary part.
    void (*sum_sections)(const Sections& sections, double cosine, double sine, double* sum) noexcept;

    /// x = step * x + gains * the signal's spectrum, where a null `step` is 1. The last sample has not rung yet.
    void (*table_feed)(const float* table, std::ptrdiff_t lanes, const float* signal, const double* gains,
                       const double* step, double* x, std::ptrdiff_t stride) noexcept;
    /// to += from, for one chunk
    void (*add_floats)(const float* from, double* to) noexcept;

    /// The FFT of `size` real parts followed by as many imaginary ones, in bit-reversed order. Returns whichever of
    /// `values` and `spare` holds the result. `twiddles` has size / 2 real and as many imaginary parts for each pass.
    float* (*fourier)(float* values, float* spare, const float* twiddles, std::ptrdiff_t size) noexcept;
    /// sum += rising[k] * falling[-k], for so many k. Each is a spectrum of a chunk of real and one of imaginary parts.
    void (*add_products)(const float* rising, const float* falling, std::ptrdiff_t terms, float* sum) noexcept;
    /// out += one chunk of an FIR filter. `in` has `length` - 1 earlier samples before it.
    void (*add_filtered)(const double* taps, std::ptrdiff_t length, const double* in, double* out) noexcept;
};

/// The kernels that this CPU can run, the fastest first; nullptr past the last.
const Kernel* available_kernel(std::ptrdiff_t index) noexcept;

/// The fastest, unless the environment variable MODAL_KERNEL names another that the CPU can run.
const Kernel& best_kernel() noexcept;

} // namespace modal
