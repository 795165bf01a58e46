// A touched body's audio path. A copy of the modes first plays the chunk with no force. The forces are then found
// sample by sample, each adding its echo to the later steps, and the modes play the chunk again with them.
#include "frame.hpp"

namespace modal {

void TouchedBody::strike(const Strike& strike) noexcept {
    if (strike_count_ < count(strikes_))
        strikes_[strike_count_++] = {strike.amplitude, 0, std::max<Index>(0, strike.delay_samples), strike.mallet_s};
}

bool TouchedBody::strikes_within(Index samples) const noexcept {
    return std::any_of(strikes_.begin(), strikes_.begin() + strike_count_,
                       [&](const Strike& strike) { return strike.delay_samples < samples; });
}

void TouchedBody::clear() noexcept {
    if (frame_)
        std::fill_n(frame_->sound.state.column(), 2 * frame_->sound.stride(), 0);
    touches_.clear();
    stretch_.clear();
    pitch_.settle();
    gain_.finish();
    offsets_.setZero();
    strike_count_ = 0;
    most_energy_ = 0;
    awake_ = false;
    stale_ = true;
}

double TouchedBody::mode_energy() const noexcept {
    const Index modes = frame_->sound.modes;
    const Eigen::Map<const Eigen::ArrayXd> re(frame_->sound.state.column(), modes);
    const Eigen::Map<const Eigen::ArrayXd> im(frame_->sound.state.column() + frame_->sound.stride(), modes);
    return (re.square() + (frame_->directions.col(0) * re - frame_->directions.col(1) * im).square()).sum() / 2;
}

double TouchedBody::energy() const noexcept {
    return frame_ ? mode_energy() + touches_.energy() + stretch_.energy() : 0;
}

void TouchedBody::follow_controls(Index samples, Transposition semitones) noexcept {
    const bool strikes = strikes_within(samples);
    if (strikes) // A strike meets the pitch that was asked for
        pitch_.settle();
    const double ratio = pitch_.follow(semitones, samples, ramp_samples()).mean(0, samples);
    if ((stale_ || ratio != ratio_) && (tuned_samples_ >= chunk_samples || !awake_ || strikes)) {
        ratio_ = ratio;
        retune();
        if (note_pitch(12 * std::log2(ratio), false))
            meter_.touch();
    }
    if (controls_.level != Level::raw)
        meter_.work(voicing(), (awake_ ? 400 : 3000) * samples);
    if (const double gain = controls_.level == Level::raw ? 1 : meter_.input_gain(controls_.level, voicing());
        gain != input_gain_.target())
        input_gain_.go_to(gain, awake_ ? static_cast<Index>(0.005 * rate_hz_) : 0);
    for (Index k = 0; k < strike_count_; ++k) {
        Strike& strike = strikes_[k];
        if (strike.delay_samples >= samples)
            continue;
        const double width_samples = mallet_samples(strike, 12 * std::log2(ratio_));
        strike.mallet_s = width_samples / rate_hz_;
        if (controls_.even && !settings_.hammer) // Only roughly, since a faster hammer is also harder
            strike.amplitude *= std::min(commons_->gauge.evening_gain(voicing(), 0, width_samples), 10.0);
    }
    const Eigen::Map<const Eigen::ArrayXd> re(frame_->sound.state.column(), frame_->sound.modes);
    for (Index c = 1; c < contacts(); ++c)
        if (touches_.is_obstacle(c))
            touches_.locate(c, (frame_->shapes.col(c).array() * re / frame_->omega).sum());
}

void TouchedBody::start_sample(Index n) noexcept {
    for (Index k = 0; k < strike_count_; ++k)
        if (strikes_[k].delay_samples == n)
            touches_.strike(strikes_[k].amplitude, strikes_[k].mallet_s);
    touches_.control(n < lifted_samples_ ? 0 : std::clamp(in_(n, 1), -1.0, 1.0), std::clamp(in_(n, 2), 0.0, 1.0));
}

void TouchedBody::run_chunk(Index samples, bool touched) noexcept {
    Frame& frame = *frame_;
    // The fast ways take long to tune, so they wait until the controls rest. In short blocks they would let the state
    // lag, from which the forces are found.
    const bool exact = controls_.exact || samples < chunk_samples || tuned_samples_ < 4 * chunk_samples;
    const Ramp one(1);
    const Ramp none;
    const auto request = [&](bool driven) {
        return Stepper::Request{samples, frame.unmoved, one, none, driven, exact, /*settled=*/true};
    };
    frame.forces.setZero();
    frame.forces.col(0).head(samples) = in_.col(0).head(samples);
    if (touched) {
        if (!frame.has_responses)
            find_responses();
        std::copy_n(frame.sound.state.column(), 2 * frame.sound.stride(), frame.steps.state.column());
        frame.step_stepper.step(frame.steps, frame.no_glide, request(/*driven=*/false), in_, frame.free);
        ContactValues forces(contacts());
        for (Index n = 0; n < samples; ++n) {
            start_sample(n);
            touches_.solve(frame.free.row(n).transpose() + in_(n, 0) * frame.compliance.col(0), frame.compliance,
                           forces);
            force_(n) = forces(0);
            const Index later = samples - n - 1;
            for (Index from = 0; from < contacts(); ++from)
                if (const double force = frame.forces(n, from) += forces(from); force != 0)
                    for (Index to = 0; to < contacts(); ++to)
                        frame.free.col(to).segment(n + 1, later) +=
                            force * frame.impulse_responses.col(from * contacts() + to).head(later);
        }
    }
    frame.sound_stepper.step(frame.sound, frame.no_glide, request(!frame.forces.isZero(0)), frame.forces, out_);
}

void TouchedBody::run_stretched(Index samples) noexcept {
    Frame& frame = *frame_;
    const Index modes = frame.sound.modes;
    const Index stride = frame.sound.stride();
    const auto real = [&](const double* column) { return Eigen::Map<const Eigen::ArrayXd>(column, modes); };
    const auto imag = [&](const double* column) { return real(column + stride); };
    double* const state = frame.sound.state.column();
    const auto weighted = [&](const double* gains) {
        return (real(gains) * real(state) - imag(gains) * imag(state)).sum();
    };
    ContactValues free(contacts());
    ContactValues forces(contacts());
    for (Index n = 0; n < samples; ++n) {
        stretch_.kick(state, state + stride, frame.omega, frame.directions, rate_hz_);
        for (Index c = 0; c < contacts(); ++c)
            free(c) = weighted(frame.steps.out.targets(c)) + in_(n, 0) * frame.compliance(c, 0);
        start_sample(n);
        touches_.solve(free, frame.compliance, forces);
        force_(n) = forces(0);
        forces(0) += in_(n, 0);
        for (Index c = 0; c < contacts(); ++c)
            if (forces(c) != 0)
                Eigen::Map<Eigen::ArrayXd>(state, 2 * stride) +=
                    forces(c) * Eigen::Map<const Eigen::ArrayXd>(frame.sound.in.targets(c), 2 * stride);
        for (Index o = 0; o < out_.cols(); ++o) {
            out_(n, o) = weighted(frame.sound.out.targets(o));
            if (const double part = frame.sound.out.faded(n); part < 1)
                out_(n, o) += (1 - part) * (weighted(frame.sound.out.starts(o)) - out_(n, o));
        }
        for (Index k = 0; k < modes; ++k)
            frame.sound.state.set(k, times(frame.sound.state.get(k), frame.poles.get(k)));
    }
    frame.sound.out.advance(samples);
}

void TouchedBody::finish_chunk(Index samples, bool active) noexcept {
    // A bow or a breath pushes the body aside, which is no sound.
    const double follow = two_pi * 8 / rate_hz_;
    const double part = is_sustained(settings_.kind) ? 1 : 0;
    for (Index o = 0; o < out_.cols(); ++o) {
        for (Index n = 0; n < samples && (part > 0 || offsets_(o) != 0); ++n) {
            const double value = out_(n, o);
            out_(n, o) -= offsets_(o);
            offsets_(o) += follow * (part * value - offsets_(o));
        }
        scale(&out_(0, o), samples, gain_);
    }
    force_ /= touches_.force_unit();
    gain_.advance(samples);
    input_gain_.advance(samples);
    tuned_samples_ += samples;
    lifted_samples_ = std::max<Index>(0, lifted_samples_ - samples);
    std::for_each_n(strikes_.begin(), strike_count_, [&](Strike& strike) { strike.delay_samples -= samples; });
    strike_count_ = std::remove_if(strikes_.begin(), strikes_.begin() + strike_count_,
                                   [](const Strike& strike) { return strike.delay_samples < 0; }) -
                    strikes_.begin();
    if ((unchecked_samples_ += samples) < 1024)
        return;
    unchecked_samples_ = 0;
    const double energy = mode_energy();
    most_energy_ = std::max(most_energy_, energy);
    if (!(energy < 1e200) || (!active && energy <= most_energy_ * died_away * died_away && largest(offsets_) < 1e-9))
        clear();
}

void TouchedBody::process(Index samples, double peak, Transposition semitones) noexcept {
    force_.setZero();
    const bool moved = !is_silent(&in_(0, 1), samples) || strike_count_ > 0 || touches_.busy();
    if (!frame_ || !(awake_ || moved || peak > 0)) {
        out_.setZero();
        strike_count_ = 0;
        return;
    }
    follow_controls(samples, semitones);
    awake_ = true;
    if (peak == 0)
        in_.col(0).setZero();
    scale(in_.data(), samples, input_gain_);
    in_.col(0) /= output_scale_;
    if (!moved)
        touches_.control(0, 0.5);
    if (settings_.tension > 0)
        run_stretched(samples);
    else
        run_chunk(samples, moved || contacts() > 1);
    finish_chunk(samples, moved || peak > 0);
}

} // namespace modal
