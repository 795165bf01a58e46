#include "alignment.hpp"

#include "../../base/linear_algebra.hpp"
#include "minimum_phase.hpp"
#include "spectrum.hpp"

#include <boost/math/tools/minima.hpp>

namespace modal::fit {
namespace {

constexpr Index probe_modes = 12;
/// Delays are tried for this many steps each way.
constexpr double most_steps = 2048;

/// A step of delay that turns most of the energy by less than an eighth of a circle.
double delay_step_s(const Vector& angles, const ComplexVector& values) {
    Index top = 1;
    for (double left = 0.95 * values.squaredNorm() - std::norm(values(0)); top + 1 < angles.size() && left > 0; ++top)
        left -= std::norm(values(top));
    return pi / 4 / angles(top);
}

/// Tries both conventions and all delays on these poles, with free gains.
Alignment scan(const Vector& angles, const ComplexVector& values, const Poles& poles, double step_s,
               Progress progress) {
    const Index points = angles.size();
    const Vector spacings = angles.tail(points - 1) - angles.head(points - 1);
    // Evenly spaced points cannot tell a delay from one that turns each by a whole circle more than the one before.
    const auto steps =
        static_cast<Index>(std::min(most_steps, pi / median({spacings.begin(), spacings.end()}) / step_s));
    Matrix waves(2 * points, 2 * count(poles) + 1);
    waves << Spectrum(angles, values).waves(poles, 1), Vector::Zero(2 * points);
    waves.topRightCorner(points, 1).setOnes(); // The constant
    waves.colwise().normalize();
    Matrix gram = waves.transpose() * waves;
    gram.diagonal().array() += 1e-6; // Modes that cancel could feign any delay
    const Matrix inverse = solve(gram, Matrix::Identity(gram.rows(), gram.cols()));
    const ComplexVector turn = Alignment{false, step_s}.undo(angles, ComplexVector::Ones(points));
    Alignment best;
    double most = 0;
    Matrix stacked(2 * points, 1);
    for (const bool conjugated : {false, true}) {
        ComplexVector moved = Alignment{conjugated, -static_cast<double>(steps) * step_s}.undo(angles, values);
        for (Index step = -steps; step <= steps; ++step, moved.array() *= turn.array()) {
            progress.check();
            stacked << moved.real(), moved.imag();
            const Matrix products = waves.transpose() * stacked;
            if (const double explained = products.cwiseProduct(inverse * products).sum(); explained > most) {
                most = explained;
                best = {conjugated, static_cast<double>(step) * step_s};
            }
        }
    }
    return best;
}

/// Adds modes a few at a time, since a wrong delay is made up for by spare ones. With a `step_s` above 0, the delay is
/// tuned after each.
Solution probe(const Vector& angles, const ComplexVector& values, Band band, Alignment& alignment, double step_s,
               Progress progress) {
    Solution solution;
    for (const Index size : {Index{1}, Index{2}, Index{3}, Index{5}, Index{8}, probe_modes, 3 * probe_modes / 2}) {
        const Poles before = solution.poles;
        solution = rough_search(Spectrum(angles, alignment.undo(angles, values)), band, before,
                                std::min(size, angles.size() / 3), progress);
        if (solution.poles.size() <= before.size())
            break;
        const auto refined = [&](double steps) {
            const Spectrum target(
                angles, Alignment{alignment.conjugated, alignment.delay_s + steps * step_s}.undo(angles, values));
            return Solver{&target, band, Solver{}.ridge, progress}.refine(solution.poles, 4, 1e-3);
        };
        if (step_s == 0)
            continue;
        std::uintmax_t most_tries = 14;
        const auto [steps, cost] =
            boost::math::tools::brent_find_minima([&](double x) { return refined(x).cost; }, -2.0, 2.0, 20, most_tries);
        if (cost < solution.cost) {
            solution = refined(steps);
            alignment.delay_s += steps * step_s;
        }
    }
    return solution;
}

} // namespace

ComplexVector Alignment::undo(const Vector& angles, const ComplexVector& values) const {
    ComplexVector undone(values.size());
    for (Index n = 0; n < values.size(); ++n)
        undone(n) = (conjugated ? std::conj(values(n)) : values(n)) * std::polar(1.0, angles(n) * delay_s);
    return undone;
}

bool is_clearly_better(const Solution& one, const Solution& other) {
    return !one.poles.empty() &&
           (one.residual < other.residual / 2 ||
            (one.residual < 1.2 * other.residual && 3 * one.poles.size() <= 2 * other.poles.size()));
}

bool is_better(const Solution& one, const Solution& other, Index points) {
    // Schwarz's criterion, with four numbers in a mode and two in a point.
    const auto values = static_cast<double>(2 * points);
    const auto score = [&](const Solution& solution) {
        return values * std::log(solution.residual + 1e-300) +
               4 * static_cast<double>(solution.poles.size()) * std::log(values);
    };
    return !one.poles.empty() && score(one) < score(other);
}

std::optional<double> delay_for_real_shapes(const Vector& angles, const ComplexVector& values, const Modes& modes) {
    const double span = angles(angles.size() - 1) - angles(0);
    std::vector<std::pair<double, Complex>> turns; // A mode's frequency, and twice its phase as a number of size 1
    for (Index k = 0; k < count(modes.poles); ++k)
        if (const Complex pole = modes.poles[k];
            pole.imag() > angles(0) && pole.imag() < angles(0) + span && -pole.real() < span / 10)
            turns.emplace_back(pole.imag(),
                               std::polar(1.0, 2 * std::atan2(modes.gains(2 * k + 1), modes.gains(2 * k))));
    const double step_s = delay_step_s(angles, values) / 100;
    std::optional<double> best_s;
    double most = 0.3 * static_cast<double>(turns.size()) + 2; // More than chance gives
    for (int step = -400; step <= 400; ++step) {
        double sum = 0;
        for (const auto& [angle, turn] : turns)
            sum += std::pow((turn * std::polar(1.0, 2 * angle * step * step_s)).real(), 15); // Only near misses count
        if (std::abs(sum) > most) {
            most = std::abs(sum);
            best_s = step * step_s;
        }
    }
    return best_s;
}

std::optional<Alignment> find_alignment(const Vector& angles, const ComplexVector& values, Band band,
                                        Progress progress) {
    const Progress unseen = progress.part(0, 0);
    Alignment none;
    const Solution plain = probe(angles, values, band, none, 0, unseen);
    // The magnitude alone has the poles, whatever the alignment.
    const Spectrum quickest(angles, with_minimum_phase(angles, values.cwiseAbs()));
    const Poles poles = rough_search(quickest, band, {}, std::min(probe_modes, angles.size() / 3), unseen).poles;
    const double step_s = delay_step_s(angles, values);
    progress.report(0.3);
    Alignment found = scan(angles, values, poles, step_s, unseen);
    progress.report(0.6);
    Solution best = probe(angles, values, band, found, step_s, unseen);
    if (Alignment mirrored{true, 0}; found.conjugated)
        if (Solution only = probe(angles, values, band, mirrored, 0, unseen); !is_clearly_better(best, only)) {
            best = std::move(only);
            found = mirrored;
        }
    return is_clearly_better(best, plain) ? std::optional(found) : std::nullopt;
}

} // namespace modal::fit
