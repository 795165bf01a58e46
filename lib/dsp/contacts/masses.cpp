#include "masses.hpp"

#include "../../model/body_kind.hpp"

namespace modal {
namespace {

/// The peak of a steady note at full motion.
constexpr double steady_peak = 0.4;
/// Aids to playing: a bowed note speaks within half a second, and a blown one at a breath of 0.4.
constexpr double least_growth_per_s = 16;
constexpr double least_impedance_peak = 20;

double best_normal(const Footing& footing, bool whole, double place, double root_mobility, double root_decay_per_s) {
    // Schelleng's maximum. A string wants a third of it, or less far from the bridge, and anything else a hundredth,
    // over its root's threshold.
    const double most_normal = 2 / (footing.compliance * footing.root_hz * (whole ? 1 - place : 1));
    const double normal_for_growth = 64 / 3.0 / root_mobility; // For each neper a second
    return whole ? 0.325 * std::pow(0.1 / place, 0.65) * most_normal
                 : std::max(0.01 * most_normal, least_growth_per_s * normal_for_growth) +
                       2 * root_decay_per_s * normal_for_growth;
}

/// How much of a mode is a partial of the string that is played.
double string_share(const PreparedModel& model, Index mode) noexcept {
    const Shape& shape = model.sampled.shapes[mode];
    return shape.kind == ShapeKind::joined ? shape.n : 1;
}

} // namespace

Masses::Masses(const PreparedModel& model) {
    const Model& sampled = model.sampled;
    const bool physical = has_masses(sampled);
    const Vector inverse = inverse_masses(sampled);
    const auto copies = static_cast<double>(model.copies);
    const double most = largest(inverse);
    inverse_root_masses_ =
        (physical || most == 0 ? inverse : inverse * (2 / most)).cwiseSqrt() / copies; // They share the force
    kind_ = body_kind(*model.model);
    joined_ = std::any_of(sampled.shapes.begin(), sampled.shapes.end(),
                          [](const Shape& shape) { return shape.kind == ShapeKind::joined; });
    if (kind_ != BodyKind::bore && !(kind_ == BodyKind::string && (joined_ || has_sine_shapes(sampled))))
        kind_ = BodyKind::other;
    body_kg_ = copies * (physical && most > 0 ? 2 / most : 1);
    // A bore that has been made far louder or softer is still blown as a bore.
    bore_residue_ = std::clamp(most * copies * sampled.rate_hz, least_bore_residue * model.fundamental_hz,
                               most_bore_residue * model.fundamental_hz) /
                    2;
}

void Masses::find_shapes(const Voicing& voicing, ContactKind kind, Eigen::Ref<Vector> shapes) const noexcept {
    const bool bowed = kind == ContactKind::bow;
    const bool blown = is_sustained(kind) && !bowed;
    std::optional<Position> position = voicing.ports->inputs[0];
    if (!position && bowed && kind_ == BodyKind::string) // Where a violinist would put it
        position = {0.107, 0};
    for (Index k = 0; k < shapes.size(); ++k) // A mouthpiece is where all modes of a tube have their pressure
        shapes(k) = blown && kind_ == BodyKind::string
                        ? std::sqrt(string_share(*voicing.model, k))
                        : real_shape(voicing.model->sampled, voicing.model->shapes, k, position);
}

Index Masses::choose_root(const Voicing& voicing, const ContactSettings& settings, const Vector& heard,
                          const Eigen::Ref<Vector>& shapes) const noexcept {
    const std::vector<Pole>& poles = voicing.model->sampled.poles;
    const Index partial = settings.partial > 0                                             ? settings.partial
                          : settings.kind == ContactKind::lips && kind_ != BodyKind::other ? 2
                                                                                           : 0;
    Index root = -1;
    double best = 0;
    for (Index k = 0, number = 0, audible = voicing.audible(); k < audible; ++k) {
        if (inverse_root_masses_(k) == 0)
            continue;
        // The named pitch goes first, so that a keyboard is in tune.
        const bool named = std::abs(poles[k].freq_hz / voicing.model->fundamental_hz - 1) < 0.03;
        const double worth = std::pow(heard(k) * shapes(k), 2) / (poles[k].decay_per_s + 0.01) * (named ? 1e4 : 1);
        if (++number == partial && shapes(k) != 0)
            return k;
        if (worth > best) {
            best = worth;
            root = k;
        }
    }
    return root;
}

Masses::Root Masses::lowest_partial(const PreparedModel& model, const Eigen::Ref<Vector>& shapes) const noexcept {
    // A body can split it into two modes, up to about a fourth apart.
    constexpr double widest_split = 1.35;
    constexpr double least_share = 0.2;
    const std::vector<Pole>& poles = model.sampled.poles;
    Root root{-1, 0, true};
    double below_hz = infinity;
    for (Index k = 0; k < shapes.size() && poles[k].freq_hz < below_hz; ++k) {
        if (inverse_root_masses_(k) == 0 || shapes(k) == 0)
            continue;
        if (string_share(model, k) > least_share)
            below_hz = std::min(below_hz, widest_split * poles[k].freq_hz);
        root.shape = std::hypot(root.shape, shapes(k));
        root.mode = root.mode < 0 || std::abs(shapes(k)) > std::abs(shapes(root.mode)) ? k : root.mode;
    }
    root.shape /= std::sqrt(model.copies);
    return root;
}

void Masses::favour(const Voicing& voicing, ContactKind kind, Index root, bool whole,
                    Eigen::Ref<Vector> shapes) const noexcept {
    const std::vector<Pole>& poles = voicing.model->sampled.poles;
    const auto mobility = [&](Index k) { return std::pow(inverse_root_masses_(k) * shapes(k), 2); };
    const auto width = [&](Index k) { return poles[k].decay_per_s + 0.01; };
    const double own = mobility(root);
    for (Index k = 0; k < shapes.size(); ++k) {
        if (k == root || inverse_root_masses_(k) == 0)
            continue;
        const double below = poles[root].freq_hz / poles[k].freq_hz;
        const double peak =
            mobility(k) / width(k) / (own / (width(root) + (whole ? 0 : least_growth_per_s / 4))); // Over the root's
        if (!whole) // The others only colour the root, and the nearest would beat with it
            shapes(k) *= std::min(1.0, 0.2 + 30 * std::abs(below - 1)) *
                         std::sqrt(std::min(0.03 * std::min(peak, 1 / peak), 0.1 * own / (mobility(k) + 1e-300)));
        else if (kind_ == BodyKind::string)
            shapes(k) *= std::sqrt(std::min(1.0, below));
        else // Or a cone would jump to its octave, and lips be held by a stronger neighbour
            shapes(k) *= std::sqrt(std::min(1.0, std::pow(std::min(below, 1 / below), 0.4) *
                                                     (kind == ContactKind::lips ? 0.4 : 1) / peak));
    }
}

Footing Masses::meet(const Voicing& voicing, const ContactSettings& settings, const Vector& heard,
                     Eigen::Ref<Vector> shapes) const noexcept {
    const PreparedModel& model = *voicing.model;
    const std::vector<Pole>& poles = model.sampled.poles;
    const double rate_hz = model.sampled.rate_hz;
    const bool bowed = settings.kind == ContactKind::bow;
    find_shapes(voicing, settings.kind, shapes);
    Footing footing;
    footing.rate_hz = rate_hz;
    footing.body_kg = body_kg_;
    footing.impulse = model.strike_height / rate_hz;
    const bool shared = kind_ == BodyKind::string && (joined_ || model.copies > 1);
    Root aim = shared && bowed && settings.partial == 0 ? lowest_partial(model, shapes) : Root{};
    if (aim.mode < 0 || aim.mode >= voicing.audible()) {
        const Index best = choose_root(voicing, settings, heard, shapes);
        if (best < 0)
            return footing;
        aim = {best, shapes(best), best == 0};
    }
    const Index root = aim.mode;
    const bool whole = bowed ? kind_ == BodyKind::string && aim.lowest : kind_ != BodyKind::other;
    const double place = std::max(0.02, std::asin(std::min(1.0, std::abs(aim.shape))) / pi); // Of a bow on a string
    if (is_sustained(settings.kind))
        favour(voicing, settings.kind, root, whole, shapes);

    const double root_angle = voicing.angle(poles[root]) * rate_hz;
    const double root_decay = voicing.decay(poles[root]) * rate_hz;
    const double root_mobility = std::pow(inverse_root_masses_(root) * shapes(root), 2);
    const Index audible = voicing.audible();
    double peak = 0; // For a unit of speed
    for (Index k = 0; k < shapes.size(); ++k) {
        const double mobility = std::pow(inverse_root_masses_(k) * shapes(k), 2);
        if (!(mobility > 0))
            continue;
        const double angle = voicing.angle(poles[k]) * rate_hz;
        (k < audible ? footing.compliance : footing.beyond_nyquist) +=
            mobility / std::pow(bowed ? std::max(angle, root_angle) : angle, 2);
        footing.mobility = std::max(footing.mobility, k < audible ? mobility * static_cast<double>(model.copies) : 0);
        // How fast each mode moves at the contact in a steady note. On a string, that is Helmholtz's motion.
        double speed = k == root ? 1 : 0;
        if (whole && bowed)
            speed = 2 * std::abs(shapes(k)) / (std::sqrt(angle / root_angle) * pi * place) / (1 - place) * 0.6;
        if (whole && bowed && shared) // The modes of one partial add up to it
            speed *= std::min(1.0, std::sqrt(2) * string_share(model, k)) / static_cast<double>(model.copies);
        peak += k < audible ? speed * heard(k) * std::abs(shapes(k)) * rate_hz / mobility : 0;
    }
    footing.root_hz = root_angle / two_pi;
    footing.speed = peak > 0 ? steady_peak / peak * (settings.kind == ContactKind::lips ? 0.28 : 1) : 0;
    footing.normal = best_normal(footing, whole, place, root_mobility, root_decay);
    const double first_hz = whole ? model.fundamental_hz * voicing.tuning.ratio : footing.root_hz;
    const double own =
        kind_ == BodyKind::bore ? bore_residue_ * voicing.tuning.ratio : (whole ? 8 : 2) * first_hz / root_mobility;
    footing.impedance = std::max(own, 2 * least_impedance_peak * root_decay / root_mobility);
    return footing;
}

} // namespace modal
