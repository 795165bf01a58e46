#pragma once

#include "../../model/masses.hpp"
#include "../levels/voicing.hpp"
#include "footing.hpp"
#include "settings.hpp"

namespace modal {

/// The modal masses of a model, and how strongly an exciter couples to each mode. Only the constructor allocates.
class Masses {
public:
    explicit Masses(const PreparedModel& model);

    /// 0 for a real pole, which no contact moves.
    double inverse_root_mass(Index mode) const noexcept { return inverse_root_masses_(mode); }
    const Vector& inverse_root_masses() const noexcept { return inverse_root_masses_; }

    /// Sets the exciter's shape for each mode. `heard` has the size of each mode's gain at its loudest output.
    Footing meet(const Voicing& voicing, const ContactSettings& settings, const Vector& heard,
                 Eigen::Ref<Vector> shapes) const noexcept;

private:
    /// The mode that an exciter aims for, with those that share a joined string's lowest partial.
    struct Root {
        Index mode = -1;
        double shape = 0;
        bool lowest = false;
    };

    Root lowest_partial(const PreparedModel& model, const Eigen::Ref<Vector>& shapes) const noexcept;
    void find_shapes(const Voicing& voicing, ContactKind kind, Eigen::Ref<Vector> shapes) const noexcept;
    Index choose_root(const Voicing& voicing, const ContactSettings& settings, const Vector& heard,
                      const Eigen::Ref<Vector>& shapes) const noexcept;
    /// The peak of a bowed string's sound, for a unit of bow speed.
    double helmholtz_peak(const Voicing& voicing, Index root, double place, const Vector& heard,
                          const Eigen::Ref<Vector>& shapes) const noexcept;
    void favour(const Voicing& voicing, ContactKind kind, Index root, bool whole,
                Eigen::Ref<Vector> shapes) const noexcept;

    Vector inverse_root_masses_;
    BodyKind kind_ = BodyKind::other; ///< A string, a bore or another
    bool joined_ = false;
    double body_kg_ = 1;
    double bore_residue_ = 0; ///< Of a mode of 1 kg
};

} // namespace modal
