// A touched body's settings, and the gains that follow from them.
#include "../parts/steering.hpp"
#include "frame.hpp"

namespace modal {

TouchedBody::TouchedBody(Index outputs, const Kernel& kernel, std::shared_ptr<Commons> commons)
    : Sounding(kernel), commons_(std::move(commons)), ports_(make_ports(1, outputs)), places_(1),
      offsets_(Vector::Zero(outputs)), out_(Chunks::Zero(chunk_samples, outputs)) {}

void TouchedBody::rebuild(PreparedPtr model, const ContactSettings& settings) {
    std::vector<Position> places(1);
    if (settings.finger)
        places.push_back(settings.finger->position);
    for (const std::optional<Touch>& obstacle : settings.obstacles)
        if (obstacle)
            places.push_back(obstacle->position);
    if (model && (model != model_ || places.size() != places_.size())) {
        const Index modes = model->sampled.modes();
        const auto frame = std::make_shared<Frame>(modes, count(places), out_.cols(), *kernel_);
        Masses masses;
        masses.load(*model);
        Stretch stretch = stretch_;
        stretch.load(model->sampled, *kernel_);
        meter_.reserve(modes);
        for (Index k = 0; frame_ && k < std::min(modes, frame_->sound.modes); ++k) {
            frame->sound.state.set(k, frame_->sound.state.get(k));
            frame->directions.row(k) = frame_->directions.row(k);
            for (Index o = 0; o < out_.cols(); ++o)
                frame->sound.out.set(k, o, frame_->sound.out.now(k, o));
        }
        has_new_model_ = has_new_model_ || model != model_;
        frame_ = frame;
        masses_ = std::move(masses);
        stretch_ = std::move(stretch);
        rate_hz_ = model->sampled.rate_hz;
        meter_.touch(true);
        commons_->gauge.forget();
    }
    if (places.size() != places_.size() || settings.finger.has_value() != settings_.finger.has_value())
        touches_.let_go();
    model_ = std::move(model);
    settings_ = settings;
    places_ = std::move(places);
    set_controls(controls_);
    tuned_samples_ = std::max<Ticks>(tuned_samples_, chunk_samples);
}

void TouchedBody::load(PreparedPtr model) {
    rebuild(std::move(model), ContactSettings(settings_));
}

void TouchedBody::set_contact(const ContactSettings& settings) {
    validate(settings);
    rebuild(model_, settings);
}

void TouchedBody::set_controls(const Controls& controls) noexcept {
    controls_ = controls;
    glide(gain_, controls.gain);
    if (model_)
        pitch_.set_offset(offset_semitones(controls, *model_), ramp_samples());
    meter_.touch();
    stale_ = true;
}

void TouchedBody::set_position(Side side, std::optional<Index> port, Position position) {
    move_ports(ports_, side, port, position);
    commons_->gauge.forget();
    meter_.touch();
    stale_ = true;
}

Voicing TouchedBody::voicing() const noexcept {
    return {model_.get(), &ports_, tuning_for(controls_, 12 * std::log2(ratio_), rate_hz_),
            controls_.tilt_db_per_octave};
}

void TouchedBody::retune_mode(Index mode, Complex s) noexcept {
    Frame& frame = *frame_;
    // Its speed and its potential stay, whatever its pole becomes.
    const double size = std::sqrt(std::norm(s));
    const Complex turn = s / size;
    const Complex state = frame.sound.state.get(mode);
    const double speed = frame.directions(mode, 0) * state.real() - frame.directions(mode, 1) * state.imag();
    frame.sound.state.set(mode, {state.real(), (turn.real() * state.real() - speed) / turn.imag()});
    frame.directions.row(mode) << turn.real(), turn.imag();
    frame.omega(mode) = size * rate_hz_;
    frame.poles.set(mode, std::exp(s));
    for (Lanes* lanes : {&frame.sound, &frame.steps}) {
        lanes->angle[mode] = s.imag();
        lanes->decay[mode] = -s.real();
    }
}

void TouchedBody::hold_heard_levels() noexcept {
    constexpr double most_rise = 1.25;
    constexpr double most_fall = 4; // Past it, the old gain would make a click of the new forces
    Lanes& sound = frame_->sound;
    for (Index k = 0; k < sound.modes; ++k) {
        double before = 0;
        double after = 0;
        for (Index o = 0; o < out_.cols(); ++o) {
            before = std::max(before, std::norm(sound.out.start(k, o)));
            after = std::max(after, std::norm(sound.out.target(k, o)));
        }
        if (before > most_fall * most_fall * after && after > 0)
            lifted_samples_ = sound.out.fade_samples_left();
        if (after <= most_rise * most_rise * before)
            continue;
        const double part = most_rise * std::sqrt(before / after);
        sound.state.set(k, part * sound.state.get(k));
        for (Index o = 0; o < out_.cols() && part > 0; ++o)
            sound.out.set_start(k, o, sound.out.start(k, o) / part);
    }
}

void TouchedBody::retune() noexcept {
    Frame& frame = *frame_;
    const Model& sampled = model_->sampled;
    const Voicing now = voicing();
    const Index audible = now.audible();
    const auto gain_at = [&](Index k, Index o) {
        return ports_.gain(Side::output, o, model_->shapes, sampled.shape(k), sampled.output_gains.row(k)) *
               now.tilt(sampled.poles[k]);
    };
    for (Index k = 0; k < sampled.modes(); ++k) {
        frame.heard(k) = 0;
        for (Index o = 0; o < out_.cols(); ++o)
            frame.heard(k) = std::max(frame.heard(k), std::sqrt(std::norm(gain_at(k, o))));
    }
    const Footing footing = masses_.meet(now, settings_, frame.heard, frame.shapes.col(0));
    touches_.tune(settings_, footing, mallet_samples({0, 0, 0, controls_.mallet_s}, 12 * std::log2(ratio_)) / rate_hz_);
    // A model from M and K answers newtons in its own units. A typed one has none, and keeps the level of a strike.
    output_scale_ = model_->typed ? footing.impulse / touches_.impulse() : 1;

    frame.sound.out.start_fade(awake_ ? std::min(ramp_samples(), 2 * chunk_samples) : 0);
    frame.compliance.setZero();
    for (Index k = 0; k < sampled.modes(); ++k) {
        const double inverse_root_mass = k < audible ? masses_.inverse_root_mass(k) : 0;
        // A mode past Nyquist waits there, and dies.
        const double angle = std::clamp(now.angle(sampled.poles[k]), 1e-9, pi);
        const Complex s(-std::min(k < audible ? now.decay(sampled.poles[k]) : 0.02, std::min(3.0, 1000 * angle)),
                        angle);
        retune_mode(k, s);
        const Complex pole = frame.poles.get(k);
        const Complex step = exp_minus_one(s);
        const Complex push = times(step, Complex(0, -1) * std::conj(s)) / (angle * frame.omega(k)); // For a shape of 1
        for (Index c = 0; c < contacts(); ++c) {
            const double shape = frame.shapes(k, c) =
                inverse_root_mass * (c == 0 ? frame.shapes(k, 0) : Masses::shape_at(*model_, k, places_[c]));
            frame.pushes.set(k, shape * push, c);
            frame.sound.in.set(k, c, shape * times(push, std::conj(pole)) / std::norm(pole));
            frame.steps.out.set(k, c, shape * step / frame.omega(k));
        }
        frame.compliance.noalias() +=
            push.real() / frame.omega(k) * frame.shapes.row(k).transpose().lazyProduct(frame.shapes.row(k));
        for (Index o = 0; o < out_.cols(); ++o)
            frame.sound.out.set(k, o,
                                inverse_root_mass > 0 ? times(gain_at(k, o), times(pole, std::conj(push))) *
                                                            (output_scale_ / (inverse_root_mass * std::norm(push)))
                                                      : 0);
    }
    if (std::exchange(has_new_model_, false) && is_sustained(settings_.kind))
        hold_heard_levels();
    for (LaneGains* gains : {&frame.sound.in, &frame.sound.out, &frame.steps.out})
        gains->commit();
    frame.sound_stepper.reserve(frame.sound); // They have room, and only forget their poles
    frame.step_stepper.reserve(frame.steps);
    frame.has_responses = stale_ = false;
    tuned_samples_ = 0;
    scale_touches(footing);
}

void TouchedBody::scale_touches(const Footing& footing) noexcept {
    const Frame& frame = *frame_;
    const double impulse = touches_.impulse();
    const auto struck = frame.shapes.col(0).array() * impulse;
    Index contact = 1;
    if (settings_.finger) // At 1 it is an eighth of a string's impedance
        touches_.set_finger(contact++, settings_.finger->value * footing.root_hz * footing.body_kg / 4);
    for (const std::optional<Touch>& obstacle : settings_.obstacles)
        if (obstacle) {
            const auto own = frame.shapes.col(contact).array() / frame.omega;
            const double swing = std::sqrt((own * struck).square().sum());
            // It gives by a fiftieth under the force that would hold the body at that swing.
            touches_.set_obstacle(contact++, swing / own.square().sum() / std::pow(swing / 50, 1.5),
                                  obstacle->value * swing);
        }
    if (frame.sound.modes == 0)
        return;
    // Most of a strike's energy is in the modes that a mallet of a millisecond reaches.
    const double swing = std::sqrt((struck.square() / (1 + ((frame.omega - frame.omega(0)) * 2e-4).square())).sum());
    stretch_.tune(settings_.tension, swing, masses_.inverse_root_mass(0) * impulse / frame.omega(0), frame.omega(0));
}

void TouchedBody::find_responses() noexcept {
    Frame& frame = *frame_;
    const Index stride = frame.sound.stride();
    std::array<const double*, most_contacts> gains{};
    for (Index c = 0; c < contacts(); ++c)
        gains[c] = frame.steps.out.targets(c);
    const LaneRange all{0, round_up(frame.sound.modes, widest_vector)};
    frame.impulse_responses.setZero();
    for (Index c = 0; c < contacts(); ++c) {
        std::copy_n(frame.pushes.column(c), 2 * stride, frame.steps.state.column());
        kernel_->recurse({stride, frame.steps.state.column(), 0, nullptr, contacts(), gains.data()},
                         frame.poles.column(), &all, 1, nullptr, &frame.impulse_responses(0, c * contacts()),
                         chunk_samples, frame.scratch.data());
    }
    frame.has_responses = true;
}

} // namespace modal
