#include "resonator.hpp"

#include "../../base/large.hpp"

namespace modal {
namespace {

/// What the level meter may do for each sample, and at once for a new model: about 0.04 ms a chunk, and 1 ms.
constexpr Index meter_work = 400;
constexpr Index first_meter_work = 600000;

} // namespace

Resonator::Resonator(Index inputs, Index outputs, const Kernel& kernel, std::shared_ptr<Commons> commons)
    : Sounding(kernel), ports_(make_ports(inputs, outputs)), modes_(ports_, kernel), branch_(ports_), history_(inputs),
      commons_(std::move(commons)), in_(Chunks::Zero(chunk_samples, inputs)),
      out_(Chunks::Zero(chunk_samples, outputs)) {}

void Resonator::load_branch(const PreparedModel& model, Index ramp_samples) {
    branch_.load(model.branch_has_shapes() ? commons_->placed_branch(model, ports_)
                                           : (model.shell ? *model.shell : model).sampled,
                 ramp_samples, model.rigid);
}

std::function<std::shared_ptr<SlicedBank>(const PreparedPtr&)> Resonator::slicer() const {
    const double inlet = pitch_.goal(std::nan("")) - offset_semitones(controls_, playing());
    return [ports = ports_, controls = controls_, inlet,
            kernel = kernel_](const PreparedPtr& model) -> std::shared_ptr<SlicedBank> {
        if (model->slices.empty())
            return nullptr;
        const double semitones = std::clamp(inlet + offset_semitones(controls, *model), -480.0, 480.0);
        return share_large(std::make_unique<SlicedBank>(
            model, ports, tuning_for(controls, semitones, model->sampled.rate_hz), *kernel));
    };
}

void Resonator::load(PreparedPtr model, bool glides, std::shared_ptr<SlicedBank> slices) {
    if (!slices && model->shell)
        slices = slicer()(model);
    const PreparedPtr plain = model->shell ? model->shell : model;
    const Index ramp = glides ? ramp_samples() : 0;
    const Index memory = std::max(count(model->sampled.fir) - 1, model->sampled.delay_samples);
    history_.reach(memory);
    meter_.reserve(model->sampled.modes());
    const Changeover plan = modes_.plan(*plain, ramp);
    load_branch(*model, ramp); // The last that can throw, and the first that can be heard
    attacks_.keep(model->attacks);
    rate_hz_ = model->sampled.rate_hz;
    large_.load(std::move(slices), ramp, rate_hz_, out_.cols());
    modes_.load(plain, plan);
    playing_ = std::move(model);
    memory_samples_ = awake_ ? std::max(memory, memory_samples_) : memory;
    rigid_level_.go_to(playing().rigid ? 1 : 0, playing().rigid ? 0 : ramp);
    commons_->gauge.forget();
    meter_.touch(true);
    retune();
}

Voicing Resonator::voicing(double semitones) const noexcept {
    if (playing().rigid)
        return {&playing(), &ports_};
    return {
        &playing(),
        &ports_,
        {std::exp2(semitones / 12), tracking(semitones) / controls_.decay_factor, controls_.damper_per_s / rate_hz_},
        controls_.tilt_db_per_octave};
}

void Resonator::retune() noexcept {
    pitch_.set_offset(offset_semitones(controls_, playing()), ramp_samples());
    glide(damping_, tracking(noted_semitones_) / controls_.decay_factor);
    glide(damper_, controls_.damper_per_s / rate_hz_);
    if (!awake_ && !meter_.knows_this_model())
        follow_level(first_meter_work);
}

void Resonator::set_controls(const Controls& controls) noexcept {
    const auto response = [](const Controls& c) {
        return std::tie(c.decay_factor, c.damper_per_s, c.track, c.tilt_db_per_octave);
    };
    if (response(controls) != response(controls_))
        meter_.touch();
    if (std::exchange(ports_.tilt_db_per_octave, controls.tilt_db_per_octave) != controls.tilt_db_per_octave)
        modes_.touch(Side::output);
    controls_ = controls;
    modes_.set_exact(controls.exact);
    glide(gain_, controls.gain);
    if (controls.level == Level::raw)
        glide(input_gain_, 1);
    retune();
}

void Resonator::set_position(Side side, std::optional<Index> port, Position position) {
    move_ports(ports_, side, port, position);
    modes_.touch(side);
    commons_->gauge.forget();
    meter_.touch();
    if (playing().branch_has_shapes())
        load_branch(playing(), ramp_samples());
}

void Resonator::follow_pitch(double semitones, bool steady) noexcept {
    if (!note_pitch(pitch_.goal(semitones), steady))
        return;
    meter_.touch();
    glide(damping_, tracking(noted_semitones_) / controls_.decay_factor);
}

void Resonator::follow_level(Index work) noexcept {
    if (controls_.level == Level::raw || !playing().model)
        return;
    const Voicing now = voicing(noted_semitones_);
    meter_.work(now, work);
    // Whatever the ramp is, the level must be down before a longer decay builds up.
    if (const double gain = meter_.input_gain(controls_.level, now); gain != input_gain_.target())
        input_gain_.go_to(gain, awake_ ? static_cast<Index>(0.005 * rate_hz_) : 0);
}

void Resonator::idle(double semitones) noexcept {
    follow_pitch(semitones, true);
    follow_level(meter_work * chunk_samples);
}

bool Resonator::gliding(double semitones) const noexcept {
    return awake_ && (pitch_.glides_to(semitones) || damping_.moving() || damper_.moving() || gain_.moving() ||
                      rigid_level_.moving() || modes_.changing() || branch_.fading());
}

bool Resonator::drowned_by(double amplitude) const noexcept {
    return quiet_samples_ > memory_samples_ && !branch_.ringing() && !attacks_.busy() &&
           (large_.playing() == nullptr ||
            large_.playing()->quieter_than(1e-3 * std::abs(amplitude) * playing().strike_height)) &&
           modes_.quieter_than(1e-3 * std::abs(amplitude) * playing().strike_height);
}

void Resonator::settle() noexcept {
    modes_.settle();
    if (SlicedBank* const slices = large_.playing())
        slices->settle();
    branch_.settle();
    pitch_.settle();
    for (Ramp* ramp : {&damping_, &damper_, &rigid_level_, &gain_, &input_gain_})
        ramp->finish();
}

void Resonator::strike(const Strike& strike, double semitones) noexcept {
    const double pitch = playing().rigid ? 0 : pitch_.goal(semitones);
    const Voicing wanted = voicing(pitch);
    const double width_samples = mallet_samples(strike, pitch);
    const double amplitude =
        strike.amplitude * (controls_.even ? commons_->gauge.evening_gain(wanted, strike.input, width_samples) : 1);
    modes_.expect_strike();
    if (SlicedBank* const slices = large_.playing())
        slices->expect_strike(ports_);
    mallet_.strike(amplitude * playing().strike_height, strike.input, strike.delay_samples, width_samples);
    attacks_.strike(amplitude, strike.delay_samples, width_samples, wanted.tuning.ratio, rate_hz_);
}

bool Resonator::absorb(Resonator& other) noexcept {
    if (other.struck() || other.quiet_samples_ < other.memory_samples_)
        return false;
    modes_.absorb(other.modes_);
    branch_.absorb(other.branch_);
    if (!other.attacks_.busy())
        other.clear();
    awake_ = true;
    return true;
}

void Resonator::clear() noexcept {
    modes_.clear();
    large_.clear();
    branch_.clear();
    attacks_.clear();
    history_.clear();
    mallet_.clear();
    settle();
    awake_ = false;
}

void Resonator::process(Index samples, double peak, Transposition semitones) noexcept {
    follow_pitch(semitones.first, semitones.all == nullptr);
    follow_level(meter_work * samples);
    if (!awake_ && large_.playing() != nullptr)
        large_.playing()->settle();
    awake_ = true;
    const Pitch& wanted_pitch = pitch_.follow(semitones, samples, ramp_samples());
    const bool untouched = rigid_level_.value() > 0;
    const Pitch& pitch = untouched ? own_pitch_ : wanted_pitch;
    const Ramp damping = untouched ? Ramp(1) : damping_;
    const Ramp damper = untouched ? Ramp(0) : damper_;
    const bool remembers = !branch_.empty() || history_.reach() > 0;
    if (peak == 0 && (mallet_.busy() || remembers))
        in_.topRows(samples).setZero();
    for (Index i = 0; i < in_.cols() && peak > 0; ++i)
        scale(&in_(0, i), samples, input_gain_);
    peak *= std::max(input_gain_.value(), input_gain_.target());
    if (mallet_.busy()) {
        mallet_.play(in_, samples);
        peak = largest(in_.topRows(samples));
    }
    const bool driven = peak > 0 || quiet_samples_ < memory_samples_;
    quiet_samples_ = peak > 0 ? 0 : quiet_samples_ + samples;
    if (remembers)
        history_.push(in_, samples);
    if (const Index delay_samples = playing().sampled.delay_samples; delay_samples > 0) {
        for (Index i = 0; i < in_.cols(); ++i)
            std::copy_n(history_.at(i, delay_samples), samples, &in_(0, i));
        peak = largest(in_.topRows(samples));
    }
    modes_.process(in_, peak, out_, samples, pitch, damping, ramp_samples(), damper);
    if (!large_.empty()) {
        Tuning goal = voicing(noted_semitones_).tuning;
        goal.ratio = pitch.ratios(samples - 1);
        large_.process({samples, peak, pitch, semitones.all != nullptr, goal, ports_, ramp_samples(), controls_.exact},
                       in_, out_);
    }
    if (!branch_.empty())
        branch_.process(history_, driven, out_, samples, pitch, damping.value(samples / 2), damper.value(samples / 2));
    if (attacks_.busy())
        attacks_.play(out_, samples, pitch, damper.value(samples / 2));
    for (Index o = 0; o < out_.cols(); ++o)
        scale(&out_(0, o), samples, gain_);
    for (Ramp* ramp : {&damping_, &damper_, &rigid_level_, &gain_, &input_gain_})
        ramp->advance(samples);
    if (!driven && !mallet_.busy() && !modes_.ringing() && !large_.ringing() && !branch_.ringing() && !attacks_.busy())
        clear();
}

} // namespace modal
