// How one model stands on another, for a join that is solved once and for a keyboard's bridge alike.
// docs/joining.md has the mathematics.
#pragma once

#include "masses.hpp"

namespace modal {

/// Throws unless it has from 1 to `limits::unison` numbers, each within two octaves.
void require_unison(const std::vector<double>& cents);

/// The point of a body on which something stands. Only the constructor allocates.
class Support {
public:
    /// With no position, it is the body's first input. The inputs must be normalised. Throws if no mode moves there.
    Support(const Model& body, std::optional<Position> bridge);

    /// From the force to the speed, in the units of inverse_masses().
    Complex mobility(Complex s) const noexcept;
    /// The square of the gain from that force to an output, averaged over the outputs.
    double heard_power(Complex s) const noexcept;

    std::optional<Position> position; ///< Just inside the edge, if all modes have a node at the one that was asked for
    ComplexVector poles;
    Vector shapes;
    Vector mobilities;   ///< Each shape's square, over its mass
    ComplexMatrix heard; ///< Residues, modes x outputs
};

/// What stands on a Support: each mode on a spring. Its impedance is 1 at every pitch, so the springs follow the
/// transposition `ratio`. Only the constructor allocates.
class Mount {
public:
    /// The inputs must be normalised.
    explicit Mount(const Model& model);

    /// For so many copies of the model that share each strike, whose modes are these of its own.
    Mount for_copies(const std::vector<Index>& modes, Index copies) const;

    /// The mode that gives the pitch; -1 if none rings.
    Index root() const noexcept { return partials_.empty() ? -1 : partials_[0].mode; }

    /// The factor on a body's mobility that makes a joint of this strength.
    double mobility_factor(const Support& body, double ratio, double strength) const noexcept;
    /// The energy that the body's outputs make of a strike, over that of the model's own.
    double heard_energy(const Support& body, double ratio) const noexcept;

    struct Pull {
        double semitones = 0; ///< To be undone
        bool splits = false;  ///< A resonance makes two partials of the lowest, and tuning would do harm
    };
    /// `mobility` is a function of s, and `damping` multiplies the model's decay rates.
    template <class Mobility>
    Pull pull(const Mobility& mobility, double ratio, double damping = 1) const {
        std::array<Shift, tuned_partials> shifts{};
        for (Index k = 0; k < std::min(tuned_partials, count(partials_)); ++k) {
            const Complex own(partials_[k].s.real() * damping, partials_[k].s.imag() * ratio);
            const auto shift_at = [&](Complex s) { return -partials_[k].spring * ratio / 2 * mobility(s); };
            const Complex first = shift_at(own);
            const double step = 1e-7 * own.imag();
            shifts[k] = {shift_at(own + first.real()).imag() / own.imag(),
                         std::abs(shift_at(own + step) - first) / step};
        }
        return weigh(shifts);
    }

    Vector springs;           ///< Of each mode
    Vector force_gains;       ///< As its output gains, but to the force on the body
    double static_spring = 0; ///< A string's tension over its length

private:
    static constexpr Index tuned_partials = 6;
    struct Shift {
        double part = 0;  ///< Of the frequency
        double slope = 0; ///< Over s. Two poles meet at a quarter
    };
    struct Partial {
        Index mode;
        Complex s;
        double weight;
        double spring = 0;
        double energy = 0;
        double force_energy = 0;
    };
    Pull weigh(const std::array<Shift, tuned_partials>& shifts) const noexcept;

    std::vector<Partial> partials_; ///< The root, and then the strongest others
};

} // namespace modal
