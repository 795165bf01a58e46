#pragma once

#include "../levels/voicing.hpp"
#include "footing.hpp"
#include "settings.hpp"

namespace modal {

/// Gives any model masses, and says how an exciter meets each mode. A fitted residue may have the sign that gives
/// energy, so only its size is used. Only the constructor allocates.
class Masses {
public:
    explicit Masses(const PreparedModel& model);

    /// 0 for a real pole, which no contact moves.
    double inverse_root_mass(Index mode) const noexcept { return inverse_root_masses_(mode); }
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

    Vector inverse_root_masses_;
    BodyKind kind_ = BodyKind::other; ///< A string, a bore or another
    double body_kg_ = 1;
    double bore_residue_ = 0; ///< Of a mode of 1 kg
};

/// Whether its modes have masses in kg.
bool has_masses(const Model& model) noexcept;

} // namespace modal
