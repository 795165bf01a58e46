#include "resonator.hpp"

namespace modal {
namespace {

constexpr Ramp own_damping(1);
constexpr Ramp no_damper;

/// In proportion to the nearer end, since the level of a string falls to nothing there.
std::optional<Position> shifted(const std::optional<Position>& position, double shift) noexcept {
    const auto moved = [shift](double place) { return place + shift * std::min(place, 1 - place); };
    return position && shift != 0 ? Position{moved(position->x), moved(position->y), moved(position->z)} : position;
}

} // namespace

Voicing Resonator::voicing(double semitones) const noexcept {
    if (is_rigid())
        return {model_, &ports_};
    return {model_, &ports_, tuning_for(controls_, semitones, rate_hz_), controls_.tilt_db_per_octave};
}

void Resonator::retune() noexcept {
    if (model_ != nullptr)
        pitch_.set_offset(offset_semitones(controls_, *model_), ramp_samples());
    glide(damping_, tracking(noted_semitones_) / controls_.decay_factor);
    glide(damper_, controls_.damper_per_s / rate_hz_);
}

void Resonator::follow_ports(bool may_hold) noexcept {
    const Ports& wanted = keeps_positions_ ? ports_ : stage_->ports;
    const double shift = keeps_positions_ ? 0 : controls_.position_shift;
    const auto is_in_place = [shift](const auto& own, const auto& other) { return own == shifted(other, shift); };
    const bool moves_inputs =
        !std::equal(ports_.inputs.begin(), ports_.inputs.end(), wanted.inputs.begin(), is_in_place) &&
        !(may_hold && hold_position());
    const bool moved = moves_inputs || ports_.outputs != wanted.outputs;
    if (!moved && ports_.tilt_db_per_octave == controls_.tilt_db_per_octave)
        return;
    for (std::size_t k = 0; moves_inputs && k < wanted.inputs.size(); ++k)
        ports_.inputs[k] = shifted(wanted.inputs[k], shift);
    ports_.outputs = wanted.outputs; // Of the same size
    ports_.tilt_db_per_octave = controls_.tilt_db_per_octave;
    level_.touch();
    if (touched()) {
        solver_->touch();
    } else if (model_ != nullptr) {
        engine().modes.follow(ports_);
        engine().branch.follow(ports_, moved, ramp_samples());
    }
}

void Resonator::set_controls(const Controls& controls) noexcept {
    const auto losses = [](const Controls& c) { return std::tie(c.decay_factor, c.damper_per_s, c.track); };
    const auto tuning = [](const Controls& c) { return std::tie(c.mallet_s, c.tilt_db_per_octave); };
    if (losses(controls) != losses(controls_))
        level_.touch();
    if (touched() && (losses(controls) != losses(controls_) || tuning(controls) != tuning(controls_)))
        solver_->touch();
    controls_ = controls;
    glide(gain_, controls.gain);
    if (controls.level == Level::raw)
        glide(input_gain_, 1);
    retune();
    follow_ports(true);
}

void Resonator::release_position() noexcept {
    if (std::exchange(holds_position_, false))
        follow_ports(false);
}

void Resonator::follow_pitch(double semitones, bool steady) noexcept {
    if (!note_pitch(pitch_.goal(semitones), steady))
        return;
    level_.touch();
    glide(damping_, tracking(noted_semitones_) / controls_.decay_factor);
}

void Resonator::follow_level() noexcept {
    const Voicing now = voicing(noted_semitones_);
    const bool hurries = !awake_ && !level_.knows_this_model();
    zone()->engines->meter.work(level_, now, hurries ? stage_->first_level_work : stage_->level_work);
    open_input(level_.input_gain(controls_.level, now));
}

void Resonator::idle(double semitones) noexcept {
    follow_pitch(semitones, true);
    if (controls_.level != Level::raw && model_ != nullptr)
        follow_level();
}

bool Resonator::gliding(double semitones) const noexcept {
    return awake_ && (pitch_.glides_to(semitones) || damping_.moving() || damper_.moving() || gain_.moving() ||
                      rigid_level_.moving() || engine().modes.changing() || engine().branch.fading() ||
                      (layers_.size() > 1 && layers_.begin()[1].part->modes.is_whole()));
}

bool Resonator::drowned_by(double amplitude) const noexcept {
    const double height = 1e-3 * std::abs(amplitude) * model_->strike_height;
    return quiet_samples_ > memory_samples_ && !attacks_.busy() &&
           std::all_of(layers_.begin(), layers_.end(), [&](const auto& layer) {
               return !layer.part->branch.ringing() && layer.part->modes.quieter_than(height);
           });
}

void Resonator::settle() noexcept {
    layers_.finish();
    if (model_ != nullptr && !touched()) {
        engine().modes.settle();
        engine().branch.settle();
    }
    pitch_.settle();
    for (Ramp* ramp : {&damping_, &damper_, &rigid_level_, &gain_, &input_gain_})
        ramp->finish();
}

void Resonator::strike(const Strike& strike) noexcept {
    release_position(); // If an earlier strike still holds its own, that gives way
    mallet_.strike(strike);
}

void Resonator::aim_strikes(Index samples, Transposition semitones) noexcept {
    mallet_.aim(samples, [&](const Strike& strike) -> Pulse {
        const double pitch = is_rigid() ? 0 : pitch_.goal(semitones.at(strike.delay_samples));
        Voicing wanted = voicing(pitch);
        if (touched() && strike.even == Even::loudness)
            wanted.tilt_db_per_octave += solver_->strike_tilt_db_per_octave();
        const double width_samples = mallet_samples(strike.mallet_s, pitch);
        const double most_gain = touched() ? solver_->most_evening_gain() : infinity;
        const double amplitude =
            strike.amplitude *
            (strike.even != Even::off && most_gain > 0
                 ? std::min(stage_->gauge.evening_gain(wanted, strike.input, width_samples, strike.even), most_gain)
                 : 1);
        if (touched())
            return {amplitude, width_samples};
        for (auto& layer : layers_)
            layer.part->modes.expect_strike(ports_);
        if (model_->attacks)
            attacks_.strike({zone(), model_->attacks.get()}, amplitude, strike.delay_samples, width_samples,
                            wanted.tuning.ratio, rate_hz_);
        return {amplitude * model_->strike_height, width_samples};
    });
}

void Resonator::clear() noexcept {
    settle();
    if (model_ != nullptr)
        engine().clear();
    attacks_.clear();
    mallet_.clear();
    awake_ = false;
    release_position();
}

void Resonator::play_old_models(const Slices::Request& request, bool driven) noexcept {
    for (auto* layer = layers_.begin() + 1; layer != layers_.end(); ++layer) {
        layer->part->play_modes(request, in_, stage_->layer);
        for (Index o = 0; o < out_.cols(); ++o)
            for (Index n = 0; n < request.samples; ++n)
                out_(n, o) += layer->level.value(n) * stage_->layer(n, o);
        if (!layer->part->branch.empty())
            layer->part->add_branch(request, driven, out_);
    }
    layers_.drop_old([](const auto& layer) { return layer.part->modes.is_over() && layer.part->branch.empty(); });
}

void Resonator::play_struck(Index samples, double peak, Transposition semitones) noexcept {
    if (!awake_)
        engine().modes.wake();
    awake_ = true;
    const Pitch& wanted_pitch = pitch_.follow(semitones, samples, ramp_samples());
    const bool fixed = rigid_level_.value() > 0;
    const Ramp& damping = fixed ? own_damping : damping_;
    const Ramp& damper = fixed ? no_damper : damper_;
    if (mallet_.busy()) {
        if (peak == 0)
            in_.topRows(samples).setZero();
        mallet_.play(in_, samples);
        peak = largest(in_.topRows(samples));
    }
    const bool driven = peak > 0 || quiet_samples_ < memory_samples_;
    quiet_samples_ = peak > 0 ? 0 : quiet_samples_ + samples;
    const Slices::Request request{samples,
                                  peak,
                                  fixed ? own_pitch_ : wanted_pitch,
                                  semitones.all != nullptr,
                                  damping,
                                  damper,
                                  ports_,
                                  ramp_samples(),
                                  controls_.exact};
    if (offered_ != nullptr)
        engine().modes.first().offer_to(*offered_);
    engine().play_modes(request, in_, out_);
    const Ramp& level = layers_.begin()->level;
    for (Index o = 0; o < out_.cols() && level.moving(); ++o)
        scale(&out_(0, o), samples, level);
    if (!engine().branch.empty())
        engine().add_branch(request, driven, out_);
    if (layers_.size() > 1 || level.moving()) {
        play_old_models(request, driven);
        layers_.advance(samples);
    }
    if (attacks_.busy())
        attacks_.play(out_, samples, request.pitch, damper.value(samples / 2));
    awake_ = driven || engine().modes.ringing() || mallet_.busy() || attacks_.busy() ||
             std::any_of(layers_.begin(), layers_.end(), [](const auto& layer) { return layer.part->ringing(); });
}

void Resonator::play_touched(Index samples, double peak, Transposition semitones) noexcept {
    const bool moved = !is_silent(contact_signals_.motion.data(), samples) || mallet_.busy() || solver_->busy();
    solving_ = awake_ || moved || peak > 0 || stirred_;
    if (!solving_) {
        offered_ = nullptr;
        out_.setZero();
        contact_signals_.force.setZero();
        return;
    }
    const bool strikes = mallet_.begins_within(samples);
    if (strikes) // A strike meets the pitch that was asked for
        pitch_.settle();
    const double ratio = pitch_.follow(semitones, samples, ramp_samples()).mean(0, samples);
    if (solver_->wants_tuning(ratio, !awake_ || strikes)) {
        const double pitch = 12 * std::log2(ratio);
        solver_->tune(voicing(pitch), ratio, controls_.fundamental_hz > 0,
                      mallet_samples(controls_.mallet_s, pitch) / rate_hz_, ramp_samples());
    }
    if (peak == 0)
        in_.col(0).setZero();
    solver_->begin({samples, mallet_, moved, peak > 0, controls_.exact}, in_, contact_signals_, offered_);
}

double Resonator::energy_on_bridge() const noexcept {
    if (!loaded() || !model_->mount)
        return 0;
    const StringEnd& end = *engine().string_end;
    return touched() ? energy() * end.energy_unit(solver_->masses().inverse_root_masses())
                     : end.energy(engine().modes.first().lanes());
}

void Resonator::begin(Index samples, double peak, Transposition semitones, Stance stance) noexcept {
    offered_ = stance != Stance::alone ? engine().string_end.get() : nullptr;
    stirred_ = stance == Stance::stirred;
    follow_pitch(semitones.first, semitones.all == nullptr);
    if (controls_.level != Level::raw)
        follow_level();
    if (mallet_.busy())
        aim_strikes(samples, semitones);
    for (Index i = 0; i < in_.cols() && peak > 0; ++i)
        scale(&in_(0, i), samples, input_gain_);
    was_awake_ = awake_;
    if (touched())
        play_touched(samples, peak, semitones);
    else
        play_struck(samples, peak * std::max(input_gain_.value(), input_gain_.target()), semitones);
}

void Resonator::finish(Index samples) noexcept {
    if (touched() && solving_) {
        awake_ = solver_->finish(out_);
        mallet_.pass(samples);
    } else if (!touched() && offered_ != nullptr) {
        engine().modes.first().take_speed(samples, stirred_, out_);
        awake_ = awake_ || engine().modes.ringing();
    }
    for (Index o = 0; o < out_.cols(); ++o)
        scale(&out_(0, o), samples, gain_);
    for (Ramp* ramp : {&damping_, &damper_, &rigid_level_, &gain_, &input_gain_})
        ramp->advance(samples);
    if (!awake_ && (was_awake_ || !touched()))
        clear();
    else if (holds_position_ && !mallet_.busy())
        release_position();
}

} // namespace modal
