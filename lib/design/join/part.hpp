#pragma once

#include "../../model/masses.hpp"

namespace modal {

/// One of the two models of a join, as the masses and springs that something can be fastened to. All its units are
/// those of inverse_masses(), and its shapes are for modes with a mass of 1.
class Part {
public:
    /// A free bar that is `loaded` gets the two rigid modes that its model lacks. They come last, and are neither
    /// struck nor heard. Throws if no mode rings; `name` says which part that is.
    Part(const Model& whole, bool loaded, const char* name);

    /// The modes that ring, by rising frequency and with their inputs normalised.
    const Model& model() const noexcept { return model_; }
    /// All that the whole has beside them.
    const Model& rest() const noexcept { return rest_; }
    const Vector& inverse_root_masses() const noexcept { return inverse_root_masses_; }
    /// With the rigid modes.
    Index size() const noexcept { return model_.modes() + rigid_modes_; }
    double mass() const noexcept { return mass_; }

    /// With no position, at its first input.
    Vector shapes(std::optional<Position> position) const;
    /// How a joint meets it at one place.
    struct Spot {
        Vector shapes;
        double compliance = 0; ///< To a steady force
        double residual = 0;   ///< The share of that of the modes that the model leaves out
    };
    Spot spot(std::optional<Position> position) const;
    /// Of each shape over the whole, if it is a membrane, a plate or a string. Anything else is pressed at its input.
    Vector means() const;
    /// The spring that air is to it, for an amount of 1.
    double air_stiffness() const noexcept;

private:
    bool all_are(ShapeKind kind) const noexcept;
    double find_mass() const;
    double string_residual(double x) const;

    Model model_;
    Model rest_;
    ShapeReader reader_;
    Vector inverse_root_masses_;
    Index rigid_modes_ = 0;
    double mass_ = 1;
};

} // namespace modal
