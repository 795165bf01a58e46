// Bode's relation: over the logarithm of frequency, the phase is the slope of the log magnitude, smoothed by a kernel
// whose Fourier transform is tanh(pi k / 2) / k.
#include "minimum_phase.hpp"

#include "../../base/fft.hpp"
#include "../../base/linear_algebra.hpp"
#include "spectrum.hpp"

namespace modal::fit {
namespace {

/// Beyond the ends, in nepers of frequency. The kernel has fallen by as many there.
constexpr double margin = 7;
/// Of the peak; a magnitude of 0 has no logarithm.
constexpr double least_magnitude = 1e-10;

Vector log_of(const Vector& magnitudes) {
    return magnitudes.cwiseMax(least_magnitude * largest(magnitudes) + 1e-300).array().log();
}

class LogGrid {
public:
    /// A point at 0 Hz counts as one far under the next.
    explicit LogGrid(const Vector& angles)
        : places_(angles.cwiseMax(angles(0) > 0 ? 0 : angles(1) / 100).array().log()) {
        const Index points = places_.size();
        const double span = places_(points - 1) - places_(0) + 2 * margin;
        const double finest = (places_.tail(points - 1) - places_.head(points - 1)).minCoeff();
        const Index size = power_of_two_above(static_cast<Index>(std::clamp(4 * span / finest, 4096.0, 131072.0)));
        step_ = span / static_cast<double>(size - 1);
        grid_ = Vector::LinSpaced(size, places_(0) - margin, places_(points - 1) + margin);
    }

    Vector angles() const { return grid_.array().exp(); }

    /// From the points to the grid, by straight lines.
    Vector spread(const Vector& values) const {
        Vector spread(grid_.size());
        for (Index n = 0, above = 1; n < grid_.size(); ++n) {
            while (above + 1 < places_.size() && places_(above) < grid_(n))
                ++above;
            const double part =
                std::clamp((grid_(n) - places_(above - 1)) / (places_(above) - places_(above - 1) + 1e-300), 0.0, 1.0);
            spread(n) = values(above - 1) + part * (values(above) - values(above - 1));
        }
        return spread;
    }

    /// The phase at the points, from the log magnitude on the grid.
    Vector phase(const Vector& levels) const {
        const Index size = grid_.size();
        Vector slopes(size); // Each half a step after its place
        slopes << levels.tail(size - 1) - levels.head(size - 1), 0;
        ComplexVector spectrum = fft(slopes.cast<Complex>() / step_);
        for (Index n = 0; n < size; ++n) {
            const double k = two_pi * static_cast<double>(std::min(n, size - n)) / (static_cast<double>(size) * step_);
            spectrum(n) *= n == 0 ? pi / 2 : std::tanh(pi * k / 2) / k;
        }
        const Vector smooth = inverse_fft(spectrum).real();
        return places_.unaryExpr([&](double place) {
            const double position = (place - grid_(0)) / step_ - 0.5;
            const auto below = static_cast<Index>(position);
            return smooth(below) + (position - static_cast<double>(below)) * (smooth(below + 1) - smooth(below));
        });
    }

private:
    Vector places_;
    Vector grid_;
    double step_;
};

ComplexVector turned(const Vector& magnitudes, const Vector& phases) {
    ComplexVector values(magnitudes.size());
    for (Index n = 0; n < values.size(); ++n)
        values(n) = std::polar(magnitudes(n), phases(n));
    return values;
}

/// The phase for these magnitudes, if they go on as those of the modes and their constant do.
Vector phase_like(const Modes& modes, double constant, const LogGrid& grid, const Vector& angles,
                  const Vector& magnitudes) {
    const auto levels = [&](const Vector& at) { return log_of((response_of(modes, at).array() + constant).abs()); };
    return grid.phase(levels(grid.angles()) + grid.spread(log_of(magnitudes) - levels(angles)));
}

/// Moves the modes and the constant so that their magnitude is nearest to these, whatever their phase, by
/// Levenberg-Marquardt steps. The target only says which poles are allowed.
void match_magnitudes(const Vector& angles, const Vector& magnitudes, const Target& target, Modes& modes,
                      double& constant, Progress progress) {
    const Index size = count(modes.poles);
    ComplexVector values = response_of(modes, angles).array() + constant;
    double damping = 1e-3;
    for (int step = 0; step < 40 && damping < 1e6; ++step) {
        progress.check();
        // By each mode's pole and gain, real and imaginary, and last by the constant.
        Matrix slopes(angles.size(), 4 * size + 1);
        for (Index n = 0; n < angles.size(); ++n) {
            const Complex along = std::conj(values(n)) / (std::abs(values(n)) + 1e-300);
            for (Index k = 0; k < size; ++k) {
                const Complex gain(modes.gains(2 * k), modes.gains(2 * k + 1));
                const Complex own = 1.0 / (Complex(0, angles(n)) - modes.poles[k]);
                const Complex mirror = 1.0 / (Complex(0, -angles(n)) - modes.poles[k]);
                const Complex by_gain = (along * own + std::conj(along) * mirror) / 2.0;
                const Complex by_pole = gain * (along * own * own + std::conj(along) * mirror * mirror) / 2.0;
                slopes.block<1, 4>(n, 4 * k) << by_pole.real(), -by_pole.imag(), by_gain.real(), -by_gain.imag();
            }
            slopes(n, 4 * size) = along.real();
        }
        const Matrix misses = magnitudes - values.cwiseAbs();
        Matrix curvature = slopes.transpose() * slopes;
        curvature.diagonal() = curvature.diagonal().array() * (1 + damping) + 1e-300;
        const Matrix move =
            solve_positive(curvature, slopes.transpose() * misses).value_or(Matrix::Zero(4 * size + 1, 1));
        Modes moved = modes;
        for (Index k = 0; k < size; ++k) {
            moved.poles[k] = target.allowed(modes.poles[k] + Complex(move(4 * k), move(4 * k + 1)));
            moved.gains.middleRows<2>(2 * k) += move.middleRows<2>(4 * k + 2);
        }
        const ComplexVector next = response_of(moved, angles).array() + (constant + move(4 * size));
        const double ratio = (magnitudes - next.cwiseAbs()).squaredNorm() / misses.squaredNorm();
        damping *= ratio < 1 ? 0.2 : 10;
        if (!(ratio < 1))
            continue;
        modes = moved;
        constant += move(4 * size);
        values = next;
        if (ratio > 0.995 && damping < 1e-4)
            break;
    }
}

} // namespace

ComplexVector with_minimum_phase(const Vector& angles, const Vector& magnitudes) {
    const LogGrid grid(angles);
    return turned(magnitudes, grid.phase(grid.spread(log_of(magnitudes))));
}

ComplexVector with_fitted_minimum_phase(const Vector& angles, const Vector& magnitudes, Band band, Index most,
                                        Progress progress) {
    const LogGrid grid(angles);
    ComplexVector best = with_minimum_phase(angles, magnitudes);
    double least = infinity;
    Poles poles;
    // With few modes at first, or the others would settle on the phase's error and keep it.
    for (Index size = 1; size < 2 * most; size *= 2) {
        progress.report(size, 2 * most);
        const Progress unseen = progress.part(0, 0);
        ComplexVector values = best;
        Solution solution = rough_search(Spectrum(angles, values), band, poles, std::min(size, most), unseen);
        if (solution.poles.size() <= poles.size())
            break;
        double constant = (values - response_of(solution, angles)).real().mean();
        match_magnitudes(angles, magnitudes, Spectrum(angles, values), solution, constant, unseen);
        values = turned(magnitudes, phase_like(solution, constant, grid, angles, magnitudes));
        const Spectrum target(angles, values);
        solution = Solver{&target, band, Solver{}.ridge, unseen}.refine(solution.poles, 6, 1e-3);
        poles = solution.poles;
        if (solution.residual < least) {
            least = solution.residual;
            best = values;
        }
    }
    return best;
}

} // namespace modal::fit
