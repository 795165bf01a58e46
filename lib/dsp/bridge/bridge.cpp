#include "bridge.hpp"

#include "../../model/sampling.hpp"

namespace modal {
namespace {

constexpr double middle_c_hz = 261.6255653005986;
/// The body's level is right on average over so many semitones on each side of that.
constexpr int levelled_semitones = 18;
/// A note on a resonance is evened by no more than this, since the body also takes its energy sooner.
constexpr double least_evening_gain = 0.25;
constexpr double most_evening_gain = 2;
/// The strings' tension lets go of a steady offset at this rate, or the body would never come to rest.
constexpr double slip_per_s = 2;

/// The modes that ring at this rate, with their inputs normalised.
Model playable_part(const Model& body, double rate_hz) {
    const Model plain = with_loops_as_modes(body);
    std::vector<Index> kept;
    for (const Index k : order_by_frequency(plain))
        if (rings(plain.poles[k]) && is_in_band(plain.poles[k].freq_hz, rate_hz))
            kept.push_back(k);
    Model part = select_modes(plain, kept);
    normalise_inputs(part);
    return part;
}

} // namespace

Bridge::Bridge(ModelPtr given, const Model& body, std::optional<Position> position, double rate_hz, Index outputs,
               const Kernel& kernel)
    : body_(std::move(given)), support_(body, position), rate_hz_(rate_hz), port_(body.modes(), outputs, kernel),
      sound_(Chunks::Zero(chunk_samples, outputs)), offsets_(Vector::Zero(outputs)) {
    // The kernels work in single precision, so the body's own units are divided out.
    output_unit_ = std::max(largest(support_.heard), 1e-300);
    support_.heard /= output_unit_;
    support_.mobilities /= largest(support_.mobilities);
    lanes_.assign(body.modes(), 1, outputs);
    lanes_.live = lanes_.audible = body.modes();
    for (Index k = 0; k < body.modes(); ++k) {
        lanes_.angle[k] = support_.poles(k).imag() / rate_hz;
        lanes_.decay[k] = -support_.poles(k).real() / rate_hz;
        for (Index o = 0; o < outputs; ++o)
            if (const Index own = Ports::partner(o, body.outputs()); own >= 0)
                lanes_.out.set(k, o, body.output_gains(k, own) / output_unit_);
    }
    lanes_.out.commit();
    port_.tune(pole_power(lanes_, {1, 1}, 1), body.modes(), lanes_.stride(), [&](Index k) -> JointPort::Gains {
        const double shape = support_.shapes(k);
        return {shape, (shape != 0 ? support_.mobilities(k) / (shape * rate_hz) : 0) *
                           Complex(1, lanes_.decay[k] / lanes_.angle[k])};
    });
    for (Index o = 0; o < lanes_.out.columns(); ++o)
        port_.set_output(o, lanes_.out.targets(o));
}

Bridge::Bridge(const ModelPtr& body, std::optional<Position> position, const PreparedModel& middle, Index outputs,
               Index voices, const Kernel& kernel)
    : Bridge(body, playable_part(*body, middle.sampled.rate_hz), position, middle.sampled.rate_hz, outputs, kernel) {
    const double ratio = middle.fundamental_hz > 0 ? middle_c_hz / middle.fundamental_hz : 1;
    fullest_mobility_ = middle.mount->mobility_factor(support_, ratio, 1);
    std::vector<double> energies;
    for (int semitones = -levelled_semitones; semitones <= levelled_semitones; ++semitones)
        energies.push_back(middle.mount->heard_energy(support_, ratio * std::exp2(semitones / 12.0)));
    const double usual = std::exp(Eigen::Map<const Eigen::ArrayXd>(energies.data(), count(energies)).log().mean());
    level_ = usual > 0 ? 1 / std::sqrt(usual) : 0;
    ends_.reserve(voices);
    links_.reserve(voices);
}

bool Bridge::take_over(Bridge& old) noexcept {
    if (body_ != old.body_ || rate_hz_ != old.rate_hz_)
        return false;
    std::copy_n(old.lanes_.state.column(), 2 * lanes_.stride(), lanes_.state.column());
    gain_ = Ramp(old.gain_.value() * output_unit_ / old.output_unit_);
    offsets_ = old.offsets_;
    std::tie(ringing_, stretch_, most_force_, most_state_) =
        std::tie(old.ringing_, old.stretch_, old.most_force_, old.most_state_);
    old.clear();
    return true;
}

void Bridge::set_coupling(double strength, double mix, bool tunes) noexcept {
    mobility_ = fullest_mobility_ * std::pow(strength, 4);
    mix_ = mix;
    tunes_ = tunes;
}

void Bridge::set_gain(double gain, Index ramp_samples) noexcept {
    if (const double target = gain * std::sqrt(mix_) * level_ / rate_hz_; target != gain_.target())
        gain_.go_to(target, ringing_ ? ramp_samples : 0);
}

double Bridge::tuning_semitones(const PreparedModel& model, Tuning tuning) const noexcept {
    const double factor = pull() * static_cast<double>(model.copies);
    const auto mobility = [&](Complex s) { return factor * support_.mobility(s); };
    return factor > 0 ? -model.mount->pull(mobility, tuning.ratio, tuning.damping).semitones : 0;
}

double Bridge::evening_gain(const PreparedModel& model, double ratio) const noexcept {
    const double energy = 1 - mix_ + mix_ * level_ * level_ * model.mount->heard_energy(support_, ratio);
    return std::clamp(1 / std::sqrt(energy), least_evening_gain, most_evening_gain);
}

void Bridge::add(StringEnd& end, const Ramp& grip, ContactSolver* solver) noexcept {
    static_spring_ += end.static_spring() * grip.value() * grip.value();
    if (solver != nullptr || grip.moving()) {
        Ramp entering(std::exchange(end.entry, 1));
        entering.go_to(1, chunk_samples);
        return links_.push_back({&end, grip, entering, solver});
    }
    ends_.push_back(&end);
    free_force_ += end.force;
    impedance_ += end.port().impulse_response();
}

void Bridge::find_speeds(Index samples) noexcept {
    const Chunk impedance = impedance_.cast<double>();
    const Chunk mobility = mobility_ * port_.impulse_response().cast<double>();
    Chunk free_force = free_force_.cast<double>();
    Chunk free_speed = mobility_ * port_.ring(port_.answers(), lanes_.state.column()).cast<double>();
    const double root_spring = std::sqrt(static_spring_);
    for (Index n = 0; n < samples; ++n) {
        double force = free_force(n) - root_spring * stretch_;
        double at_once = impedance(0) - static_spring_ / 2;
        for (const Link& link : links_) {
            if (link.solver != nullptr)
                link.solver->solve_sample(n);
            const double grip = link.grip_at(n);
            force += grip * link.end->force(n);
            at_once += grip * grip * link.end->port().impulse_response()(0);
        }
        const double speed = (free_speed(n) + mobility(0) * force) / (1 - mobility(0) * at_once);
        force += at_once * speed;
        stretch_ = (stretch_ + root_spring * speed) * (1 - slip_per_s / std::max(rate_hz_, slip_per_s));
        const Index later = samples - n - 1;
        free_force.segment(n + 1, later) += speed * impedance.segment(1, later);
        free_speed.segment(n + 1, later) += force * mobility.segment(1, later);
        force_(n) = static_cast<float>(force);
        speed_(n) = static_cast<float>(speed);
        for (const Link& link : links_) {
            const float own = link.end->speed(n) = static_cast<float>(link.grip_at(n) * speed);
            link.end->force.segment(n + 1, later) += own * link.end->port().impulse_response().segment(1, later);
            if (link.solver != nullptr)
                link.solver->take_bridge_speed(n, own);
        }
    }
}

void Bridge::play_body(Index samples) noexcept {
    for (Index o = 0; o < sound_.cols(); ++o) {
        if (o >= lanes_.out.columns()) {
            sound_.col(o) = sound_.col(0);
            continue;
        }
        FloatChunk heard = port_.ring(lanes_.out.targets(o), lanes_.state.column());
        port_.add_heard(o, force_, heard.data());
        for (Index n = 0; n < samples; ++n)
            sound_(n, o) = gain_.value(n) * heard(n);
    }
    remove_offsets(offsets_, pushed_, rate_hz_, samples, sound_);
    port_.feed(lanes_.state.column(), force_, samples, false);
}

bool Bridge::solve(Index samples) noexcept {
    double force = largest(free_force_.head(samples));
    for (const Link& link : links_) {
        force = std::max<double>(force, largest(link.end->force.head(samples)));
        link.end->speed.setZero();
    }
    most_force_ = ringing_ || !ends_.empty() ? std::max(most_force_, force) : force;
    const bool driven = force > most_force_ * died_away || !links_.empty();
    const bool plays = ringing_ = ringing_ || driven;
    force_.setZero();
    speed_.setZero();
    if (plays) {
        find_speeds(samples);
        play_body(samples);
    }
    if (!speed_.allFinite() || !force_.allFinite()) { // Gains beyond all sound
        speed_.setZero();
        sound_.setZero();
        for (const Link& link : links_)
            link.end->speed.setZero();
        clear();
    }
    const double peak_speed = largest(speed_);
    for (StringEnd* end : ends_)
        std::tie(end->speed, end->peak_speed) = std::tie(speed_, peak_speed);
    for (const Link& link : links_)
        link.end->peak_speed = peak_speed;
    if (plays && (unchecked_samples_ += samples) >= 1024) {
        unchecked_samples_ = 0;
        most_state_ =
            std::max(most_state_, largest(Eigen::Map<const Vector>(lanes_.state.column(), 2 * lanes_.stride())));
        if (!lanes_.drop_dead(most_state_ * died_away) && !driven && largest(offsets_) < 1e-9)
            clear();
    }
    gain_.advance(samples);
    ends_.clear();
    links_.clear();
    free_force_.setZero();
    impedance_.setZero();
    static_spring_ = 0;
    return plays;
}

void Bridge::clear() noexcept {
    std::fill_n(lanes_.state.column(), 2 * lanes_.stride(), 0);
    offsets_.setZero();
    stretch_ = most_state_ = 0;
    ringing_ = false;
    gain_.finish();
}

double Bridge::energy() const noexcept {
    double sum = 0;
    for (Index k = 0; k < modes(); ++k) {
        const Complex state = lanes_.state.get(k);
        const double loss = lanes_.decay[k] / lanes_.angle[k];
        if (const double shape = support_.shapes(k); shape != 0)
            sum += support_.mobilities(k) / (shape * shape) *
                   (std::pow(state.real() - loss * state.imag(), 2) + (1 + loss * loss) * state.imag() * state.imag());
    }
    return (mobility_ * sum / rate_hz_ + stretch_ * stretch_) / 2;
}

} // namespace modal
