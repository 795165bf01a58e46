#include "loops.hpp"

#include "../../model/sampling.hpp"
#include "gains.hpp"

namespace modal {
namespace {

/// Input and output lose what is this far under the fundamental, so that nothing builds up at 0 Hz.
constexpr double dc_corner = 1.0 / 40;
constexpr double highest_rate_hz = 4e6;
constexpr std::size_t most_ensembles = 4;

/// A one-pole highpass, whose state is `dc`.
void remove_dc(Chunk& signal, Index samples, double cycles_per_sample, double& dc) {
    const double follow = two_pi * dc_corner * std::min(cycles_per_sample, highest_loop_pitch);
    const double keep = 1 - follow;
    double level = dc;
    Index n = 0;
    for (; n + 1 < samples; n += 2) { // In pairs, which halves the wait for the state
        const double first = signal(n) * follow;
        const double second = signal(n + 1) * follow;
        signal(n) -= level;
        signal(n + 1) -= level * keep + first;
        level = level * (keep * keep) + (first * keep + second);
    }
    if (n < samples) {
        signal(n) -= level;
        level += signal(n) * follow;
    }
    dc = level;
}

double to_semitones(double freq_hz) {
    return 12 * std::log2(freq_hz);
}

} // namespace

RingingLoops::RingingLoops(const Kernel& kernel) : Sounding(kernel), held_semitones_(to_semitones(own_hz_)) {
    ensembles_.push_front(make_ensemble(nullptr, rate_hz_));
}

RingingLoops::Ensemble RingingLoops::make_ensemble(ModelPtr model, double rate_hz) const {
    Ensemble ensemble{std::move(model), {}};
    if (!ensemble.model) {
        ensemble.voices.emplace_back(spec_, rate_hz, *kernel_);
        return ensemble;
    }
    for (const Loop& row : ensemble.model->loops)
        ensemble.voices.emplace_back(LoopSpec{row.odd, row.stiffness, {}, {}, &row}, rate_hz, *kernel_);
    ensemble.fundamental_hz = fundamental_hz(*ensemble.model);
    return ensemble;
}

void RingingLoops::prepare(double rate_hz) {
    if (!(rate_hz >= 4 * lowest_loop_hz && rate_hz <= highest_rate_hz))
        fail("a delay loop cannot run at ", rate_hz, " Hz");
    if (rate_hz == rate_hz_)
        return;
    if (history_.reach() > 0)
        history_.reach(static_cast<Index>(rate_hz / lowest_loop_hz) + 8);
    Ensemble ensemble = make_ensemble(ensembles_.front().model, rate_hz);
    rate_hz_ = rate_hz;
    fade_to(std::move(ensemble));
}

void RingingLoops::bring_in(Ensemble ensemble) {
    std::vector<LoopVoice>& before = ensembles_.front().voices;
    for (Index k = 0; k < std::min(count(before), count(ensemble.voices)); ++k)
        ensemble.voices[k].take_over(before[k]);
    fade_to(std::move(ensemble));
}

void RingingLoops::fade_to(Ensemble ensemble) {
    for (Ensemble& old : ensembles_)
        old.level.go_to(0, ramp_samples());
    ensembles_.push_front(std::move(ensemble));
    ensembles_.remove_if([](const Ensemble& old) { return old.level.value() == 0; });
    ensembles_.resize(std::min(ensembles_.size(), most_ensembles));
    signal_hz_ = -1; // Has the next value read anew
    changed();
}

void RingingLoops::set_spec(const LoopSpec& spec) {
    spec_ = spec;
    if (ensembles_.front().model)
        bring_in(make_ensemble(nullptr, rate_hz_));
    else
        ensembles_.front().voices[0].set_spec(spec);
    changed();
}

void RingingLoops::changed() noexcept {
    for (LoopVoice& voice : ensembles_.front().voices) {
        LoopSpec spec = voice.spec();
        spec.damping = tracking(noted_semitones_) / controls_.decay_factor;
        spec.damper_per_s = controls_.damper_per_s;
        if (spec.damping != voice.spec().damping || spec.damper_per_s != voice.spec().damper_per_s)
            voice.set_spec(spec);
    }
    unsettled_samples_ = awake_ ? ramp_samples() + chunk_samples : 0;
    level_stale_ = true;
}

void RingingLoops::set_controls(const Controls& controls) noexcept {
    const Controls before = std::exchange(controls_, controls);
    const auto losses = [](const Controls& c) { return std::tie(c.decay_factor, c.damper_per_s, c.track, c.level); };
    glide(gain_, controls.gain);
    pitch_.set_offset(controls.semitones, ramp_samples());
    if (losses(controls) != losses(before))
        changed();
    if (controls.fundamental_hz != before.fundamental_hz)
        overrule_signal();
}

void RingingLoops::overrule_signal() noexcept {
    overruled_hz_ = controls_.fundamental_hz > 0 ? last_signal_hz_ : 0;
    tuned_by_signal_ = false;
    signal_hz_ = -1;
}

double RingingLoops::own_hz() const noexcept {
    return ensembles_.front().fundamental_hz > 0 ? ensembles_.front().fundamental_hz : own_hz_;
}

void RingingLoops::set_freq_hz(double freq_hz) {
    if (!(freq_hz >= lowest_loop_hz && freq_hz < infinity))
        fail("the frequency must be finite and at least ", lowest_loop_hz, " Hz");
    own_hz_ = freq_hz;
    tuned_by_signal_ = false;
    signal_hz_ = -1;
    set_spec(spec_);
}

void RingingLoops::set_decay(const DecayTimes& decay) {
    decay.validate();
    set_spec({spec_.odd, spec_.stiffness, decay, std::nullopt});
}

void RingingLoops::set_odd(bool odd) {
    set_spec({odd, spec_.stiffness, spec_.decay, spec_.filter});
}

void RingingLoops::set_stiffness(double stiffness) {
    if (!(stiffness >= 0 && stiffness <= 1))
        fail("the stiffness must be from 0 to 1");
    set_spec({spec_.odd, stiffness, spec_.decay, spec_.filter});
}

void RingingLoops::set_filter(const Biquad& filter) {
    set_spec({spec_.odd, spec_.stiffness, spec_.decay, require_passive(filter)});
}

void RingingLoops::set_model(ModelPtr model) {
    if (!model || (model->loops.empty() && pole_count(*model) > 0))
        fail("the model has no loops; [modal2loop] finds them, and sends them from its second outlet");
    bring_in(make_ensemble(std::move(model), rate_hz_));
}

void RingingLoops::set_position(double position) {
    if (!(position >= 0 && position <= 1))
        fail("a position must be from 0 to 1");
    history_.reach(static_cast<Index>(rate_hz_ / lowest_loop_hz) + 8);
    position_.go_to(position, comb_.value() > 0 ? ramp_samples() : 0);
    comb_.go_to(1, ramp_samples());
    level_stale_ = true;
}

bool RingingLoops::gliding(double semitones) const noexcept {
    return awake_ && (unsettled_samples_ > 0 || gain_.moving() || pitch_.glides_to(semitones));
}

void RingingLoops::strike(const Strike& strike, double semitones) noexcept {
    input_peak_ = std::max(input_peak_, std::abs(strike.amplitude));
    position_.finish();
    comb_.finish();
    // A plain loop's partials share one pulse, which must keep its area for them to keep their level.
    mallet_.strike(strike.amplitude * (ensembles_.front().model ? 1 : rate_hz_ / reference_rate_hz), 0,
                   strike.delay_samples, mallet_samples(strike, pitch_.goal(semitones) - to_semitones(own_hz())));
}

double RingingLoops::peak_of(const Strike& strike, double semitones) noexcept {
    // The waves of a nearly harmonic row do not grow after the first few.
    const double period_samples = rate_hz_ / std::max(std::exp2(pitch_.goal(semitones) / 12), lowest_loop_hz);
    const double width_samples = mallet_samples(strike, pitch_.goal(semitones) - to_semitones(own_hz()));
    const auto samples = static_cast<Index>(std::min(width_samples + 3 * period_samples + 256, 16384.0));
    this->strike({1, 0, 0, strike.mallet_s}, semitones);
    semitones_.setConstant(semitones);
    double peak = 0;
    for (Index start = 0; start < samples; start += chunk_samples) {
        in_.setZero();
        process(chunk_samples, 0);
        peak = std::max(peak, largest(out_));
    }
    clear();
    return peak;
}

bool RingingLoops::still_fed() const noexcept {
    const std::vector<LoopVoice>& voices = ensembles_.front().voices;
    const double period_samples = rate_hz_ / std::max(std::exp2(pitch_.goal(held_semitones_) / 12), lowest_loop_hz);
    return struck() || (comb_.target() > 0 && static_cast<double>(quiet_samples_) < period_samples) ||
           std::any_of(voices.begin(), voices.end(), [](const LoopVoice& voice) { return voice.excited(); });
}

void RingingLoops::absorb(RingingLoops& other) noexcept {
    std::vector<LoopVoice>& voices = ensembles_.front().voices;
    std::vector<LoopVoice>& more = other.ensembles_.front().voices;
    for (std::size_t k = 0; k < std::min(voices.size(), more.size()); ++k)
        voices[k].absorb(more[k]);
    input_dc_ += other.input_dc_;
    output_dc_ += other.output_dc_;
    input_peak_ = std::max(input_peak_, other.input_peak_);
    awake_ = true;
    other.clear();
}

void RingingLoops::follow_level(Index samples) noexcept {
    level_pause_samples_ = awake_ ? std::max<Index>(0, level_pause_samples_ - samples) : 0;
    if (level_pause_samples_ > 0 || !std::exchange(level_stale_, false))
        return;
    level_pause_samples_ = 512;
    const Ensemble& ensemble = ensembles_.front();
    double sum = 0;
    for (Index k = 0; k < count(ensemble.voices) && controls_.level != Level::raw; ++k) {
        const double root_hz = ensemble.model ? ensemble.model->loops[k].freq_hz : own_hz_;
        const LoopGains gains =
            loop_gains(ensemble.voices[k].spec(), root_hz * std::exp2(noted_semitones_ / 12), rate_hz_);
        sum += controls_.level == Level::peak ? gains.peak : gains.noise_power * (comb_.target() > 0 ? 0.5 : 1);
    }
    const double gain = sum > 0 ? 1 / (controls_.level == Level::peak ? sum : std::sqrt(sum)) : 1;
    input_gain_.go_to(gain, awake_ ? static_cast<Index>(0.005 * rate_hz_) : 0);
}

void RingingLoops::clear() noexcept {
    for (Ensemble& ensemble : ensembles_) {
        ensemble.level.finish();
        for (LoopVoice& voice : ensemble.voices)
            voice.clear();
    }
    for (Ramp* ramp : {&gain_, &input_gain_, &position_, &comb_})
        ramp->finish();
    mallet_.clear();
    history_.clear();
    pitch_.settle();
    input_dc_ = output_dc_ = input_peak_ = 0;
    unsettled_samples_ = 0;
    awake_ = false;
}

std::string RingingLoops::describe() const {
    if (const ModelPtr& model = ensembles_.front().model)
        return modal::describe(*model);
    const double asked_hz = tuned_by_signal_               ? std::exp2(held_semitones_ / 12)
                            : controls_.fundamental_hz > 0 ? controls_.fundamental_hz
                                                           : own_hz_;
    std::string text = words(std::min(asked_hz, highest_loop_pitch * rate_hz_), " Hz, ");
    text += spec_.filter ? "own filter" : words("T60 ", 1000 * spec_.decay.t60_s, " ms");
    if (!spec_.filter && spec_.decay.high_hz > 0)
        text += words(" and ", 1000 * spec_.decay.high_t60_s, " ms at ", spec_.decay.high_hz, " Hz");
    return words(text, ", stiffness ", spec_.stiffness, spec_.odd ? ", odd partials" : "");
}

double RingingLoops::hear_pitch(double freq_hz) noexcept {
    if (freq_hz == signal_hz_)
        return held_semitones_;
    signal_hz_ = last_signal_hz_ = freq_hz;
    overruled_hz_ = freq_hz == overruled_hz_ ? freq_hz : 0;
    const bool valid = freq_hz >= lowest_loop_hz && freq_hz < infinity && freq_hz != overruled_hz_;
    tuned_by_signal_ = valid || (tuned_by_signal_ && !(ensembles_.front().model && freq_hz == 0));
    if (valid || !tuned_by_signal_)
        held_semitones_ = to_semitones(valid                          ? freq_hz
                                       : controls_.fundamental_hz > 0 ? controls_.fundamental_hz
                                                                      : own_hz());
    return held_semitones_;
}

void RingingLoops::excite(Chunk& signal, Index samples, const LoopVoice& voice, double freq_hz, bool plain) noexcept {
    // A string is alike from both ends, and the nearer one gives the truer echo. A tube with one closed end is not.
    const double pass_samples = voice.pass_samples(freq_hz);
    const auto echo_samples = [&](double x) { return (voice.odd() ? x : std::min(x, 1 - x)) * pass_samples; };
    const double decay = plain && !spec_.filter
                             ? (ln_1000 / spec_.decay.t60_s * voice.spec().damping + controls_.damper_per_s) / rate_hz_
                             : 0;
    const double left = comb_.target() > 0 ? std::exp(-decay * echo_samples(position_.value())) : 0;
    for (Index n = 0; n < samples && comb_.target() > 0; ++n) {
        // Half the wave reaches the end inverted, and later by twice the distance: sin(n pi x) for partial n.
        const double echo =
            read_back([&](Index k) { return history_.at(0, k)[n]; }, echo_samples(position_.value(n)), 0);
        signal(n) -= comb_.value(n) * (signal(n) + left * echo) / 2;
    }
    if (plain)
        remove_dc(signal, samples, freq_hz / rate_hz_, input_dc_);
}

void RingingLoops::process(Index samples, double peak) noexcept {
    const bool steady = semitones_(0) == semitones_(samples - 1);
    if (note_pitch(pitch_.goal(semitones_(0)) - to_semitones(own_hz()), steady) &&
        (controls_.track > 0 || controls_.level != Level::raw))
        changed();
    follow_level(samples);
    awake_ = true;
    unsettled_samples_ = std::max<Index>(0, unsettled_samples_ - samples);
    input_peak_ = std::max(input_peak_ * 0.999, peak * input_gain_.target());
    scale(in_.data(), samples, input_gain_);
    mallet_.play(in_, samples);
    const bool fed = !is_silent(in_.data(), samples);
    const bool driven = fed || quiet_samples_ < history_.reach() || input_dc_ != 0;
    quiet_samples_ = fed ? 0 : quiet_samples_ + samples;
    if (history_.reach() > 0)
        history_.push(in_, samples);
    const Pitch& pitch = pitch_.follow(semitones_, samples, ramp_samples());
    out_.setZero();
    bool ringing = false;
    for (Ensemble& ensemble : ensembles_) {
        const bool newest = &ensemble == &ensembles_.front();
        for (Index k = 0; k < count(ensemble.voices) && ensemble.level.value() > 0; ++k) {
            LoopVoice& voice = ensemble.voices[k];
            const double scale = ensemble.model ? ensemble.model->loops[k].freq_hz / ensemble.fundamental_hz : 1;
            Chunk signal = newest ? in_.col(0) : Chunk(Chunk::Zero());
            if (driven && newest)
                excite(signal, samples, voice, scale * pitch.ratios(0), !ensemble.model);
            // One that fades out keeps its pitch, whatever the new one's is.
            if (newest)
                ensemble.last_hz = pitch.ratios(samples - 1);
            voice.process(signal, samples, driven && newest, newest ? scale : scale * ensemble.last_hz,
                          newest ? pitch : unmoved_, ramp_samples());
            for (Index n = 0; n < samples && !newest; ++n)
                signal(n) *= ensemble.level.value(n);
            out_.head(samples) += signal.head(samples);
            ringing = ringing || voice.ringing();
        }
        ensemble.level.advance(samples);
    }
    // A loop that is lossless at 0 Hz keeps whatever gets there. A model's loops get nothing there.
    const bool plain = !ensembles_.front().model;
    if (plain || output_dc_ != 0)
        remove_dc(out_, samples, pitch.ratios(0) / rate_hz_, output_dc_);
    if (!plain || std::abs(input_dc_) < died_away * input_peak_)
        input_dc_ = 0;
    if (!ringing && !(std::abs(output_dc_) > died_away * input_peak_))
        output_dc_ = 0;
    scale(out_.data(), samples, gain_);
    for (Ramp* ramp : {&gain_, &input_gain_, &position_, &comb_})
        ramp->advance(samples);
    if (!ringing && !driven && output_dc_ == 0 && !mallet_.busy())
        clear();
}

} // namespace modal
