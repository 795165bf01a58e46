// The exciters that keep a note going. With a breath, force is flow and speed is pressure.
#pragma once

#include "exciter.hpp"

namespace modal::exciters {

class Sustainer : public Exciter {
protected:
    /// Takes both controls, and says whether what follows from the pressure must be found again.
    bool take(double motion, double pressure) noexcept {
        motion_ = motion;
        return std::exchange(pressure_, pressure) != pressure;
    }
    void stand_on(const Footing& footing, double force_unit) noexcept {
        Exciter::stand_on(footing, force_unit);
        pressure_ = -1;
    }
    bool acts(double compliance) const noexcept { return compliance > 0 && footing_.speed > 0 && motion_ != 0; }

private:
    double pressure_ = -1;
};

/// Rosin, which sticks and slips.
class Bow : public Sustainer {
public:
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept;
    void control(double motion, double pressure) noexcept;
    double force(double free, double compliance) noexcept;
    void commit(double /*force*/, double /*moved*/) noexcept { stuck_ = sticks_; }

private:
    double normal_factor_ = 1; ///< Its force on the body, over the best
    bool stuck_ = true;
    bool sticks_ = true;
};

class Breath : public Sustainer {
public:
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept;

protected:
    bool blows(double compliance) const noexcept { return acts(compliance) && motion_ > 0; }
    /// In the mouthpiece with no flow, and what each unit of flow adds to it.
    double pressure_of(double free) const noexcept { return free * footing_.rate_hz / footing_.speed; }
    double impedance_of(double compliance) const noexcept { return compliance * footing_.rate_hz * footing_.impedance; }
    double force_of(double flow) const noexcept { return footing_.speed * footing_.impedance * flow; }
    /// The faintest breaths open the way only a little, so that a note ends without a click.
    double onset() const noexcept { return std::min(1.0, 20 * motion_); }
};

/// A valve with no mass, which the breath blows shut.
class Reed : public Breath {
public:
    void control(double motion, double pressure) noexcept;
    double force(double free, double compliance) const noexcept;

private:
    double opening_ = 1;
};

/// A valve with one mode, which the breath blows open.
class Lips : public Breath {
public:
    void clear() noexcept;
    void control(double motion, double pressure) noexcept;
    double force(double free, double compliance) noexcept;
    void commit(double /*force*/, double /*moved*/) noexcept { state_ = times(state_, pole_) + gain_ * drop_; }

private:
    double drop_ = 0; ///< In pressure, across them
    Complex state_ = 0;
    Complex pole_ = 0;
    Complex gain_ = 0;
};

} // namespace modal::exciters
