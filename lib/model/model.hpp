// The model: a plain value. Share it as a ModelPtr, which any thread may read. Everything here may allocate and throw.
#pragma once

#include "../base/error.hpp"
#include "../base/matrix.hpp"
#include "limits.hpp"
#include "shape.hpp"

#include <memory>
#include <vector>

namespace modal {

/// A pole, in terms that do not depend on the sample rate. A real pole has a frequency of 0 (or, if it is negative
/// in z, half the model's rate).
struct Pole {
    double freq_hz = 0;
    double decay_per_s = 0;

    Complex s() const noexcept { return {-decay_per_s, two_pi * freq_hz}; }
    Complex z(double rate_hz) const noexcept { return std::exp(s() / rate_hz); }
    double t60_s() const noexcept { return decay_per_s > 0 ? ln_1000 / decay_per_s : infinity; }
    bool operator==(const Pole& other) const noexcept {
        return freq_hz == other.freq_hz && decay_per_s == other.decay_per_s;
    }
};

/// What the gains of a model mean. With r = output gain x input gain, a mode adds to the impulse response:
enum class Timebase {
    typed,      ///< Re(r e^(s t)) for a one-sample impulse, at every rate
    continuous, ///< Re(r e^(s t)) for a Dirac impulse
    discrete,   ///< Re(r z^n) at the model's own rate, `delay_samples` late
};

/// What a model is a model of; see body_kind.hpp.
enum class BodyKind {
    unsaid,
    other,
    string, ///< Or a plain tube, which has the same sines for shapes
    bore,   ///< The input impedance of a wind instrument
    plate,
    room, ///< Or anything else with so many modes that they were laid on a grid
};

/// Repeated or crowded poles, kept coupled because apart they would cancel one another.
/// Its impulse response is Re(c e^(a t) b), or Re(c a^n b) in a discrete model.
struct Block {
    Pole pole;       ///< The mean frequency and the slowest decay: what transposing and damping act on
    ComplexMatrix a; ///< Upper triangular
    ComplexMatrix b; ///< states x inputs
    ComplexMatrix c; ///< outputs x states
    Shape shape;
};

/// One partial of a Loop. The gain is that of a typed mode.
struct Partial {
    int number = 1;
    double decay_per_s = 0;
    Complex gain;
};

/// A nearly harmonic row, for a delay loop to play. Partials that are not listed are silent.
struct Loop {
    double freq_hz = 0;
    double stiffness = 0;
    bool odd = false;
    std::vector<Partial> partials; ///< By rising number
};

/// What modes do not explain of a recorded strike. A strike plays it, and a signal does not.
struct Attack {
    double rate_hz = 0; ///< At the model's own pitch
    double gain = 1;
    std::shared_ptr<const Matrix> samples; ///< samples x outputs, or one column for all
};

/// Where partial `number` of a stiff string lies, over its fundamental.
inline double partial_ratio(double number, double stiffness) noexcept {
    return number * std::sqrt((1 + stiffness * number * number) / (1 + stiffness));
}

/// The gain at `freq_hz` of a tilt around `root_hz`. Real poles have no place on it.
inline double tilt_gain(double db_per_octave, double freq_hz, double root_hz) noexcept {
    if (db_per_octave == 0 || freq_hz == 0)
        return 1;
    return from_db(std::fmin(db_per_octave * std::log2(freq_hz / root_hz), 200.0));
}

struct Model {
    Timebase timebase = Timebase::typed;
    double rate_hz = 0;        ///< Of a discrete model
    Index delay_samples = 0;   ///< How long the modes and blocks of a discrete model wait, so that its FIR goes first
    double fundamental_hz = 0; ///< 0 leaves it to the lowest mode

    std::vector<Pole> poles;
    ComplexMatrix input_gains{0, 1};  ///< modes x inputs
    ComplexMatrix output_gains{0, 1}; ///< modes x outputs
    std::vector<Shape> shapes;        ///< One for each mode, or none
    std::vector<Block> blocks;
    std::vector<Matrix> fir; ///< Taps of outputs x inputs; the first is D
    std::vector<Loop> loops;
    std::vector<Attack> attacks{};
    BodyKind kind = BodyKind::unsaid;

    Index modes() const noexcept { return count(poles); }
    Index inputs() const noexcept { return input_gains.cols(); }
    Index outputs() const noexcept { return output_gains.cols(); }
    Complex residue(Index mode, Index output = 0, Index input = 0) const noexcept {
        return times(output_gains(mode, output), input_gains(mode, input));
    }
    /// Null if the model has no shapes.
    const Shape* shape(Index mode) const noexcept { return shapes.empty() ? nullptr : &shapes[mode]; }
    /// Tap `n` of the FIR branch, which grows to hold it.
    Matrix& tap(Index n);
};

using ModelPtr = std::shared_ptr<const Model>;

/// Throws unless the sizes agree and are within the limits, all numbers are finite and no pole grows.
void validate(const Model& model);

/// Whether work on it may take longer than a block of audio.
inline bool is_large(const Model& model) noexcept {
    return model.modes() * (model.inputs() + model.outputs()) > 2 * limits::fit_modes;
}

/// A validated snapshot. A large one is freed on a thread of its own.
ModelPtr share(Model model);

void require_rate(double rate_hz);
void require_ports(Index inputs, Index outputs);
void require_mode_count(Index modes);
void require_pair(const Model& model, Index output, Index input);

/// The named fundamental, or else the lowest frequency above 0; 0 if there is none.
double fundamental_hz(const Model& model);

bool has_shapes(const Model& model);

/// Whether the mode is out of reach of the model's own ports, and is kept only so that a new position can wake it.
bool is_dormant(const Model& model, Index mode);

/// The size that users are told: modes and real poles that are not dormant, poles in blocks and partials of loops.
Index pole_count(const Model& model);

/// The model with just these modes, in this order; all else is kept.
Model select_modes(const Model& model, const std::vector<Index>& modes);

Model without_dormant(const Model& model);

/// The same sound with a mode for each partial of its loops.
Model with_loops_as_modes(const Model& model);

/// Moves the size of each mode to its output gains, so that states are alike from one model to the next.
void normalise_inputs(Model& model);

/// The indices of the modes by rising frequency; equal ones keep their order.
std::vector<Index> order_by_frequency(const Model& model);

/// Multiplies what a mode or block gives to every output, wherever it is heard.
void scale_mode(Model& model, Index mode, Complex factor);
void scale_block(Block& block, Complex factor);

/// Puts `left` before a block's inputs, wherever it is struck.
void premix_block(Block& block, const ComplexMatrix& left);

/// One line for the console.
std::string describe(const Model& model);

} // namespace modal
