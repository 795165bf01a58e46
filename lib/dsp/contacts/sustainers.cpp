#include "sustainers.hpp"

namespace modal::exciters {

void Bow::tune(const ContactSettings& /*settings*/, const Footing& footing, double /*mallet_s*/) noexcept {
    stand_on(footing, footing.normal * footing.speed);
}

void Bow::control(double motion, double pressure) noexcept {
    if (const double off = pressure - 0.5; take(motion, pressure))
        normal_factor_ = std::exp(off * (1.2 + 12 * off * off)) * std::min(1.0, 20 * pressure);
}

double Bow::force(double free, double compliance) noexcept {
    if (!acts(compliance))
        return 0;
    const double speed = motion_ * footing_.speed;
    const Friction friction =
        rosin_force(speed - free * footing_.rate_hz, compliance * footing_.rate_hz,
                    normal_factor_ * footing_.normal * std::abs(speed), 3 * std::abs(speed), stuck_);
    sticks_ = friction.stuck;
    return friction.force;
}

void Breath::tune(const ContactSettings& /*settings*/, const Footing& footing, double /*mallet_s*/) noexcept {
    stand_on(footing, footing.speed * footing.impedance);
}

void Reed::control(double motion, double pressure) noexcept {
    if (take(motion, pressure))
        opening_ = 0.35 * std::exp2(-2 * (pressure - 0.5));
}

double Reed::force(double free, double compliance) const noexcept {
    if (!blows(compliance))
        return 0;
    const double breath = std::min(motion_, 0.35 + motion_ / 2); // At 1 the reed would stay shut
    return force_of(reed_flow(breath - pressure_of(free), impedance_of(compliance), opening_ * onset()));
}

void Lips::clear() noexcept {
    Breath::clear();
    state_ = 0;
}

void Lips::control(double motion, double pressure) noexcept {
    if (!take(motion, pressure))
        return;
    // Lips that are blown open sound a little above their own frequency. Their Q is 7.
    const double angle =
        std::min(two_pi * footing_.root_hz * 0.9 * std::exp2(0.25 * (pressure - 0.5)) / footing_.rate_hz, 3.0);
    const Complex s(-angle / 14, angle);
    pole_ = std::exp(s);
    gain_ = Complex(0, -std::norm(s) / angle) * (pole_ - 1.0) / s;
}

double Lips::force(double free, double compliance) noexcept {
    drop_ = 0;
    if (!blows(compliance))
        return 0;
    const double shut_drop = 3 * motion_ * motion_ - pressure_of(free);
    const double flow =
        jet_flow(shut_drop, impedance_of(compliance), 0.15 * std::max(0.0, 1 + state_.real()) * onset());
    drop_ = shut_drop - impedance_of(compliance) * flow;
    return force_of(flow);
}

} // namespace modal::exciters
