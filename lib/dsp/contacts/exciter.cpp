#include "exciter.hpp"

namespace modal {
namespace {

constexpr double shortest_contact_s = 1e-4;
/// From motion 0 to 1, the hand goes as far as a strike of 1 does in this time. It meets the body half way.
constexpr double reach_s = 0.02;

} // namespace

double Exciter::hammer_speed() const noexcept {
    return settings_.hammer ? 1
                            : footing_.impulse / 1.7 * (1 / (settings_.weight * footing_.body_kg) + footing_.mobility);
}

double Exciter::impulse() const noexcept {
    return settings_.hammer && settings_.kind == ContactKind::hammer
               ? 1.7 / (1 / settings_.hammer->mass_kg + footing_.mobility)
               : footing_.impulse;
}

Hammer Exciter::hammer_for(double mallet_s) const noexcept {
    if (settings_.hammer)
        return *settings_.hammer;
    // With the exponent of a piano's felt, a harder blow is shorter. A contact lasts 2.7 times its depth over its
    // speed.
    constexpr double exponent = 2.5;
    const double mass_kg = settings_.weight * footing_.body_kg;
    const double depth = hammer_speed() * (mallet_s + shortest_contact_s) / 2.7;
    return {mass_kg,
            {(exponent + 1) / 2 * mass_kg * std::pow(hammer_speed(), 2) / std::pow(depth, exponent + 1), exponent,
             0.1 / hammer_speed()}};
}

void Exciter::tune(const ContactSettings& settings, const Footing& footing, double mallet_s, double rate_hz) noexcept {
    if (settings.kind != settings_.kind || rate_hz != rate_hz_ || footing.root_hz == 0)
        clear();
    settings_ = settings;
    footing_ = footing;
    mallet_s_ = mallet_s;
    rate_hz_ = rate_hz;
    pressure_ = -1;
    const double unit = settings.kind == ContactKind::hammer
                            ? (settings.hammer ? 1 : 2 * footing.impulse / (mallet_s + shortest_contact_s))
                        : settings.kind == ContactKind::pluck ? footing.impulse * two_pi * footing.root_hz
                        : settings.kind == ContactKind::bow   ? footing.normal * footing.speed
                                                              : footing.speed * footing.impedance;
    force_unit_ = unit > 0 && unit < infinity ? unit : 1;
}

void Exciter::clear() noexcept {
    phase_ = Phase::away;
    last_force_ = motion_ = 0;
    lip_ = 0;
}

void Exciter::catch_body(Phase phase, double side, double force) noexcept {
    phase_ = phase;
    side_ = side < 0 ? -1 : 1;
    depth_ = idle_s_ = last_force_ = speed_ = 0;
    spring_ = footing_.beyond_nyquist;
    release_force_ = force;
    if (settings_.kind == ContactKind::pluck)
        hammer_.felt = {1 / footing_.compliance, 1, 0};
}

void Exciter::strike(double amplitude, double mallet_s) noexcept {
    if (is_sustained(settings_.kind) || footing_.root_hz == 0 || amplitude == 0)
        return;
    catch_body(Phase::thrown, amplitude, std::abs(amplitude) * force_unit_);
    if (settings_.kind == ContactKind::hammer) {
        hammer_ = hammer_for(mallet_s);
        speed_ = std::abs(amplitude) * hammer_speed();
        return;
    }
    // It draws for two periods, and so leaves little ringing of its own.
    speed_ = release_force_ * (2 * footing_.compliance + spring_) / std::clamp(2 / footing_.root_hz, 0.002, 0.02);
    slip_samples_ = mallet_s * rate_hz_;
}

void Exciter::follow_hand(double motion, double pressure) noexcept {
    const double reach = hammer_speed() * reach_s;
    if (phase_ == Phase::away && motion > 0) {
        catch_body(Phase::held, 1, 0);
        hammer_ = hammer_for(mallet_s_);
        depth_ = place_ = -reach / 2;
    }
    if (phase_ == Phase::held) {
        // A damped spring of 4 to 40 Hz, stepped implicitly.
        const double turn = two_pi * 4 * std::pow(10, pressure) / rate_hz_;
        speed_ = (speed_ + turn * turn * rate_hz_ * ((motion - 0.5) * reach - place_)) / (1 + 0.6 * turn + turn * turn);
    }
    idle_s_ = depth_ > 0 || (phase_ == Phase::held && motion > 0) ? 0 : idle_s_ + 1 / rate_hz_;
    if (idle_s_ > (phase_ == Phase::held ? 0.2 : 0.02))
        phase_ = Phase::away;
}

void Exciter::follow_plectrum(double motion, double pressure) noexcept {
    if (phase_ == Phase::away && motion != 0 && motion * motion_ <= 0) {
        catch_body(Phase::held, motion, 2 * pressure * force_unit_);
        slip_samples_ = mallet_s_ * rate_hz_;
        motion_ = 0;
    }
    if (phase_ == Phase::held) { // At the middle pressure, it lets go half way
        speed_ = side_ * (motion - motion_) * rate_hz_ * 2 * force_unit_ * (2 * footing_.compliance + spring_);
        phase_ = motion * side_ <= 0 ? Phase::away : phase_;
    }
    idle_s_ += 1 / rate_hz_;
    if (phase_ != Phase::away && (last_force_ >= release_force_ || (phase_ == Phase::thrown && idle_s_ > 0.1)))
        phase_ = Phase::slipping;
    if (phase_ == Phase::slipping) { // It only gets softer, which takes energy away
        speed_ = 0;
        hammer_.felt.stiffness *= slip_samples_ > 1 ? std::pow(1 - 1 / slip_samples_, 2) : 0;
        phase_ = slip_samples_-- > 1 ? phase_ : Phase::away;
    }
}

void Exciter::set_pressure(double pressure) noexcept {
    const double off = pressure - 0.5;
    if (settings_.kind == ContactKind::bow) {
        firmness_ = std::exp(off * (1.2 + 12 * off * off)) * std::min(1.0, 20 * pressure);
    } else if (settings_.kind == ContactKind::reed) {
        firmness_ = 0.35 * std::exp2(-2 * off);
    } else {
        // Lips that are blown open sound a little above their own frequency. Their Q is 7.
        const double angle = std::min(two_pi * footing_.root_hz * 0.9 * std::exp2(0.25 * off) / rate_hz_, 3.0);
        const Complex s(-angle / 14, angle);
        lip_pole_ = std::exp(s);
        lip_gain_ = Complex(0, -std::norm(s) / angle) * (lip_pole_ - 1.0) / s;
    }
}

void Exciter::control(double motion, double pressure) noexcept {
    if (footing_.root_hz == 0)
        return;
    if (settings_.kind == ContactKind::hammer)
        follow_hand(motion, pressure);
    else if (settings_.kind == ContactKind::pluck)
        follow_plectrum(motion, pressure);
    else if (std::exchange(pressure_, pressure) != pressure)
        set_pressure(pressure);
    motion_ = motion;
}

double Exciter::blow(double free, double give) noexcept {
    // In the units of a wind instrument, force is flow and speed is pressure.
    const double heard = free * rate_hz_ / footing_.speed;
    const double impedance = give * rate_hz_ * footing_.impedance;
    const double unit = footing_.speed * footing_.impedance;
    if (settings_.kind == ContactKind::reed) // At 1 the reed would stay shut
        return unit * reed_flow(std::min(motion_, 0.35 + motion_ / 2) - heard, impedance,
                                firmness_ * std::min(1.0, 20 * motion_));
    const double breath = 3 * motion_ * motion_;
    const double flow =
        jet_flow(breath - heard, impedance, 0.15 * std::max(0.0, 1 + lip_.real()) * std::min(1.0, 20 * motion_));
    drop_ = breath - heard - impedance * flow;
    return unit * flow;
}

double Exciter::force(double free, double give) noexcept {
    if (!is_sustained(settings_.kind)) {
        if (phase_ == Phase::away)
            return 0;
        const double own = settings_.kind == ContactKind::hammer ? 1 / (2 * hammer_.mass_kg * rate_hz_ * rate_hz_) : 0;
        return side_ * felt_force(hammer_.felt, depth_, speed_ / rate_hz_ - side_ * free + spring_ * last_force_,
                                  give + own + spring_, rate_hz_);
    }
    drop_ = 0;
    if (!(give > 0 && footing_.speed > 0) || motion_ == 0)
        return 0;
    if (settings_.kind != ContactKind::bow)
        return motion_ > 0 ? blow(free, give) : 0;
    const double speed = motion_ * footing_.speed;
    const Friction friction = rosin_force(speed - free * rate_hz_, give * rate_hz_,
                                          firmness_ * footing_.normal * std::abs(speed), 3 * std::abs(speed), stuck_);
    sticks_ = friction.stuck;
    return friction.force;
}

void Exciter::commit(double force, double moved) noexcept {
    stuck_ = sticks_;
    if (settings_.kind == ContactKind::lips)
        lip_ = times(lip_, lip_pole_) + lip_gain_ * drop_;
    if (phase_ == Phase::away)
        return;
    const double push = side_ * force;
    const double slowing = settings_.kind == ContactKind::hammer ? push / (hammer_.mass_kg * rate_hz_) : 0;
    const double way = (speed_ - slowing / 2) / rate_hz_;
    depth_ += way - side_ * moved - spring_ * (push - last_force_);
    place_ += way;
    speed_ -= slowing;
    last_force_ = push;
}

double Exciter::energy() const noexcept {
    if (phase_ == Phase::away)
        return 0;
    const double moving = settings_.kind == ContactKind::hammer ? hammer_.mass_kg * speed_ * speed_ / 2 : 0;
    return moving + stored_energy(hammer_.felt, depth_) + spring_ * last_force_ * last_force_ / 2;
}

} // namespace modal
