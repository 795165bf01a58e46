#include "masses.hpp"

#include "../../model/body_kind.hpp"

namespace modal {
namespace {

/// The peak of a steady note at full motion.
constexpr double steady_peak = 0.4;
constexpr double usual_bow_place = 0.107;
/// Aids to playing: a bowed note speaks within half a second, and a blown one at a breath of 0.4.
constexpr double least_growth_per_s = 16;
constexpr double least_impedance_peak = 20;

/// Nearer to a node than this, a bow or a pickup is not made up for, and the note fades away.
constexpr double least_shape = 0.06;
/// On a body that is no string, a bow that makes its root grow by this much in a radian flattens it by about 40 cents.
constexpr double most_growth_per_radian = 0.045;

// The corner of Helmholtz's motion must take several samples, or it aliases, and the note is rough. So as the pitch
// rises, in cycles a sample, a bow meets fewer partials, its rosin lets go more gently, and at the top it is lighter.
// The partials that it hardly meets are still driven by the slip, so the note keeps its colour.
constexpr double bowed_band = 0.04;
/// A valve has corners too, so a breath also meets fewer partials of a high note. A real tube's tone holes do the same.
constexpr double blown_band = 0.07;
constexpr double least_met_partials = 1.2;
constexpr double rounding_of_pitch = 40;
constexpr double most_rounding = 0.4;
constexpr double lightening_pitch = 0.03;

/// For each neper a second.
double normal_for_growth(double root_mobility) {
    return 64 / 3.0 / root_mobility;
}

double best_normal(const Footing& footing, bool whole, double place, double root_mobility, double root_decay_per_s) {
    // Schelleng's maximum. A string wants a third of it, or less far from the bridge, and anything else a hundredth,
    // over its root's threshold.
    const double most_normal = 2 / (footing.compliance * footing.root_hz * (whole ? 1 - place : 1));
    return whole ? 0.325 * std::pow(0.1 / place, 0.65) * most_normal
                 : std::max(0.01 * most_normal, least_growth_per_s * normal_for_growth(root_mobility)) +
                       2 * root_decay_per_s * normal_for_growth(root_mobility);
}

/// How much of a mode is a partial of the string that is played.
double string_share(const PreparedModel& model, Index mode) noexcept {
    const Shape& shape = model.sampled.shapes[mode];
    return shape.kind == ShapeKind::joined ? shape.n : 1;
}

/// 1, but for a pickup that hears next to nothing of any mode.
double audibility(const Voicing& voicing, const Vector& heard) noexcept {
    const Model& model = voicing.model->sampled;
    const Ports::Positions& pickups = voicing.ports->outputs;
    if (model.shapes.empty() || std::find(pickups.begin(), pickups.end(), std::nullopt) != pickups.end())
        return 1;
    double here = 0;
    double usual = 0;
    for (Index k = 0, audible = voicing.audible(); k < audible; ++k) {
        here += heard(k);
        usual += largest(model.output_gains.row(k)) * voicing.tilt(model.poles[k]);
    }
    return here < 4 * least_shape * usual ? here / (4 * least_shape * usual) : 1;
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
        position = {usual_bow_place, 0};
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
    const double band = kind == ContactKind::bow ? bowed_band : blown_band;
    const double partials = std::max(least_met_partials, band * two_pi / voicing.angle(poles[root]));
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
        if (whole && below < 1)
            shapes(k) /= std::sqrt(1 + std::pow((1 / below - 1) / partials, 4));
    }
}

double Masses::helmholtz_peak(const Voicing& voicing, Index root, double place, const Vector& heard,
                              const Eigen::Ref<Vector>& shapes) const noexcept {
    const PreparedModel& model = *voicing.model;
    const std::vector<Pole>& poles = model.sampled.poles;
    double peak = 0;
    for (Index k = 0, audible = voicing.audible(); k < audible; ++k) {
        if (shapes(k) == 0 || inverse_root_masses_(k) == 0)
            continue;
        // The modes of one partial add up to it.
        const double share = std::min(1.0, std::sqrt(2) * string_share(model, k)) / static_cast<double>(model.copies);
        peak += share * heard(k) /
                (std::sqrt(poles[k].freq_hz / poles[root].freq_hz) * std::pow(inverse_root_masses_(k), 2));
    }
    return peak * 1.2 * model.sampled.rate_hz / (pi * place * (1 - place));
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
    const double peak_of_string = whole && bowed ? helmholtz_peak(voicing, root, place, heard, shapes) : 0;
    if (is_sustained(settings.kind))
        favour(voicing, settings.kind, root, whole, shapes);

    const double root_angle = voicing.angle(poles[root]) * rate_hz;
    const double root_decay = voicing.decay(poles[root]) * rate_hz;
    const double root_mobility = std::pow(inverse_root_masses_(root) * shapes(root), 2);
    const Index audible = voicing.audible();
    for (Index k = 0; k < shapes.size(); ++k) {
        const double mobility = std::pow(inverse_root_masses_(k) * shapes(k), 2);
        if (!(mobility > 0))
            continue;
        const double angle = voicing.angle(poles[k]) * rate_hz;
        (k < audible ? footing.compliance : footing.beyond_nyquist) +=
            mobility / std::pow(bowed ? std::max(angle, root_angle) : angle, 2);
        footing.mobility = std::max(footing.mobility, k < audible ? mobility * static_cast<double>(model.copies) : 0);
    }
    footing.root_hz = root_angle / two_pi;
    footing.root = root;
    footing.root_ratio = shared && aim.lowest ? 1 : poles[root].freq_hz / model.fundamental_hz;
    footing.whole_string = whole && bowed;
    const double peak =
        footing.whole_string ? peak_of_string : heard(root) * std::abs(shapes(root)) * rate_hz / root_mobility;
    footing.speed = peak > 0 ? steady_peak / peak * (settings.kind == ContactKind::lips ? 0.28 : 1) : 0;
    footing.speed *= std::min(1.0, std::pow(aim.shape / least_shape, 2)) * audibility(voicing, heard);
    footing.root_speed = footing.speed * (footing.whole_string                 ? 2
                                          : bowed                              ? 1
                                          : settings.kind == ContactKind::reed ? 0.75
                                                                               : 1.8);
    footing.normal = best_normal(footing, whole, place, root_mobility, root_decay);
    if (footing.whole_string) {
        const double pitch = footing.root_hz / rate_hz;
        footing.rounding = std::min(rounding_of_pitch * pitch, most_rounding);
        footing.normal *= std::min(1.0, lightening_pitch / pitch);
        footing.place = place;
        footing.colour_of_place = 3 * std::log2(usual_bow_place / place);
    } else {
        footing.most_normal = (most_growth_per_radian * root_angle + 2 * root_decay) * normal_for_growth(root_mobility);
    }
    footing.sharpness = settings.kind == ContactKind::lips ? std::min(0.05, 1.5 * root_decay / root_angle) : 0;
    const double first_hz = whole ? model.fundamental_hz * voicing.tuning.ratio : footing.root_hz;
    const double own =
        kind_ == BodyKind::bore ? bore_residue_ * voicing.tuning.ratio : (whole ? 8 : 2) * first_hz / root_mobility;
    footing.impedance = std::max(own, 2 * least_impedance_peak * root_decay / root_mobility);
    return footing;
}

} // namespace modal
