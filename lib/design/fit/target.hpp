#pragma once

#include "../../base/matrix.hpp"
#include "../../base/progress.hpp"

#include <memory>
#include <vector>

namespace modal::fit {

/// Values of s, in the target's own unit of time.
using Poles = std::vector<Complex>;

/// Angular frequencies.
struct Band {
    double low = 0;
    double high = infinity;

    bool holds(Complex pole) const noexcept { return pole.imag() >= low && pole.imag() <= high; }
};

/// Poles and their gains. Rows 2k and 2k + 1 are the real and imaginary parts of mode k's; there is a column for each
/// channel.
struct Modes {
    Poles poles;
    Matrix gains;
};

Modes part_of(const Modes& modes, const std::vector<Index>& members);
/// The same modes as they are after this time, which may be negative.
Modes later(const Modes& modes, double time);

struct Candidate {
    Complex pole;
    double energy; ///< What it would explain by itself
};

/// Measurements to be explained, in time or in frequency. Each pole has two "waves": its responses for the gains 1 and
/// i. Its two "slopes" are their derivatives by the pole. The search sees only their inner products.
class Target {
public:
    virtual ~Target() = default;

    virtual double energy() const = 0;
    /// Of one channel.
    virtual Index values() const = 0;
    /// The same measurements with these modes taken away.
    virtual std::unique_ptr<Target> without(const Modes& modes) const = 0;

    /// Of the waves with the measurements; with `slopes`, those of the slopes are below them.
    virtual Matrix correlate(const Poles& poles, bool slopes) const = 0;
    /// Of the waves of `rows` with those of `columns`.
    virtual Matrix gram(const Poles& rows, const Poles& columns) const = 0;
    /// Of the waves with the slopes, and of the slopes with themselves.
    virtual std::pair<Matrix, Matrix> slope_grams(const Poles& poles) const = 0;

    /// The energy of a mode with a gain of 1 for as long as it rings.
    virtual double own_energy(Complex pole) const = 0;
    /// How far a pole can move before its waves are different ones.
    virtual double resolution(Complex pole) const = 0;
    /// The nearest pole that a model may have.
    virtual Complex allowed(Complex pole) const = 0;

    /// Peaks of the measurements, at many widths: at most `most` for each width.
    virtual std::vector<Candidate> peaks(Band band, Index most) const = 0;
    /// For each pole, the most energy that a mode there would explain by chance, if the measurements were only noise.
    virtual Vector chance(const Poles& poles) const = 0;
};

/// Keeps the `most` with the highest energy, the highest first.
void keep_strongest(std::vector<Candidate>& candidates, Index most);

} // namespace modal::fit
