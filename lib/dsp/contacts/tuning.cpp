// A contact's settings, and the gains that follow from them.
#include "solver.hpp"

namespace modal {

ContactSolver::ContactSolver(ModeBank& bank, Index modes, Index contacts, Index outputs, const Kernel& kernel,
                             StepperScratch& scratch)
    : kernel_(&kernel), bank_(&bank), sound_(bank.lend()), step_stepper_(steps_, modes, 1, contacts, kernel, scratch),
      scratch_(&scratch), stretch_(modes), offsets_(Vector::Zero(outputs)), omega_(Eigen::ArrayXd::Ones(modes)),
      directions_(Eigen::ArrayXXd::Zero(modes, 2)), heard_(Vector::Zero(modes)), colours_(heard_),
      shapes_(Matrix::Zero(modes, contacts)), impulse_responses_(Chunks::Zero(chunk_samples, contacts * contacts)),
      free_(Chunks::Zero(chunk_samples, contacts)), forces_(Chunks::Zero(chunk_samples, contacts)), to_bridge_(free_),
      from_bridge_(free_) {
    poles_.assign(Lanes::stride_for(modes));
    pushes_.assign(Lanes::stride_for(modes), contacts);
}

void ContactSolver::load(const PreparedModel& model, const ContactModel& mechanics, const ContactSettings& settings,
                         const ContactSolver* old) noexcept {
    const Index size = model.sampled.modes();
    model_ = &model;
    masses_ = &mechanics.masses;
    rate_hz_ = model.sampled.rate_hz;
    contacts_ = count_contacts(settings);
    bank_->lend().assign(size, contacts_, offsets_.size());
    steps_.assign(size, 1, contacts_);
    poles_.assign(sound_.stride());
    pushes_.assign(sound_.stride(), contacts_);
    directions_.topRows(size).rowwise() = Eigen::Array2d(0, 1).transpose();
    compliance_.resize(contacts_, contacts_);
    stretch_.load(size, mechanics.plate ? &*mechanics.plate : nullptr, old != nullptr ? &old->stretch_ : nullptr);
    held_ = {};
    if (old != nullptr)
        take_over(*old);
    set_contact(settings);
}

void ContactSolver::take_over(const ContactSolver& old) noexcept {
    for (Index k = 0; k < std::min(modes(), old.modes()); ++k) {
        sound_.state.set(k, old.sound_.state.get(k));
        directions_.row(k) = old.directions_.row(k);
        for (Index o = 0; o < offsets_.size(); ++o)
            sound_.out.set(k, o, old.sound_.out.now(k, o));
    }
    sound_.live = std::min(modes(), old.sound_.live);
    settings_ = old.settings_;
    offsets_ = old.offsets_;
    held_ = old.held_;
    held_.has_new_model = held_.has_new_model || model_ != old.model_;
    if (contacts_ != old.contacts_)
        held_.touches.let_go();
}

bool ContactSolver::set_contact(const ContactSettings& settings) noexcept {
    if (count_contacts(settings) != contacts_)
        return false;
    if (settings.finger.has_value() != settings_.finger.has_value())
        held_.touches.let_go();
    settings_ = settings;
    held_.stale = true;
    held_.tuned_samples = std::max<Ticks>(held_.tuned_samples, chunk_samples);
    return true;
}

void ContactSolver::tune_poles(const Voicing& now) noexcept {
    const std::vector<Pole>& poles = model_->sampled.poles;
    for (Index k = 0; k < modes(); ++k) {
        // A mode past Nyquist waits there, and dies.
        const double angle = std::clamp(now.angle(poles[k]), 1e-9, pi);
        const double decay = std::min({k < sound_.audible ? now.decay(poles[k]) : 0.02, 3.0, 1000 * angle});
        sound_.angle[k] = steps_.angle[k] = angle;
        sound_.decay[k] = steps_.decay[k] = decay;
        // Its speed and its potential stay, whatever its pole becomes.
        const double size = std::sqrt(angle * angle + decay * decay);
        const Complex turn = Complex(-decay, angle) / size;
        const Complex state = sound_.state.get(k);
        const double speed = directions_(k, 0) * state.real() - directions_(k, 1) * state.imag();
        sound_.state.set(k, {state.real(), (turn.real() * state.real() - speed) / turn.imag()});
        directions_.row(k) << turn.real(), turn.imag();
        omega_(k) = size * rate_hz_;
    }
    kernel_->raise(pole_power(sound_, {1, 1}, 1), {0, round_up(modes(), widest_vector)}, poles_.column(),
                   sound_.stride());
}

void ContactSolver::tune_gains() noexcept {
    std::array<Position, most_contacts> places{}; // But for the exciter's
    Index placed = 1;
    if (settings_.finger)
        places[placed++] = settings_.finger->position;
    for (const std::optional<Touch>& obstacle : settings_.obstacles)
        if (obstacle)
            places[placed++] = obstacle->position;
    compliance_.setZero();
    for (Index k = 0; k < modes(); ++k) {
        const double inverse_root_mass = k < sound_.audible ? masses_->inverse_root_mass(k) : 0;
        const Complex s(-sound_.decay[k], sound_.angle[k]);
        const Complex pole = poles_.get(k);
        const Complex step = std::norm(s) < 1e-4 ? exp_minus_one(s) : pole - 1.0;
        const Complex push = times(step, {-s.imag(), -s.real()}) / (s.imag() * omega_(k)); // For a shape of 1
        for (Index c = 0; c < contacts_; ++c) {
            const double shape = shapes_(k, c) =
                inverse_root_mass *
                (c == 0 ? shapes_(k, 0) : real_shape(model_->sampled, model_->shapes, k, places[c]));
            pushes_.set(k, shape * push, c);
            sound_.in.set(k, c, times(push, std::conj(pole)) * (shape / std::norm(pole)));
            steps_.out.set(k, c, step * (shape / omega_(k)));
            for (Index other = 0; other <= c; ++other)
                compliance_(other, c) = compliance_(c, other) += push.real() / omega_(k) * shape * shapes_(k, other);
        }
        const double scale =
            inverse_root_mass > 0 ? colours_(k) * held_.output_scale / (inverse_root_mass * std::norm(push)) : 0;
        for (Index o = 0; o < offsets_.size(); ++o)
            sound_.out.set(k, o, times(sound_.out.target(k, o), times(pole, std::conj(push))) * scale);
    }
}

void ContactSolver::hold_heard_levels() noexcept {
    constexpr double most_rise = 1.25;
    constexpr double most_fall = 4; // Past it, the old gain would make a click of the new forces
    for (Index k = 0; k < modes(); ++k) {
        double before = 0;
        double after = 0;
        for (Index o = 0; o < offsets_.size(); ++o) {
            before = std::max(before, std::norm(sound_.out.start(k, o)));
            after = std::max(after, std::norm(sound_.out.target(k, o)));
        }
        if (before > most_fall * most_fall * after && after > 0)
            held_.lifted_samples = sound_.out.fade_samples_left();
        if (after <= most_rise * most_rise * before)
            continue;
        const double part = most_rise * std::sqrt(before / after);
        sound_.state.set(k, part * sound_.state.get(k));
        for (Index o = 0; o < offsets_.size() && part > 0; ++o)
            sound_.out.set_start(k, o, sound_.out.start(k, o) / part);
    }
}

void ContactSolver::tune(Voicing now, double ratio, bool named, double mallet_s, Index ramp_samples) noexcept {
    held_.ratio = ratio;
    const Model& sampled = model_->sampled;
    sound_.out.start_fade(std::min(ramp_samples, 2 * chunk_samples));
    for (Index k = 0; k < modes(); ++k) { // For now the outputs get the gains that a strike would have
        const double tilt = now.tilt(sampled.poles[k]);
        double power = 0;
        for (Index o = 0; o < offsets_.size(); ++o) {
            const Complex gain =
                tilt * now.ports->gain(Side::output, o, model_->shapes, sampled.shape(k), sampled.output_gains.row(k));
            sound_.out.set(k, o, gain);
            power = std::max(power, std::norm(gain));
        }
        heard_(k) = std::sqrt(power);
    }
    const Footing footing = find_footing(now, named);
    held_.tuned_correction = held_.intonation.correction();
    tune_colours();
    held_.touches.tune(settings_, footing, mallet_s);
    // A model from M and K answers newtons in its own units. A typed one has none, and keeps the level of a strike.
    held_.output_scale = model_->typed ? footing.impulse / held_.touches.impulse() : 1;
    sound_.audible = now.audible();
    sound_.live = std::max(sound_.live, sound_.audible);
    tune_poles(now);
    tune_gains();
    if (std::exchange(held_.has_new_model, false) && is_sustained(settings_.kind))
        hold_heard_levels();
    for (LaneGains* gains : {&sound_.in, &sound_.out, &steps_.out})
        gains->commit();
    bank_->stepper().reset(sound_);
    step_stepper_.reset(steps_);
    has_responses_ = held_.stale = false;
    retuned_ = true;
    held_.tuned_samples = 0;
    scale_touches(footing);
}

void ContactSolver::scale_touches(const Footing& footing) noexcept {
    const double impulse = held_.touches.impulse();
    const auto struck = shapes(0) * impulse;
    Index contact = 1;
    if (settings_.finger) // At 1 it is an eighth of a string's impedance
        held_.touches.set_finger(contact++, settings_.finger->value * footing.root_hz * footing.body_kg / 4);
    for (const std::optional<Touch>& obstacle : settings_.obstacles)
        if (obstacle) {
            const auto own = shapes(contact) / omega();
            const double swing = std::sqrt((own * struck).square().sum());
            // It gives by a fiftieth under the force that would hold the body at that swing.
            held_.touches.set_obstacle(contact++, swing / own.square().sum() / std::pow(swing / 50, 1.5),
                                       obstacle->value * swing);
        }
    if (modes() == 0)
        return;
    // Most of a strike's energy is in the modes that a mallet of a millisecond reaches.
    const double swing = std::sqrt((struck.square() / (1 + ((omega() - omega_(0)) * 2e-4).square())).sum());
    stretch_.tune(settings_.tension, swing, masses_->inverse_root_mass(0) * impulse / omega_(0), omega_(0));
}

void ContactSolver::find_responses() noexcept {
    const Index stride = sound_.stride();
    std::array<const double*, most_contacts> gains{};
    for (Index c = 0; c < contacts_; ++c)
        gains[c] = steps_.out.targets(c);
    const LaneRange all{0, round_up(sound_.audible, widest_vector)};
    impulse_responses_.leftCols(contacts_ * contacts_).setZero();
    for (Index c = 0; c < contacts_; ++c) {
        std::copy_n(pushes_.column(c), 2 * stride, steps_.state.column());
        kernel_->recurse({stride, steps_.state.column(), 0, nullptr, contacts_, gains.data()}, poles_.column(), &all, 1,
                         nullptr, &impulse_responses_(0, c * contacts_), chunk_samples, scratch_->sums.data());
    }
    has_responses_ = true;
}

} // namespace modal
