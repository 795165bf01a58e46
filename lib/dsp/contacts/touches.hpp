#pragma once

#include "strikers.hpp"
#include "sustainers.hpp"

#include <Eigen/Core>

#include <variant>

namespace modal {

using ContactValues = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_contacts>;
using ContactMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, most_contacts, most_contacts>;

/// In the order of ContactKind.
using AnyExciter = std::variant<exciters::Hammer, exciters::Plectrum, exciters::Bow, exciters::Reed, exciters::Lips>;

/// All contacts on a body: the exciter first, then any finger and obstacles. Their forces are solved together. Nothing
/// here allocates.
class Touches {
public:
    /// The exciter lets go of the body if its kind or the sample rate changes, or if no mode is under Nyquist.
    void tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept;
    void strike(double amplitude, double mallet_s) noexcept;
    /// Before each sample.
    void control(double motion, double pressure) noexcept;
    /// These forward to the Exciter.
    bool busy() const noexcept;
    double force_unit() const noexcept;
    double impulse() const noexcept;

    void set_finger(Index contact, double resistance) noexcept;
    /// The obstacle lies `gap` below the body's rest position.
    void set_obstacle(Index contact, double stiffness, double gap) noexcept;
    /// Corrects an obstacle's compression from the body's true displacement, but only as far as that adds no energy.
    void locate(Index contact, double place) noexcept;
    bool is_obstacle(Index contact) const noexcept { return passive_[contact].felt.stiffness > 0; }
    /// Forgets all but the exciter.
    void let_go() noexcept { passive_ = {}; }
    void clear() noexcept;

    /// Solves for the forces of one sample. The contacts move by free + compliance * forces.
    void solve(const ContactValues& free, const ContactMatrix& compliance, ContactValues& forces) noexcept;
    double energy() const noexcept;

private:
    struct Passive {
        double resistance = 0; ///< Force over the step in one sample
        Felt felt{0, 1.5, 0};
        double gap = 0;
        double depth = 0;
    };

    double force(Index contact, double free, double compliance) noexcept;

    AnyExciter exciter_;
    std::array<Passive, most_contacts> passive_{};
    double rate_hz_ = 48000;
};

} // namespace modal
