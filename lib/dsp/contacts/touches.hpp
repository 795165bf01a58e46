#pragma once

#include "exciter.hpp"

namespace modal {

using ContactValues = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_contacts>;
using ContactMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, most_contacts, most_contacts>;

/// All that touches a body, with the exciter first. It finds their forces together. Nothing here allocates.
class Touches {
public:
    Exciter exciter;

    void set_finger(Index contact, double resistance, double rate_hz) noexcept;
    /// It lies `gap` under the body's rest.
    void set_obstacle(Index contact, double stiffness, double gap, double rate_hz) noexcept;
    /// Says where the body really is at a contact. An obstacle takes that up only as far as it gains nothing by it.
    void locate(Index contact, double place) noexcept;
    bool is_obstacle(Index contact) const noexcept { return passive_[contact].felt.stiffness > 0; }
    /// Forgets all but the exciter.
    void let_go() noexcept { passive_ = {}; }

    /// One sample. The contacts would move by `free`, and by `give` times their forces more.
    void solve(const ContactValues& free, const ContactMatrix& give, ContactValues& forces) noexcept;
    double energy() const noexcept;

private:
    struct Passive {
        double resistance = 0; ///< Force over the step in one sample
        Felt felt{0, 1.5, 0};
        double gap = 0;
        double depth = 0;
    };

    double force(Index contact, double free, double give) noexcept;

    std::array<Passive, most_contacts> passive_{};
    double rate_hz_ = 48000;
};

} // namespace modal
