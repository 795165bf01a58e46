#pragma once

#include "laws.hpp"
#include "masses.hpp"

namespace modal {

/// The hammer, plectrum, bow, reed or lips. It keeps its own depth, and follows only the body's steps; so a change of
/// pitch, place or model gives it no energy. Nothing here allocates.
class Exciter {
public:
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s, double rate_hz) noexcept;
    void strike(double amplitude, double mallet_s) noexcept;
    void clear() noexcept;

    /// Whether it may give a force with no motion.
    bool busy() const noexcept { return phase_ != Phase::away; }
    /// Before each sample.
    void control(double motion, double pressure) noexcept;
    /// The force, if the body would move by `free`, and by `give` more for each unit of force.
    double force(double free, double give) noexcept;
    /// Ends the sample, in which the body has moved so far.
    void commit(double force, double moved) noexcept;

    /// A force of about 1 at its outlet, unless that is in newtons.
    double force_unit() const noexcept { return force_unit_; }
    /// The impulse of a strike of 1.
    double impulse() const noexcept;
    double energy() const noexcept;

private:
    enum class Phase { away, thrown, held, slipping };

    Hammer hammer_for(double mallet_s) const noexcept;
    double hammer_speed() const noexcept;
    void follow_hand(double motion, double pressure) noexcept;
    void follow_plectrum(double motion, double pressure) noexcept;
    void catch_body(Phase phase, double side, double force) noexcept;
    void set_pressure(double pressure) noexcept;
    double blow(double free, double give) noexcept;

    ContactSettings settings_;
    Footing footing_;
    double mallet_s_ = 0;
    double rate_hz_ = 48000;
    double force_unit_ = 1;

    // A hammer or a plectrum.
    Phase phase_ = Phase::away;
    Hammer hammer_;
    double side_ = 1;
    double depth_ = 0;
    double speed_ = 0;
    double place_ = 0;
    double spring_ = 0; ///< In series, for the modes that are not played
    double last_force_ = 0;
    double release_force_ = 0;
    double slip_samples_ = 0;
    double idle_s_ = 0;

    // A bow or a breath.
    double motion_ = 0;
    double pressure_ = -1;
    double firmness_ = 1;
    bool stuck_ = true;
    bool sticks_ = true;
    double drop_ = 0;
    Complex lip_ = 0;
    Complex lip_pole_ = 0;
    Complex lip_gain_ = 0;
};

} // namespace modal
