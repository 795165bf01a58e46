#include "layout.hpp"

namespace modal {
namespace {

/// The stiffest joint gives way by this part of what its place does. A stiffer one would only cost digits.
constexpr double least_give = 1e-6;
/// The heaviest damper, over the one that absorbs most.
constexpr double most_resistance = 1e4;

/// In series with the modes that are left out, for an amount from 0 to 1.
double spring_stiffness(double amount, double compliance, double residual) {
    return amount > 0 && compliance > 0 ? 1 / (residual + compliance * std::max((1 - amount) / amount, least_give)) : 0;
}

Part::Spot spot_on(const Placed& placed, std::optional<Position> position) {
    Part::Spot spot = placed.part->spot(position);
    const double softening = std::pow(placed.scale / placed.ratio, 2);
    // At a node of all modes, what is left of the shapes is rounding.
    const bool moves = largest(spot.shapes) > 1e-9 * largest(placed.part->inverse_root_masses());
    return {spot.shapes * placed.scale, moves ? spot.compliance * softening : 0, spot.residual * softening};
}

} // namespace

Placed Layout::add(const Part& part, double ratio, double scale, bool struck) {
    const Placed placed{&part, count(poles_), ratio, scale, struck};
    for (const Pole& pole : part.model().poles)
        poles_.push_back(Pole{pole.freq_hz * ratio, pole.decay_per_s}.s());
    poles_.resize(placed.first + part.size(), rigid_pole);
    return placed;
}

Layout::Run Layout::add_mass(double mass) {
    poles_.push_back(rigid_pole);
    return {count(poles_) - 1, Vector::Constant(1, -1 / std::sqrt(mass))};
}

void Layout::fasten(const Attachment& attachment, const Placed& to, const Placed* body,
                    std::optional<Position> bridge) {
    const double amount = attachment.amount;
    const Part::Spot spot = spot_on(to, attachment.position);
    if (amount == 0 || (spot.compliance == 0 && attachment.kind < AttachmentKind::glue))
        return;
    const double mass = amount * to.part->mass() / (to.scale * to.scale);
    Port port{{{to.first, spot.shapes}}};
    switch (attachment.kind) {
    case AttachmentKind::mass:
        port.runs.push_back(add_mass(mass));
        port.stiffness = spring_stiffness(1, spot.compliance, spot.residual);
        break;
    case AttachmentKind::spring:
        port.stiffness = spring_stiffness(amount, spot.compliance, spot.residual);
        break;
    case AttachmentKind::damper:
        port.resistance =
            std::min(std::pow(amount / (1 - amount), 2), most_resistance) / (spot.compliance * poles_[to.first].imag());
        break;
    case AttachmentKind::tuned: { // Den Hartog's tuning
        const double omega = two_pi * attachment.freq_hz / (1 + amount);
        port.runs.push_back(add_mass(mass));
        port.stiffness = mass * omega * omega;
        port.resistance = 2 * mass * omega * std::sqrt(3 * amount / (8 * (1 + amount)));
        break;
    }
    case AttachmentKind::glue: {
        const Part::Spot other = body != nullptr ? spot_on(*body, bridge) : Part::Spot{};
        if (body != nullptr)
            port.runs.push_back({body->first, -other.shapes});
        port.stiffness = spring_stiffness(amount, spot.compliance + other.compliance, spot.residual + other.residual);
        break;
    }
    case AttachmentKind::air:
        port.runs = {{to.first, to.part->means() * to.scale}};
        if (body != nullptr)
            port.runs.push_back({body->first, body->part->means() * -body->scale});
        port.stiffness = amount * to.part->air_stiffness() * std::pow(to.ratio / to.scale, 2);
        break;
    }
    ports_.push_back(std::move(port));
}

void Layout::mount(const std::vector<Placed>& copies, const Vector& springs, double static_spring, const Placed& body,
                   const Vector& shapes) {
    Port place{{{body.first, shapes * body.scale}}};
    Port force{{}, 0, 0, /*pulls_last=*/true};
    for (const Placed& copy : copies) {
        const Eigen::Map<const ComplexVector> poles(&poles_[copy.first], springs.size());
        place.stiffness += (springs.sum() + static_spring) * copy.ratio;
        force.runs.push_back({copy.first, -(springs * copy.ratio).cwiseSqrt().cwiseProduct(poles.cwiseAbs())});
    }
    ports_.push_back(std::move(place));
    ports_.push_back(std::move(force));
}

Assembly Layout::assembly() const {
    const Index ports = count(ports_);
    Assembly whole{Eigen::Map<const ComplexVector>(poles_.data(), count(poles_)), Matrix::Zero(count(poles_), ports),
                   Matrix::Zero(ports, ports), Matrix::Zero(ports, ports)};
    for (Index k = 0; k < ports; ++k) {
        for (const Run& run : ports_[k].runs)
            whole.ports.col(k).segment(run.first, run.values.size()) = run.values;
        whole.stiffness(k, k) = ports_[k].stiffness;
        whole.resistance(k, k) = ports_[k].resistance;
        if (ports_[k].pulls_last)
            whole.stiffness(k, k - 1) = whole.stiffness(k - 1, k) = 1;
    }
    return whole;
}

} // namespace modal
