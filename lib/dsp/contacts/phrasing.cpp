// What a player does beside the physics of a bow or a breath: intonation, and with `dynamics` attack and colour.
#include "solver.hpp"

namespace modal {
namespace {

/// A root that is nearer than this to the named pitch, about 3 cents, is left as it is.
constexpr double least_misnaming = 0.0018;
/// From the softest to the loudest, the spectrum tilts by this many dB an octave. The model's own is at that motion.
constexpr double colour_of_motion = 15.5;
constexpr double plain_motion = 0.75;
constexpr double colour_of_pressure = 6;
/// The colour follows an attack at once, and stays through the short fall at the end of a note.
constexpr double brightening_s = 0.008;
constexpr double dulling_s = 0.08;
/// Each step of the colour costs a new tuning.
constexpr double least_colour_step = 0.08;
/// The colour rises over no more than so many octaves, or a loud note would hiss.
constexpr double brightened_octaves = 3;
/// A note is helped to start for this long. A breath's root is driven to that part of its steady speed, at that rate.
constexpr double attack_s = 0.04;
constexpr double started_part = 0.85;
constexpr double starting_s = 0.012;
/// The mean friction in Helmholtz's motion, which holds the string aside.
constexpr double mean_friction = 0.4;

} // namespace

Footing ContactSolver::find_footing(Voicing& now, bool named) noexcept {
    const double asked = now.tuning.ratio;
    const auto meet = [&] {
        now.tuning.ratio = asked * held_.naming * held_.intonation.correction();
        return masses_->meet(now, settings_, heard_, shapes_.col(0).head(modes()));
    };
    Footing footing = meet();
    const bool sustained = is_sustained(settings_.kind) && footing.root >= 0;
    // Lips always play an upper partial. For a bow or a reed, to ask for one is to ask for a harmonic of the note.
    const bool is_harmonic = settings_.partial > 1 && settings_.kind != ContactKind::lips;
    const double naming = sustained && named && !is_harmonic && std::abs(footing.root_ratio - 1) > least_misnaming
                              ? 1 / footing.root_ratio
                              : 1;
    const bool listens = sustained && (settings_.kind == ContactKind::bow ? !footing.whole_string : named);
    const bool is_new = listens != held_.listens || settings_.kind != held_.kind;
    if (is_new)
        held_.intonation = Intonation(listens ? 1 / (1 + footing.sharpness) : 1);
    if (is_new || naming != held_.naming || footing.root != held_.footing.root) {
        held_.intonation.pause();
        held_.naming = naming;
        footing = meet();
    }
    held_.listens = listens;
    held_.kind = settings_.kind;
    return held_.footing = footing;
}

void ContactSolver::tune_colours() noexcept {
    const bool phrased = settings_.dynamics_db > 0 && is_sustained(settings_.kind) && held_.footing.root >= 0;
    held_.tuned_colour = held_.colour;
    colours_.head(modes()).setOnes();
    if (!phrased)
        return;
    const double octaves = model_->octaves(held_.footing.root);
    const double db_per_octave = held_.colour + held_.footing.colour_of_place;
    colours_.head(modes()) =
        ((model_->octaves.array() - octaves).max(0).min(db_per_octave > 0 ? brightened_octaves : 8) *
         (db_per_octave * ln_1000 / 60))
            .exp();
}

void ContactSolver::phrase(Chunks& in) noexcept {
    const Index samples = request_->samples;
    const double motion = std::min(1.0, std::abs(signals_->motion(samples - 1)));
    const Index root = held_.footing.root;
    if (settings_.dynamics_db == 0 || !is_sustained(settings_.kind) || motion == 0 || root < 0) {
        held_.moved_s = held_.stroke_speed = 0;
        return;
    }
    const double colour = colour_of_motion * (motion - plain_motion) +
                          colour_of_pressure * (std::clamp(signals_->pressure(samples - 1), 0.0, 1.0) - 0.5);
    const double time_s = colour > held_.colour || held_.most_energy == 0 ? brightening_s : dulling_s;
    held_.colour += (colour - held_.colour) * std::min(1.0, static_cast<double>(samples) / (time_s * rate_hz_));
    held_.stale = held_.stale || std::abs(held_.colour - held_.tuned_colour) > least_colour_step;

    if (held_.moved_s > attack_s || shapes_(root, 0) == 0)
        return;
    held_.moved_s += static_cast<double>(samples) / rate_hz_;
    held_.intonation.pause();
    const double steady = held_.footing.root_speed * dynamic_level(motion, settings_.dynamics_db);
    if (held_.footing.whole_string && settings_.tension == 0)
        start_stroke(std::copysign(steady, signals_->motion(samples - 1)));
    else if (std::abs(speed_of(root)) < started_part * steady)
        push_root(started_part * steady, in);
}

Complex ContactSolver::speed_of(Index mode) const noexcept {
    return shapes_(mode, 0) * times(sound_.state.get(mode), {directions_(mode, 0), directions_(mode, 1)});
}

void ContactSolver::set_helmholtz_motion(double root_speed, double phase) noexcept {
    const Footing& footing = held_.footing;
    const double slip = pi * footing.place;
    const double drag = mean_friction * footing.normal * root_speed * footing.speed / footing.root_speed;
    const auto copies = static_cast<double>(model_->copies);
    for (Index k = 0; k < sound_.audible; ++k) {
        const double number = std::round(sound_.angle[k] / sound_.angle[footing.root]);
        const double part = std::sin(number * slip);
        Complex state = shapes_(k, 0) * drag / omega_(k);
        if (std::abs(part) > 0.1 && shapes_(k, 0) != 0 && model_->sampled.shapes[k].kind == ShapeKind::sine)
            state -= root_speed * part / (number * std::sin(slip) * copies * shapes_(k, 0)) *
                     std::polar(1.0, number * phase) * Complex(directions_(k, 0), -directions_(k, 1));
        sound_.state.set(k, state);
    }
}

// A bow needs dozens of periods to find Helmholtz's motion, and its partials longer. So the string is put into it, once
// the bow has caught up with what still rings, and then swells with the bow.
void ContactSolver::start_stroke(double root_speed) noexcept {
    const Complex now = speed_of(held_.footing.root);
    const double entry = held_.stroke_speed != 0 ? held_.stroke_speed / root_speed : std::abs(now / root_speed);
    if (!(entry >= 0 && entry < 1))
        return;
    if (std::exchange(held_.stroke_speed, root_speed) == 0)
        set_helmholtz_motion(root_speed, now != 0.0 ? std::arg(-now * root_speed) : pi);
    else
        Eigen::Map<Vector>(sound_.state.column(), 2 * sound_.stride()) /= entry;
    // What is heard swells evenly through the chunk.
    sound_.out.start_fade(request_->samples);
    for (Index k = 0; k < modes(); ++k)
        for (Index o = 0; o < offsets_.size(); ++o)
            sound_.out.set_start(k, o, entry * sound_.out.start(k, o));
    sound_.out.commit();
    if (end_ != nullptr)
        end_->entry = entry;
}

// A force in step with the root, until that is loud enough to go on by itself.
void ContactSolver::push_root(double wanted_speed, Chunks& in) const noexcept {
    const Index root = held_.footing.root;
    const Index samples = request_->samples;
    const double shape = shapes_(root, 0);
    const Complex speed = speed_of(root);
    const double lack = wanted_speed - std::abs(speed);
    Complex force = 2 * lack / (shape * shape * std::max(starting_s, chunk_samples / rate_hz_)) *
                    (speed != 0.0 ? speed / std::abs(speed) : 1);
    const Complex turn = std::polar(1.0, sound_.angle[root]);
    for (Index n = 0; n < samples; ++n, force = times(force, turn))
        in(n, 0) += force.real();
}

void ContactSolver::listen() noexcept {
    if (!held_.listens)
        return;
    const Index samples = request_->samples;
    Intonation& intonation = held_.intonation;
    if (signals_->motion(samples - 1) != 0) {
        const Index root = held_.footing.root;
        const double wanted = sound_.angle[root] / held_.tuned_correction;
        held_.stale = intonation.hear(sound_.state.get(root), wanted, samples) || held_.stale;
    } else if (settings_.kind == ContactKind::bow) { // What rings on is not flattened any more
        held_.stale = held_.stale || intonation.correction() != 1;
        intonation = Intonation();
    } else {
        intonation.pause();
    }
}

} // namespace modal
