#pragma once

#include "footing.hpp"
#include "laws.hpp"

namespace modal::exciters {

/// What every exciter has, and what one does that says nothing else. An exciter keeps its own depth and follows only
/// the body's steps, so a change of pitch, place or model gives it no energy. Nothing in one allocates.
///
/// For each sample, control() takes the player's motion and pressure. Then force(free, compliance) gives the force, if
/// the body would move by `free`, and by `compliance` more for each unit of force. Last, commit() is told the force
/// that was agreed on, and how far the body has moved.
class Exciter {
public:
    void strike(double /*amplitude*/, double /*mallet_s*/) noexcept {}
    void clear() noexcept { motion_ = 0; }
    void commit(double /*force*/, double /*moved*/) noexcept {}

    /// Whether it may give a force with no motion.
    bool busy() const noexcept { return false; }
    /// Whether it has a mode to aim for. Without one it must be neither struck nor controlled.
    bool has_root() const noexcept { return footing_.root_hz > 0; }
    /// A force of about 1 at its outlet, unless that is in newtons.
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
