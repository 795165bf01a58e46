// The step that every conversion shares: from a sum of terms in z or s to a model.
#pragma once

#include "../base/progress.hpp"
#include "../model/model.hpp"

#include <functional>

namespace modal {

enum class Domain { z, s };

/// How a continuous system becomes discrete.
enum class Method {
    impulse,  ///< It stays continuous, and is sampled at whatever rate it is played
    zoh,      ///< Zero-order hold
    bilinear, ///< Without prewarping
};

/// The relative error of numbers that were typed with six digits or kept in 32 bits, and of doubles.
inline constexpr double typed_rounding = 1e-6;
inline constexpr double double_rounding = 2e-15;

/// With a higher residual, convert() throws.
inline constexpr double worst_residual_db = -20;

struct ConversionOptions {
    Method method = Method::impulse;
    double rate_hz = 48000; ///< Of a discrete system, or for zoh and bilinear
    /// A pole that is unstable by no more than this error in the given numbers counts as lossless.
    double rounding = double_rounding;
};

/// A system as a sum of real parts of terms c (xI - a)^-1 b, each with one pole or a few crowded ones.
struct Expansion {
    Domain domain = Domain::z;
    Index inputs = 1;
    Index outputs = 1;
    std::vector<Block> terms; ///< Their `pole` is not used
    /// In z, FIR taps. In s, the factors of 1, s, s^2 ...
    std::vector<Matrix> direct;
    Index delay_samples = 1; ///< In z, the sample at which the terms give c b
    Index left_out = 0;      ///< Modes that no input drives or no output sees
};

struct Conversion {
    Model model;
    /// The largest error of the modal form's response, over the largest response, before any sampling.
    double residual_db = 0;
    Index left_out = 0;
};

Model to_model(Expansion expansion, const ConversionOptions& options);

/// to_model(), measured against `truth`, which gives the transfer matrix at a value of z or s, at `points` frequencies.
Conversion convert(Expansion expansion, const ConversionOptions& options,
                   const std::function<ComplexMatrix(Complex)>& truth, Index points, Progress progress);

} // namespace modal
