#pragma once

#include "footing.hpp"
#include "laws.hpp"

namespace modal::exciters {

/// The base of all exciters, with their default behaviour. An exciter tracks its own compression from the body's
/// displacement in each sample. So a change of pitch, position or model gives it no energy. No exciter allocates.
///
/// Each sample has three calls. control() takes the player's motion and pressure. force(free, compliance) returns the
/// force, given that the body would move by `free` with no force, and by `compliance` more for each unit of force.
/// commit() is then told the final force, and how far the body has moved.
class Exciter {
public:
    void strike(double /*amplitude*/, double /*mallet_s*/) noexcept {}
    void clear() noexcept { motion_ = 0; }
    void commit(double /*force*/, double /*moved*/) noexcept {}

    /// Whether the exciter may exert a force even while the motion is 0.
    bool busy() const noexcept { return false; }
    /// Whether the exciter has a root mode to aim for. Without one, do not call strike() or control().
    bool has_root() const noexcept { return footing_.root_hz > 0; }
    /// The force that reads as about 1 at the force outlet, unless that outlet is in newtons.
    double force_unit() const noexcept { return force_unit_; }
    /// The impulse of a strike of 1.
    double impulse() const noexcept { return footing_.impulse; }
    double energy() const noexcept { return 0; }

protected:
    void stand_on(const Footing& footing, double force_unit) noexcept {
        footing_ = footing;
        force_unit_ = force_unit > 0 && force_unit < infinity ? force_unit : 1;
    }

    Footing footing_;
    double force_unit_ = 1;
    double motion_ = 0;
};

} // namespace modal::exciters
