#include "touches.hpp"

#include "../../base/matrix.hpp"

namespace modal {

void Touches::tune(const ContactSettings& settings, const Footing& footing, double mallet_s) noexcept {
    using namespace exciters;
    if (const auto kind = static_cast<std::size_t>(settings.kind); kind != exciter_.index())
        exciter_ = std::array<AnyExciter, 5>{exciters::Hammer(), Plectrum(), Bow(), Reed(), Lips()}[kind];
    const bool lets_go = std::exchange(rate_hz_, footing.rate_hz) != footing.rate_hz || footing.root_hz == 0;
    std::visit(
        [&](auto& exciter) {
            if (lets_go)
                exciter.clear();
            exciter.tune(settings, footing, mallet_s);
        },
        exciter_);
}

void Touches::strike(double amplitude, double mallet_s) noexcept {
    std::visit(
        [&](auto& exciter) {
            if (exciter.has_root() && amplitude != 0)
                exciter.strike(amplitude, mallet_s);
        },
        exciter_);
}

void Touches::control(double motion, double pressure) noexcept {
    std::visit(
        [&](auto& exciter) {
            if (exciter.has_root())
                exciter.control(motion, pressure);
        },
        exciter_);
}

bool Touches::busy() const noexcept {
    return std::visit([](const auto& exciter) { return exciter.busy(); }, exciter_);
}

double Touches::force_unit() const noexcept {
    return std::visit([](const auto& exciter) { return exciter.force_unit(); }, exciter_);
}

double Touches::impulse() const noexcept {
    return std::visit([](const auto& exciter) { return exciter.impulse(); }, exciter_);
}

void Touches::clear() noexcept {
    std::visit([](auto& exciter) { exciter.clear(); }, exciter_);
    let_go();
}

void Touches::set_finger(Index contact, double resistance) noexcept {
    passive_[contact] = {resistance * rate_hz_};
}

void Touches::set_obstacle(Index contact, double stiffness, double gap) noexcept {
    Passive& own = passive_[contact];
    const bool usable = stiffness > 0 && stiffness < infinity;
    if (own.depth > 0)
        own.depth *= usable ? std::min(1.0, std::pow(own.felt.stiffness / stiffness, 1 / (own.felt.exponent + 1))) : 0;
    own = {0, {usable ? stiffness : 0, own.felt.exponent, 0}, gap, own.depth};
}

void Touches::locate(Index contact, double place) noexcept {
    Passive& own = passive_[contact];
    own.depth = std::min(-place - own.gap, std::max(own.depth, 0.0));
}

double Touches::force(Index contact, double free, double compliance) noexcept {
    if (contact == 0)
        return std::visit([&](auto& exciter) { return exciter.force(free, compliance); }, exciter_);
    const Passive& own = passive_[contact];
    return is_obstacle(contact) ? felt_force(own.felt, own.depth, -free, compliance, rate_hz_)
                                : -own.resistance * free / (1 + own.resistance * compliance);
}

void Touches::solve(const ContactValues& free, const ContactMatrix& compliance, ContactValues& forces) noexcept {
    const Index contacts = free.size();
    if (contacts == 1) {
        std::visit(
            [&](auto& exciter) {
                forces(0) = exciter.force(free(0), compliance(0, 0));
                exciter.commit(forces(0), free(0) + compliance(0, 0) * forces(0));
            },
            exciter_);
        return;
    }
    ContactValues moved = free;
    forces.setZero();
    bool agreed = false;
    for (int sweep = 0; sweep < 24 && !agreed; ++sweep) {
        double change = 0;
        for (Index k = 0; k < contacts; ++k)
            if (const double more = force(k, moved(k) - compliance(k, k) * forces(k), compliance(k, k)) - forces(k);
                more != 0) {
                forces(k) += more;
                moved += more * compliance.col(k);
                change = std::max(change, std::abs(more));
            }
        agreed =
            change <= 1e-9 * largest(forces) || (sweep == 0 && (forces.array() != 0).count() == 1 && forces(0) != 0);
    }
    // If the iteration has not converged, its forces could add energy. So each contact is solved alone, with the
    // largest compliance that all contacts together could cause, which is passive.
    for (Index k = 0; k < contacts && !agreed; ++k) {
        const double softer = compliance.col(k).cwiseAbs().sum();
        forces(k) = force(k, free(k), softer);
        moved(k) = free(k) + softer * forces(k);
    }
    std::visit([&](auto& exciter) { exciter.commit(forces(0), moved(0)); }, exciter_);
    for (Index k = 1; k < contacts; ++k)
        passive_[k].depth -= moved(k);
}

double Touches::energy() const noexcept {
    double sum = std::visit([](const auto& exciter) { return exciter.energy(); }, exciter_);
    for (const Passive& own : passive_)
        sum += stored_energy(own.felt, own.depth);
    return sum;
}

} // namespace modal
