#include "laws.hpp"

namespace modal {
namespace {

// The coefficients of rosin's friction.
constexpr double sticking = 0.8;
constexpr double sliding = 0.3;

} // namespace

double stored_energy(const Felt& felt, double depth) noexcept {
    return depth > 0 ? felt.stiffness * std::pow(depth, felt.exponent + 1) / (felt.exponent + 1) : 0;
}

double felt_force(const Felt& felt, double depth, double free, double compliance, double rate_hz) noexcept {
    if (!(std::max(depth, depth + free) > 0 && compliance > 0))
        return 0;
    const double power = felt.exponent + 1;
    const double before = stored_energy(felt, depth);
    // Newton's method cannot overshoot from the deep side, and no more can be stored than this sample can add.
    double growth =
        std::min(free, std::pow((before + free * free / (4 * compliance)) * power / felt.stiffness, 1 / power) - depth);
    for (int step = 0; step < 60; ++step) {
        const double end = depth + growth;
        const bool short_way = std::abs(growth) <= 1e-5 * depth;
        const double stored = stored_energy(felt, short_way ? depth + growth / 2 : end);
        if (!short_way && growth == 0)
            break;
        const double mean = short_way ? power * stored / (depth + growth / 2) : (stored - before) / growth;
        const double slope =
            short_way ? felt.exponent * mean / (2 * depth) : ((end > 0 ? power * stored / end : 0) - mean) / growth;
        const double drag = 1 + felt.loss_s_per_m * growth * rate_hz;
        const double move = drag > 0 ? (growth + compliance * mean * drag - free) /
                                           (1 + compliance * (slope * drag + mean * felt.loss_s_per_m * rate_hz))
                                     : growth - free;
        growth -= move;
        if (!(std::abs(move) > 1e-10 * (std::abs(growth) + std::abs(free))))
            break;
    }
    return std::max(0.0, (free - growth) / compliance);
}

Friction rosin_force(double free, double compliance, double normal, double knee, bool stuck) noexcept {
    const double excess = std::abs(free) - compliance * normal * sticking;
    const double half = (std::abs(free) - compliance * normal * sliding - knee) / 2;
    const double square = half * half + knee * excess;
    const double slip = (stuck && excess <= 0) || square < 0 ? 0 : std::max(0.0, half + std::sqrt(square));
    return {(free - std::copysign(slip, free)) / compliance, slip == 0};
}

double rounded_rosin_force(double free, double compliance, double normal, double knee, double rounding) noexcept {
    const auto positive_part = [rounding](double x) { return (x + std::sqrt(x * x + rounding * rounding)) / 2; };
    const double size = std::abs(free);
    const double hold = compliance * normal * sticking;
    const double excess = positive_part(size - hold) - positive_part(-size - hold);
    const double half = (excess + compliance * normal * (sticking - sliding) - knee) / 2;
    const double slip = std::min(size, half + std::sqrt(half * half + knee * excess));
    return std::copysign(size - slip, free) / compliance;
}

double jet_flow(double free, double compliance, double opening) noexcept {
    const double half = compliance * opening / 2;
    return std::copysign(opening * std::abs(free) / (std::sqrt(half * half + std::abs(free)) + half + 1e-300), free);
}

double reed_flow(double free, double compliance, double opening) noexcept {
    if (free >= 1 || free == 0)
        return 0;
    // The root of the drop lies between 0 and that of `free`.
    const double sign = free < 0 ? -1 : 1;
    const double load = compliance * opening;
    double low = 0;
    double high = std::sqrt(std::abs(free));
    double root = std::abs(jet_flow(free, compliance, opening)) / opening;
    for (int step = 0; step < 40; ++step) {
        const double miss = root * root + load * root * (1 - sign * root * root) - std::abs(free);
        if (std::abs(miss) < 1e-9 * std::abs(free))
            break;
        (miss < 0 ? low : high) = root;
        const double next = root - miss / (2 * root + load * (1 - 3 * sign * root * root));
        root = next > low && next < high ? next : (low + high) / 2;
    }
    return sign * opening * root * (1 - sign * root * root);
}

} // namespace modal
