#include "strikers.hpp"

namespace modal::exciters {
namespace {

/// Even the hardest hammer stays this long. A shorter contact would be lost between two samples.
constexpr double shortest_contact_s = 1e-4;
/// From motion 0 to 1, the hand goes as far as a strike of 1 does in this time. It meets the body half way.
constexpr double reach_s = 0.02;
/// One plus the restitution: the impulse that a hammer gives, over the momentum with which the two meet.
constexpr double rebound = 1.7;

} // namespace

void Striker::clear() noexcept {
    phase_ = Phase::away;
    last_force_ = motion_ = 0;
}

void Striker::catch_body(Phase phase, double side) noexcept {
    phase_ = phase;
    side_ = side < 0 ? -1 : 1;
    depth_ = idle_s_ = last_force_ = speed_ = 0;
    residual_compliance_ = footing_.beyond_nyquist;
}

double Striker::force(double free, double compliance) const noexcept {
    if (phase_ == Phase::away)
        return 0;
    const double rate_hz = footing_.rate_hz;
    const double own = mass_kg_ > 0 ? 1 / (2 * mass_kg_ * rate_hz * rate_hz) : 0;
    return side_ * felt_force(felt_, depth_, speed_ / rate_hz - side_ * free + residual_compliance_ * last_force_,
                              compliance + own + residual_compliance_, rate_hz);
}

void Striker::commit(double force, double moved) noexcept {
    if (phase_ == Phase::away)
        return;
    const double push = side_ * force;
    const double slowing = mass_kg_ > 0 ? push / (mass_kg_ * footing_.rate_hz) : 0;
    const double way = (speed_ - slowing / 2) / footing_.rate_hz;
    depth_ += way - side_ * moved - residual_compliance_ * (push - last_force_);
    place_ += way;
    speed_ -= slowing;
    last_force_ = push;
}

double Striker::energy() const noexcept {
    if (phase_ == Phase::away)
        return 0;
    return mass_kg_ * speed_ * speed_ / 2 + stored_energy(felt_, depth_) +
           residual_compliance_ * last_force_ * last_force_ / 2;
}

void Hammer::tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept {
    weight_ = settings.weight;
    physical_ = settings.hammer;
    mallet_s_ = mallet_s;
    stand_on(footing, physical_ ? 1 : 2 * footing.impulse / (mallet_s + shortest_contact_s));
}

double Hammer::full_speed() const noexcept {
    return physical_ ? 1 : footing_.impulse / rebound * (1 / (weight_ * footing_.body_kg) + footing_.mobility);
}

double Hammer::impulse() const noexcept {
    return physical_ ? rebound / (1 / physical_->mass_kg + footing_.mobility) : footing_.impulse;
}

void Hammer::take_felt(double mallet_s) noexcept {
    // With the exponent of a piano's felt, a harder blow is shorter. A contact lasts 2.7 times its depth over its
    // speed.
    constexpr double exponent = 2.5;
    const double depth = full_speed() * (mallet_s + shortest_contact_s) / 2.7;
    mass_kg_ = physical_ ? physical_->mass_kg : weight_ * footing_.body_kg;
    const double stiffness = (exponent + 1) / 2 * mass_kg_ * std::pow(full_speed(), 2) / std::pow(depth, exponent + 1);
    felt_ = physical_ ? physical_->felt : Felt{stiffness, exponent, 0.1 / full_speed()};
}

void Hammer::strike(double amplitude, double mallet_s) noexcept {
    catch_body(Phase::thrown, amplitude);
    take_felt(mallet_s);
    speed_ = std::abs(amplitude) * full_speed();
}

void Hammer::control(double motion, double pressure) noexcept {
    const double rate_hz = footing_.rate_hz;
    const double reach = full_speed() * reach_s;
    if (phase_ == Phase::away && motion > 0) {
        catch_body(Phase::held, 1);
        take_felt(mallet_s_);
        depth_ = place_ = -reach / 2;
    }
    if (phase_ == Phase::held) {
        // A damped spring of 4 to 40 Hz, stepped implicitly.
        const double turn = two_pi * 4 * std::pow(10, pressure) / rate_hz;
        speed_ = (speed_ + turn * turn * rate_hz * ((motion - 0.5) * reach - place_)) / (1 + 0.6 * turn + turn * turn);
    }
    idle_s_ = depth_ > 0 || (phase_ == Phase::held && motion > 0) ? 0 : idle_s_ + 1 / rate_hz;
    if (idle_s_ > (phase_ == Phase::held ? 0.2 : 0.02))
        phase_ = Phase::away;
}

void Plectrum::tune(const ContactSettings& /*settings*/, const Footing& footing, double mallet_s) noexcept {
    mallet_s_ = mallet_s;
    stand_on(footing, footing.impulse * two_pi * footing.root_hz);
}

void Plectrum::draw(Phase phase, double side, double release_force, double slip_s) noexcept {
    catch_body(phase, side);
    felt_ = {1 / footing_.compliance, 1, 0};
    release_force_ = release_force;
    slip_samples_ = slip_s * footing_.rate_hz;
}

void Plectrum::strike(double amplitude, double mallet_s) noexcept {
    draw(Phase::thrown, amplitude, std::abs(amplitude) * force_unit_, mallet_s);
    // It draws for two periods, and so leaves little ringing of its own.
    speed_ = release_force_ * (2 * footing_.compliance + residual_compliance_) /
             std::clamp(2 / footing_.root_hz, 0.002, 0.02);
}

void Plectrum::control(double motion, double pressure) noexcept {
    const double rate_hz = footing_.rate_hz;
    if (phase_ == Phase::away && motion != 0 && motion * motion_ <= 0) {
        draw(Phase::held, motion, 2 * pressure * force_unit_, mallet_s_);
        motion_ = 0;
    }
    if (phase_ == Phase::held) { // At the middle pressure, it lets go half way
        speed_ =
            side_ * (motion - motion_) * rate_hz * 2 * force_unit_ * (2 * footing_.compliance + residual_compliance_);
        phase_ = motion * side_ <= 0 ? Phase::away : phase_;
    }
    idle_s_ += 1 / rate_hz;
    if (phase_ != Phase::away && (last_force_ >= release_force_ || (phase_ == Phase::thrown && idle_s_ > 0.1)))
        phase_ = Phase::slipping;
    if (phase_ == Phase::slipping) { // It only gets softer, which takes energy away
        speed_ = 0;
        felt_.stiffness *= slip_samples_ > 1 ? std::pow(1 - 1 / slip_samples_, 2) : 0;
        phase_ = slip_samples_-- > 1 ? phase_ : Phase::away;
    }
    motion_ = motion;
}

} // namespace modal::exciters
