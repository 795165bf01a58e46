// The exciters that sustain a note. For a reed or lips, force stands for air flow and speed for pressure.
#pragma once

#include "exciter.hpp"

#include <random>

namespace modal::exciters {

class Sustainer : public Exciter {
protected:
    /// Stores both controls. Returns true if the pressure has changed, so that what depends on it must be recomputed.
    bool take(double motion, double pressure) noexcept {
        if (std::exchange(motion_, motion) != motion)
            follow_motion();
        return std::exchange(pressure_, pressure) != pressure;
    }
    void stand_on(const ContactSettings& settings, const Footing& footing, double force_unit) noexcept {
        Exciter::stand_on(footing, force_unit);
        pressure_ = -1;
        noise_ = settings.noise;
        dynamics_db_ = settings.dynamics_db;
        follow_motion();
    }
    bool is_phrased() const noexcept { return dynamics_db_ > 0; }
    /// With `dynamics`, the pressure is narrowed to the range in which every note speaks well.
    double from_middle(double pressure) const noexcept { return (pressure - 0.5) * (is_phrased() ? 0.25 : 1); }
    /// The factor on all speeds and forces. It is 1 unless the motion is a dynamic.
    double level() const noexcept { return level_; }
    /// A new factor around 1 for each call, which spreads by a half at full noise.
    double roughness() noexcept {
        return noise_ > 0 ? 1 + 0.5 * noise_ * (static_cast<double>(random_()) / (std::minstd_rand::max() / 2.0) - 1)
                          : 1;
    }
    bool acts(double compliance) const noexcept {
        return compliance > 0 && footing_.speed * level_ > 0 && motion_ != 0;
    }

private:
    void follow_motion() noexcept { level_ = is_phrased() ? dynamic_level(std::abs(motion_), dynamics_db_) : 1; }

    double pressure_ = -1;
    double noise_ = 0;
    double dynamics_db_ = 0;
    double level_ = 1;
    std::minstd_rand random_;
};

/// Rosin, which sticks and slips.
class Bow : public Sustainer {
public:
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept;
    void control(double motion, double pressure) noexcept;
    double force(double free, double compliance) noexcept;
    void commit(double /*force*/, double /*moved*/) noexcept { stuck_ = sticks_; }

private:
    double normal_factor_ = 1; ///< The bow's normal force, divided by the best one
    bool stuck_ = true;
    bool sticks_ = true;
};

class Breath : public Sustainer {
public:
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept;

protected:
    bool blows(double compliance) const noexcept { return acts(compliance) && motion_ > 0; }
    /// The mouthpiece pressure with no flow, and the pressure that each unit of flow adds.
    double pressure_of(double free) const noexcept { return free * footing_.rate_hz / (footing_.speed * level()); }
    double impedance_of(double compliance) const noexcept { return compliance * footing_.rate_hz * footing_.impedance; }
    /// The turbulence is a part of the flow, and so comes and goes with it.
    double force_of(double flow) noexcept { return footing_.speed * level() * footing_.impedance * flow * roughness(); }
    /// With `dynamics`, the mouth pressure is narrowed to the range in which every note speaks well.
    double breath() const noexcept { return is_phrased() ? 0.62 + 0.08 * motion_ : motion_; }
    /// The faintest breaths open the way only a little, so that a note ends without a click.
    double onset() const noexcept { return std::min(1.0, 20 * breath()); }
};

/// A valve with no mass, which the breath blows shut.
class Reed : public Breath {
public:
    void control(double motion, double pressure) noexcept;
    double force(double free, double compliance) noexcept;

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
    double drop_ = 0; ///< The pressure drop across the lips
    Complex state_ = 0;
    Complex pole_ = 0;
    Complex gain_ = 0;
};

} // namespace modal::exciters
