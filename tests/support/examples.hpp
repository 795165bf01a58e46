#pragma once

#include "design/mechanics.hpp"
#include "design/transfer_function.hpp"
#include "support.hpp"

namespace modal::test {

/// Two inputs and two outputs, with a mode, a real pole, a block of a repeated pair, and an FIR branch.
inline StateSpace mixed_system(double radius = 0.99, double angle = 0.1) {
    Random random(7);
    const auto turn = [](double r, double w) {
        return Matrix{{r * std::cos(w), r * std::sin(w)}, {-r * std::sin(w), r * std::cos(w)}};
    };
    Matrix a = Matrix::Zero(9, 9);
    a.block(0, 0, 2, 2) = turn(radius, angle);
    a.block(2, 2, 2, 2) = a.block(4, 4, 2, 2) = turn(radius, 3 * angle);
    a.block(2, 4, 2, 2) = 0.01 * turn(radius, 3 * angle);
    a(6, 6) = radius;
    a(7, 8) = 1;
    return {Domain::z, a, random.noise(9, 2), random.noise(2, 9), random.noise(2, 2), {}};
}

/// The continuous Butterworth lowpass.
inline Model butterworth_lowpass(int order, double cutoff_rad_per_s) {
    std::vector<Complex> poles(order);
    for (int k = 0; k < order; ++k)
        poles[k] = std::polar(cutoff_rad_per_s, pi / 2 + pi * (2 * k + 1) / (2 * order));
    return diagonalize(TransferFunction::from_roots(Domain::s, {}, poles, std::pow(cutoff_rad_per_s, order))).model;
}

/// Three free masses with one damper: sampled shapes, on modes and on a block.
inline Model free_masses() {
    const Matrix springs{{1, -1, 0}, {-1, 2, -1}, {0, -1, 1}};
    const Matrix damper{{1, -1, 0}, {-1, 1, 0}, {0, 0, 0}};
    return diagonalize(MechanicalSystem{Matrix::Identity(3, 3), 1e6 * springs, damper, 0, 0, Matrix{{1}, {0}, {0}},
                                        Matrix{{0, 0, 1}}})
        .model;
}

} // namespace modal::test
