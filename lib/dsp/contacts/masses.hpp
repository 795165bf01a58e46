#pragma once

#include "../levels/voicing.hpp"
#include "settings.hpp"

namespace modal {

/// What the exciter needs to know of the body that it meets, in the units of its forces.
struct Footing {
    double root_hz = 0; ///< Of the mode that it aims for; 0 if none is under Nyquist
    double body_kg = 1;
    double mobility = 0; ///< The greatest shape^2 / mass
    double compliance = 0;
    double beyond_nyquist = 0; ///< The compliance of the modes that are not played
    double impulse = 0;        ///< Of a strike of 1
    double speed = 0;          ///< At which a steady note has a good level
    double normal = 0;         ///< A bow's best force, over its speed
    double impedance = 0;      ///< From speed to a wind instrument's pressure, at a unit of flow
};

/// Gives any model masses, and says how an exciter meets each mode. A fitted residue may have the sign that gives
/// energy, so only its size is used. Only load() allocates.
class Masses {
public:
    void load(const PreparedModel& model);

    /// The root of 1 / mass; 0 for a real pole, which no contact moves.
    double lightness(Index mode) const noexcept { return lightness_(mode); }
    /// A real shape, or 1 for a mode that has none.
    static double shape_at(const PreparedModel& model, Index mode, std::optional<Position> position) noexcept;

    /// Sets the exciter's shape for each mode. `heard` has the size of each mode's gain at its loudest output.
    Footing meet(const Voicing& voicing, const ContactSettings& settings, const Vector& heard,
                 Eigen::Ref<Vector> shapes) const noexcept;

private:
    void find_shapes(const Voicing& voicing, ContactKind kind, Eigen::Ref<Vector> shapes) const noexcept;
    Index choose_root(const Voicing& voicing, const ContactSettings& settings, const Vector& heard,
                      const Eigen::Ref<Vector>& shapes) const noexcept;
    void favour(const Voicing& voicing, ContactKind kind, Index root, bool whole,
                Eigen::Ref<Vector> shapes) const noexcept;

    Vector lightness_;
    BodyKind kind_ = BodyKind::other; ///< A string, a bore or another
    double body_kg_ = 1;
    double bore_residue_ = 0; ///< Of a mode whose lightness is 1
};

/// Whether its modes have masses in kg.
bool has_masses(const Model& model) noexcept;

} // namespace modal
