#include "balance.hpp"

#include <array>

namespace modal {
namespace {

/// Energy counts for less by this much a second, so that a lossless model has a level too.
constexpr double energy_fade_per_s = 1;
constexpr double highest_heard_hz = 20000;
/// A body takes energy, so a note is shorter on it. Half of that loss in dB is made up, as far as the peak stays
/// within this much of the part's own.
constexpr double most_peak_change_db = 4.5;

/// The sums over all outputs of a a, a b and b b, integrated over time.
std::array<double, 3> energies(const ComplexVector& poles, const ComplexMatrix& a, const ComplexMatrix& b) {
    std::array<double, 3> sums{};
    const auto add = [&](Complex aa, Complex ab, Complex bb, double part) {
        sums = {sums[0] + part * aa.real(), sums[1] + part * ab.real(), sums[2] + part * bb.real()};
    };
    for (Index j = 0; j < poles.size(); ++j) {
        const Complex own = energy_fade_per_s - poles(j);
        const ComplexVector lasting = poles.head(j).unaryExpr([own](Complex other) {
            const Complex rate = own - std::conj(other);
            return rate * (1 / std::norm(rate)); // The conjugate of its inverse, as dot() takes it
        });
        const double alone = 1 / (own - std::conj(poles(j))).real();
        const Complex mirrored = 1.0 / (own - poles(j));
        for (Index o = 0; o < a.cols(); ++o) {
            const Complex x = a(j, o);
            const Complex y = b(j, o);
            const Complex with_a = std::conj(a.col(o).head(j).cwiseProduct(lasting).sum());
            const Complex with_b = std::conj(b.col(o).head(j).cwiseProduct(lasting).sum());
            add(x * with_a, (x * with_b + y * with_a) / 2.0, y * with_b, 1);
            add(std::norm(x), x * std::conj(y), std::norm(y), alone / 2);
            add(x * x * mirrored, x * y * mirrored, y * y * mirrored, 0.5);
        }
    }
    return sums;
}

/// Of its first tenth of a second, in ever longer steps.
double peak_of(const ComplexVector& poles, const ComplexMatrix& residues) {
    constexpr int steps = 256;
    double peak = 0;
    Eigen::ArrayXXcf ringing = (residues / std::max(largest(residues), 1e-300)).cast<std::complex<float>>();
    for (const double step_s : {2.1e-5, 4.7e-5, 1.07e-4, 2.39e-4}) {
        const Eigen::ArrayXcf turns = (poles * step_s).array().exp().cast<std::complex<float>>();
        for (int step = 0; step < steps; ++step) {
            for (auto column : ringing.colwise()) {
                peak = std::max<double>(peak, std::abs(column.sum().real()));
                column *= turns;
            }
            if (step % 8 == 0) // Or they would become denormal, and slow
                ringing = (ringing.abs2() < 1e-14F).select(0, ringing);
        }
    }
    return peak * largest(residues);
}

ComplexMatrix heard_part(const ComplexVector& poles, ComplexMatrix residues) {
    const double highest = std::max(two_pi * highest_heard_hz, 2 * poles.imag().minCoeff());
    for (Index k = 0; k < poles.size(); ++k)
        if (poles(k).imag() > highest)
            residues.row(k).setZero();
    return residues;
}

} // namespace

Balance find_balance(const Ringing& alone, const Ringing& direct, const ComplexMatrix& body_residues, double mix) {
    const ComplexMatrix own = heard_part(alone.poles, alone.residues);
    const ComplexMatrix a = heard_part(direct.poles, direct.residues);
    const ComplexMatrix b = heard_part(direct.poles, body_residues);
    const double own_energy =
        energies(alone.poles, own, own)[0] * static_cast<double>(a.cols()) / static_cast<double>(own.cols());
    const auto [aa, ab, bb] = energies(direct.poles, a, b);
    if (!(aa > 0 && bb > 0 && own_energy > 0))
        return {};
    // Two sounds that are much alike would add up to more, or cancel.
    const double likeness = std::max(ab / std::sqrt(aa * bb), -0.75);
    const double most = from_db(most_peak_change_db);
    const double made_up = std::min(std::pow(own_energy / aa, 0.25), most);
    const double gain = made_up / std::sqrt(1 + 2 * likeness * std::sqrt(mix * (1 - mix)));
    const Balance even{gain * std::sqrt(1 - mix), gain * std::sqrt(mix * aa / bb)};
    const double change = peak_of(direct.poles, even.direct * a + even.body * b) / peak_of(alone.poles, own);
    // It may be much softer at its peak only if it is not softer in energy.
    const double louder = std::sqrt(own_energy / aa) / made_up;
    const double correction = change > most       ? most / change
                              : change < 1 / most ? std::min(1 / (most * change), most * louder)
                                                  : 1;
    return {even.direct * correction, even.body * correction};
}

} // namespace modal
