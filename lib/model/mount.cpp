#include "mount.hpp"

#include "body_kind.hpp"

namespace modal {
namespace {

/// At a strength of 1, a partial's pole moves by about this part of itself.
constexpr double fullest_shift = 0.02;
/// So many partials set the strength, and so many the level.
constexpr Index weighed_partials = 128;
constexpr Index heard_partials = 16;
/// Loudness is that of about the first quarter of a second, however long a partial or the body rings.
constexpr double forgetting_per_s = 2;
/// The upper partials may draw the tuning this far from the lowest.
constexpr double most_compromise_cents = 2;

/// 1 / ((s - pole)(s - its conjugate))
Complex over_both_poles(Complex s, Complex pole) noexcept {
    const Complex product = times(s - pole, s - std::conj(pole));
    return std::conj(product) / std::norm(product);
}

} // namespace

void require_unison(const std::vector<double>& cents) {
    require_within(static_cast<double>(cents.size()), 1, limits::unison, "the number of copies");
    for (const double one : cents)
        require_within(one, -2400, 2400, "each detuning in cents");
}

Support::Support(const Model& body, std::optional<Position> bridge)
    : position(bridge), poles(body.modes()), shapes(body.modes()) {
    const ShapeReader reader(body.shapes);
    const auto find_shapes = [&] {
        for (Index k = 0; k < body.modes(); ++k)
            shapes(k) = rings(body.poles[k]) ? real_shape(body, reader, k, position) : 0;
    };
    find_shapes();
    if (position && largest(shapes) < 1e-6) {
        const auto inside = [](double place) { return std::clamp(place, 1e-3, 1 - 1e-3); };
        position = {inside(position->x), inside(position->y), position->z};
        find_shapes();
    }
    mobilities = shapes.cwiseAbs2().cwiseProduct(inverse_masses(body));
    if (largest(mobilities) == 0)
        fail("the body has no mode that rings and moves at the bridge");
    for (Index k = 0; k < body.modes(); ++k)
        poles(k) = body.poles[k].s();
    heard = shapes.asDiagonal() * body.output_gains;
}

Complex Support::mobility(Complex s) const noexcept {
    Complex sum = 0;
    for (Index k = 0; k < poles.size(); ++k)
        sum += mobilities(k) * over_both_poles(s, poles(k));
    return s * sum;
}

double Support::heard_power(Complex s) const noexcept {
    double power = 0;
    for (const auto& residues : heard.colwise()) {
        Complex sum = 0;
        for (Index k = 0; k < poles.size(); ++k)
            sum += times(s * residues(k).real() - times(residues(k), std::conj(poles(k))).real(),
                         over_both_poles(s, poles(k)));
        power += std::norm(sum);
    }
    return power / static_cast<double>(heard.cols());
}

Mount::Mount(const Model& model) : springs(Vector::Zero(model.modes())), force_gains(springs) {
    const bool string = body_kind(model) == BodyKind::string && has_sine_shapes(model);
    const Vector inverse = inverse_masses(model);
    for (Index k = 0; k < model.modes(); ++k) {
        if (inverse(k) == 0)
            continue;
        const Complex s = model.poles[k].s();
        const double heard = largest(model.output_gains.row(k));
        const double number = string ? std::max(model.shapes[k].m, 0.5) : 0;
        // A string pulls by its slope, and anything else where it is heard.
        const Complex place = model.output_gains(k, 0) * std::conj(model.shape(k) ? model.shapes[k].weight : 0.0);
        springs(k) = (string ? std::pow(s.imag() / number, 2) : heard * heard) / inverse(k);
        force_gains(k) = string ? s.imag() / number : place.real() < 0 ? -heard : heard;
        if (const double weight = string ? 1 / (number * number) : std::norm(heard * model.input_gains(k, 0));
            weight > 0)
            partials_.push_back({k, s, weight});
    }
    if (partials_.empty()) {
        springs.setZero();
        return;
    }
    std::stable_sort(partials_.begin(), partials_.end(),
                     [](const Partial& a, const Partial& b) { return a.weight > b.weight; });
    const double own_hz = fundamental_hz(model);
    const auto named = std::find_if(partials_.begin(), partials_.end(), [&](const Partial& partial) {
        return std::abs(partial.s.imag() / (two_pi * own_hz) - 1) < 0.03;
    });
    if (named != partials_.end())
        std::rotate(partials_.begin(), named, named + 1);
    partials_.resize(std::min(count(partials_), weighed_partials));

    double weights = 0;
    double sum = 0;
    for (const Partial& partial : partials_) {
        weights += partial.weight;
        sum += partial.weight * springs(partial.mode);
    }
    springs *= 4 * own_hz * weights / sum; // A string's is 2 T / L, which is 4 f times its impedance
    if (string) {
        static_spring = springs(root()) / 2;
        force_gains *= std::abs(model.shapes[root()].weight) / force_gains(root());
    }
    for (Partial& partial : partials_) {
        const double lasting = std::norm(model.input_gains(partial.mode, 0)) / (forgetting_per_s - partial.s.real());
        partial.spring = springs(partial.mode);
        partial.energy = lasting * model.output_gains.row(partial.mode).cwiseAbs2().mean();
        partial.force_energy = lasting * std::pow(force_gains(partial.mode), 2);
    }
}

Mount Mount::for_copies(const std::vector<Index>& modes, Index copies) const {
    Mount all = *this;
    all.springs = springs(modes);
    all.force_gains = force_gains(modes) / static_cast<double>(copies);
    all.static_spring *= static_cast<double>(copies);
    for (Partial& partial : all.partials_)
        partial.mode = std::find(modes.begin(), modes.end(), partial.mode) - modes.begin();
    return all;
}

double Mount::mobility_factor(const Support& body, double ratio, double strength) const noexcept {
    double weights = 0;
    double sum = 0;
    for (const Partial& partial : partials_) { // Away from the axis, the mobility is smooth
        const double omega = partial.s.imag();
        weights += partial.weight;
        sum +=
            partial.weight * partial.spring * std::abs(body.mobility(omega * ratio * Complex(0.25, 1))) / (2 * omega);
    }
    return sum > 0 ? fullest_shift * std::pow(strength, 4) * weights / sum : 0;
}

double Mount::heard_energy(const Support& body, double ratio) const noexcept {
    double own = 0;
    double heard = 0;
    for (Index k = 0; k < std::min(heard_partials, count(partials_)); ++k) {
        const Partial& partial = partials_[k];
        own += partial.energy;
        heard += partial.force_energy *
                 body.heard_power({2 * forgetting_per_s - partial.s.real(), partial.s.imag() * ratio});
    }
    return own > 0 ? heard / own : 0;
}

Mount::Pull Mount::weigh(const std::array<Shift, tuned_partials>& shifts) const noexcept {
    // It goes smoothly to 0 as the poles meet, so that a slider gives no leap of pitch.
    const auto trust = [](const Shift& shift) {
        return std::isfinite(shift.part + shift.slope) ? std::clamp(3 - 10 * shift.slope, 0.0, 1.0) : 0;
    };
    if (partials_.empty() || trust(shifts[0]) == 0)
        return {0, !partials_.empty()};
    double weights = 0;
    double sum = 0;
    for (Index k = 0; k < std::min(tuned_partials, count(partials_)); ++k)
        if (const double weight = trust(shifts[k]) * std::sqrt(partials_[k].weight); weight > 0) {
            weights += weight;
            sum += weight * shifts[k].part;
        }
    const double leeway = std::exp2(most_compromise_cents / 1200) - 1;
    const double part = trust(shifts[0]) * std::clamp(sum / weights, shifts[0].part - leeway, shifts[0].part + leeway);
    return {-12 * std::log2(1 - std::clamp(part, -0.25, 0.25)), trust(shifts[0]) < 1};
}

} // namespace modal
