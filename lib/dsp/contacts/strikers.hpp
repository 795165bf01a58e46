// The exciters that meet the body and leave it again.
#pragma once

#include "exciter.hpp"

namespace modal::exciters {

/// A spring that presses on the body from one side, with or without a mass behind it.
class Striker : public Exciter {
public:
    void clear() noexcept;
    double force(double free, double compliance) const noexcept;
    void commit(double force, double moved) noexcept;

    bool busy() const noexcept { return phase_ != Phase::away; }
    double energy() const noexcept;

protected:
    enum class Phase { away, thrown, held, slipping };

    void catch_body(Phase phase, double side) noexcept;

    Phase phase_ = Phase::away;
    Felt felt_;
    double mass_kg_ = 0; ///< 0 for a spring that the hand moves, whatever the force is
    double mallet_s_ = 0;
    double side_ = 1;
    double depth_ = 0;
    double speed_ = 0;
    double place_ = 0;
    double residual_compliance_ = 0; ///< In series, for the modes that are not played
    double last_force_ = 0;
    double idle_s_ = 0;
};

/// A mass with Hunt and Crossley's felt, thrown by a strike or carried by the hand.
class Hammer : public Striker {
public:
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept;
    void strike(double amplitude, double mallet_s) noexcept;
    void control(double motion, double pressure) noexcept;
    double impulse() const noexcept;

private:
    /// At a strike of 1.
    double full_speed() const noexcept;
    void take_felt(double mallet_s) noexcept;

    double weight_ = 0;
    std::optional<modal::Hammer> physical_;
};

/// A spring that draws the body aside, and slips at a set force.
class Plectrum : public Striker {
public:
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept;
    void strike(double amplitude, double mallet_s) noexcept;
    void control(double motion, double pressure) noexcept;

private:
    void draw(Phase phase, double side, double release_force, double slip_s) noexcept;

    double release_force_ = 0;
    double slip_samples_ = 0;
};

} // namespace modal::exciters
