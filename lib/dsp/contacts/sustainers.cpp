#include "sustainers.hpp"

namespace modal::exciters {

void Bow::tune(const ContactSettings& settings, const Footing& footing, double /*mallet_s*/) noexcept {
    stand_on(settings, footing, footing.normal * footing.speed);
}

void Bow::control(double motion, double pressure) noexcept {
    if (const double off = from_middle(pressure); take(motion, pressure))
        normal_factor_ = std::min(std::exp(off * (1.2 + 12 * off * off)) * std::min(1.0, 20 * (off + 0.5)),
                                  footing_.most_normal / footing_.normal);
}

double Bow::force(double free, double compliance) noexcept {
    if (!acts(compliance))
        return 0;
    const double speed = (is_phrased() ? std::copysign(level(), motion_) : motion_) * footing_.speed;
    const double slip = speed - free * footing_.rate_hz;
    const double normal = normal_factor_ * footing_.normal * std::abs(speed) * roughness();
    const double knee = 3 * std::abs(speed);
    if (footing_.rounding > 0)
        return rounded_rosin_force(slip, compliance * footing_.rate_hz, normal, knee,
                                   footing_.rounding * std::abs(speed) * std::min(1.0, normal_factor_));
    const Friction friction = rosin_force(slip, compliance * footing_.rate_hz, normal, knee, stuck_);
    sticks_ = friction.stuck;
    return friction.force;
}

void Breath::tune(const ContactSettings& settings, const Footing& footing, double /*mallet_s*/) noexcept {
    stand_on(settings, footing, footing.speed * footing.impedance);
}

void Reed::control(double motion, double pressure) noexcept {
    if (take(motion, pressure))
        opening_ = 0.35 * std::exp2(-2 * from_middle(pressure));
}

double Reed::force(double free, double compliance) noexcept {
    if (!blows(compliance))
        return 0;
    const double blown = std::min(breath(), 0.35 + breath() / 2); // At 1 the reed would stay shut
    return force_of(reed_flow(blown - pressure_of(free), impedance_of(compliance), opening_ * onset()));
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
        std::min(two_pi * footing_.root_hz * 0.9 * std::exp2(0.25 * from_middle(pressure)) / footing_.rate_hz, 3.0);
    const Complex s(-angle / 14, angle);
    pole_ = std::exp(s);
    gain_ = Complex(0, -std::norm(s) / angle) * (pole_ - 1.0) / s;
}

double Lips::force(double free, double compliance) noexcept {
    drop_ = 0;
    if (!blows(compliance))
        return 0;
    const double shut_drop = 3 * breath() * breath() - pressure_of(free);
    const double flow =
        jet_flow(shut_drop, impedance_of(compliance), 0.15 * std::max(0.0, 1 + state_.real()) * onset());
    drop_ = shut_drop - impedance_of(compliance) * flow;
    return force_of(flow);
}

} // namespace modal::exciters
