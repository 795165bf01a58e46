#include "touches.hpp"

namespace modal {

void Touches::set_finger(Index contact, double resistance, double rate_hz) noexcept {
    passive_[contact] = {resistance * rate_hz};
}

void Touches::set_obstacle(Index contact, double stiffness, double gap, double rate_hz) noexcept {
    Passive& own = passive_[contact];
    const bool usable = stiffness > 0 && stiffness < infinity;
    if (own.depth > 0)
        own.depth *= usable ? std::min(1.0, std::pow(own.felt.stiffness / stiffness, 1 / (own.felt.exponent + 1))) : 0;
    own = {0, {usable ? stiffness : 0, own.felt.exponent, 0}, gap, own.depth};
    rate_hz_ = rate_hz;
}

void Touches::locate(Index contact, double place) noexcept {
    Passive& own = passive_[contact];
    own.depth = std::min(-place - own.gap, std::max(own.depth, 0.0));
}

double Touches::force(Index contact, double free, double give) noexcept {
    if (contact == 0)
        return exciter.force(free, give);
    const Passive& own = passive_[contact];
    return is_obstacle(contact) ? felt_force(own.felt, own.depth, -free, give, rate_hz_)
                                : -own.resistance * free / (1 + own.resistance * give);
}

void Touches::solve(const ContactValues& free, const ContactMatrix& give, ContactValues& forces) noexcept {
    const Index contacts = free.size();
    if (contacts == 1) {
        forces(0) = exciter.force(free(0), give(0, 0));
        exciter.commit(forces(0), free(0) + give(0, 0) * forces(0));
        return;
    }
    ContactValues moved = free;
    forces.setZero();
    bool agreed = false;
    for (int sweep = 0; sweep < 24 && !agreed; ++sweep) {
        double change = 0;
        for (Index k = 0; k < contacts; ++k)
            if (const double more = force(k, moved(k) - give(k, k) * forces(k), give(k, k)) - forces(k); more != 0) {
                forces(k) += more;
                moved += more * give.col(k);
                change = std::max(change, std::abs(more));
            }
        agreed =
            change <= 1e-9 * largest(forces) || (sweep == 0 && (forces.array() != 0).count() == 1 && forces(0) != 0);
    }
    // Forces that do not agree could give energy. If each takes the body to be softer than all together can make it,
    // they do not.
    for (Index k = 0; k < contacts && !agreed; ++k) {
        const double softer = give.col(k).cwiseAbs().sum();
        forces(k) = force(k, free(k), softer);
        moved(k) = free(k) + softer * forces(k);
    }
    exciter.commit(forces(0), moved(0));
    for (Index k = 1; k < contacts; ++k)
        passive_[k].depth -= moved(k);
}

double Touches::energy() const noexcept {
    double sum = exciter.energy();
    for (const Passive& own : passive_)
        sum += stored_energy(own.felt, own.depth);
    return sum;
}

} // namespace modal
