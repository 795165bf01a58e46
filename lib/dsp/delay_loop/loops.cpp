#include "loops.hpp"

#include "../../model/sampling.hpp"
#include "../levels/loudness.hpp"
#include "gains.hpp"

namespace modal {
namespace {

/// The corner of the DC blockers at the input and the output, as a fraction of the fundamental.
constexpr double dc_corner = 1.0 / 40;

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

double samples_in_period(double semitones, double rate_hz) {
    return rate_hz / std::max(std::exp2(semitones / 12), lowest_loop_hz);
}

double to_semitones(double freq_hz) {
    return 12 * std::log2(freq_hz);
}

} // namespace

Ensemble::Ensemble(ModelPtr own, double own_rate_hz, const Kernel& kernel)
    : model(std::move(own)), rate_hz(own_rate_hz) {
    if (!model) {
        voices.emplace_back(LoopSpec(), rate_hz, kernel);
        return;
    }
    for (const Loop& row : model->loops)
        voices.emplace_back(LoopSpec{row.odd, row.stiffness, {}, {}, &row}, rate_hz, kernel);
    fundamental_hz = modal::fundamental_hz(*model);
}

RingingLoops::RingingLoops(const Kernel& kernel, RingingLoops* trial)
    : Sounding(kernel), trial_(trial), held_semitones_(to_semitones(own_hz_)) {}

void RingingLoops::start(EnsemblePtr plain, EnsemblePtr rows) noexcept {
    plain_ = std::move(plain);
    plain_->voices[0].set_spec(spec_);
    rate_hz_ = plain_->rate_hz;
    fade_to(rows ? std::move(rows) : plain_);
}

void RingingLoops::swap_in(EnsemblePtr rows) noexcept {
    if (rows == ensembles_.newest())
        return;
    ensembles_.drop_old([&](const auto& old) { return old.part == rows; });
    std::vector<LoopVoice>& before = ensembles_.newest()->voices;
    for (Index k = 0; k < count(rows->voices); ++k) {
        rows->voices[k].clear();
        if (k < count(before))
            rows->voices[k].take_over(before[k]);
    }
    fade_to(std::move(rows));
}

void RingingLoops::fade_to(EnsemblePtr ensemble) noexcept {
    ensembles_.push(std::move(ensemble), ramp_samples());
    signal_hz_ = -1; // Has the next value read anew
    own_peak_ = 0;
    changed();
}

void RingingLoops::set_spec(const LoopSpec& spec) noexcept {
    spec_ = spec;
    plain_->voices[0].set_spec(spec);
    swap_in(plain_);
    own_peak_ = 0;
    changed();
}

void RingingLoops::changed() noexcept {
    for (LoopVoice& voice : ensembles_.newest()->voices) {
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
    return newest().fundamental_hz > 0 ? newest().fundamental_hz : own_hz_;
}

void RingingLoops::set_freq_hz(double freq_hz) noexcept {
    own_hz_ = freq_hz;
    tuned_by_signal_ = false;
    signal_hz_ = -1;
    set_spec(spec_);
}

void RingingLoops::set_position(double position) noexcept {
    wanted_position_ = position;
    if (hold_position())
        return;
    position_.go_to(position, comb_.value() > 0 ? ramp_samples() : 0);
    comb_.go_to(1, ramp_samples());
    level_stale_ = true;
    own_peak_ = 0;
}

void RingingLoops::release_position() noexcept {
    if (std::exchange(holds_position_, false))
        set_position(wanted_position_);
}

bool RingingLoops::gliding(double semitones) const noexcept {
    return awake_ && (unsettled_samples_ > 0 || gain_.moving() || pitch_.glides_to(semitones));
}

void RingingLoops::strike(const Strike& strike) noexcept {
    mallet_.strike(strike);
}

Pulse RingingLoops::aim(const Strike& strike) noexcept {
    const double semitones = semitones_(strike.delay_samples);
    const double amplitude =
        strike.amplitude * (strike.even != Even::off ? trial_->evening_gain(controls_, strike, semitones) : 1);
    input_peak_ = std::max(input_peak_, std::abs(amplitude));
    position_.finish();
    comb_.finish();
    // A plain loop's partials share one pulse, which must keep its area for them to keep their level.
    return {amplitude * (newest().model ? 1 : rate_hz_ / reference_rate_hz),
            mallet_samples(strike.mallet_s, pitch_.goal(semitones) - to_semitones(own_hz()))};
}

double RingingLoops::evening_gain(Controls controls, const Strike& strike, double semitones) noexcept {
    const bool by_loudness = strike.even == Even::loudness;
    if (own_peak_ == 0 || (by_loudness && own_loudness_ == 0)) {
        set_controls({});
        own_peak_ = peak_of(0, to_semitones(own_hz()));
        own_loudness_ = by_loudness ? loudness_of(0, to_semitones(own_hz())) : 0;
    }
    controls.gain = 1;
    controls.level = Level::raw;
    set_controls(controls);
    const double peak = peak_of(strike.mallet_s, semitones);
    const double gain = peak > 1e-7 * own_peak_ ? own_peak_ / peak : 1;
    const double loudness = by_loudness ? loudness_of(strike.mallet_s, semitones) : 0;
    return loudness > 0 && own_loudness_ > 0 ? std::min(own_loudness_ / loudness, most_loudness_boost * gain) : gain;
}

bool RingingLoops::branch_off(RingingLoops& main, double semitones) noexcept {
    // The strike before has had the same past as the rest, for as long as it has rung.
    if (gliding(semitones) && !mallet_.waits())
        main.absorb(*this);
    arrived_samples_ = 0;
    return true;
}

void RingingLoops::rejoin(RingingLoops& main, Index samples) noexcept {
    const double semitones = semitones_(samples - 1);
    hear_pitch(std::exp2(semitones / 12));
    arrived_samples_ = main.gliding(semitones) ? 0 : arrived_samples_ + samples;
    // The lines must have had the same pitch for as far back as the filters look.
    const double period_samples = samples_in_period(semitones + controls_.semitones, rate_hz_);
    if (awake_ && static_cast<double>(arrived_samples_) > 4 * period_samples + 512 && !still_fed())
        main.absorb(*this);
}

double RingingLoops::peak_of(double mallet_s, double semitones) noexcept {
    // The waves of a nearly harmonic row do not grow after the first few.
    const double period_samples = samples_in_period(pitch_.goal(semitones), rate_hz_);
    const double width_samples = mallet_samples(mallet_s, pitch_.goal(semitones) - to_semitones(own_hz()));
    const auto samples = static_cast<Index>(std::min(width_samples + 3 * period_samples + 256, 16384.0));
    strike({1, 0, 0, mallet_s});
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

double RingingLoops::loudness_of(double mallet_s, double semitones) noexcept {
    // The first few stretches of whole periods are rendered, and the rest is extrapolated from their decay.
    constexpr Index stretches = 4;
    const double period_samples = samples_in_period(pitch_.goal(semitones), rate_hz_);
    const auto stretch =
        static_cast<Index>(std::min(period_samples * std::ceil(0.01 * rate_hz_ / period_samples), 4096.0));
    strike({1, 0, 0, mallet_s});
    semitones_.setConstant(semitones);
    AWeighting weighted(rate_hz_);
    std::array<double, stretches + 1> energies{};
    for (Index start = 0; start < stretches * stretch; start += chunk_samples) {
        in_.setZero();
        process(chunk_samples, 0);
        for (Index n = 0; n < chunk_samples; ++n)
            energies[std::min(stretches, (start + n) / stretch)] += std::pow(weighted(out_(n, 0)), 2);
    }
    clear();
    // The upper partials die first, so the fall slows down.
    const double last = energies[stretches - 1];
    const double power = std::max(0.0, std::log((energies[1] + 1e-300) / (last + 1e-300)) / std::log(3.5 / 1.5));
    double energy = energies[0] + energies[1] + energies[2];
    for (Index k = stretches - 1; static_cast<double>(k * stretch) < loudness_window_s * rate_hz_; ++k)
        energy += last * std::pow((static_cast<double>(k) + 0.5) / 3.5, -power);
    return std::sqrt(energy);
}

bool RingingLoops::still_fed() const noexcept {
    const std::vector<LoopVoice>& voices = newest().voices;
    const double period_samples = samples_in_period(pitch_.goal(held_semitones_), rate_hz_);
    return struck() || (has_comb() && static_cast<double>(quiet_samples_) < period_samples) ||
           std::any_of(voices.begin(), voices.end(), [](const LoopVoice& voice) { return voice.excited(); });
}

void RingingLoops::absorb(RingingLoops& other) noexcept {
    std::vector<LoopVoice>& voices = ensembles_.newest()->voices;
    std::vector<LoopVoice>& more = other.ensembles_.newest()->voices;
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
    const Ensemble& ensemble = newest();
    double sum = 0;
    for (Index k = 0; k < count(ensemble.voices) && controls_.level != Level::raw; ++k) {
        const double root_hz = ensemble.model ? ensemble.model->loops[k].freq_hz : own_hz_;
        const LoopGains gains =
            loop_gains(ensemble.voices[k].spec(), root_hz * std::exp2(noted_semitones_ / 12), rate_hz_);
        sum += controls_.level == Level::peak ? gains.peak : gains.noise_power * (has_comb() ? 0.5 : 1);
    }
    open_input(sum > 0 ? 1 / (controls_.level == Level::peak ? sum : std::sqrt(sum)) : 1);
}

void RingingLoops::clear() noexcept {
    ensembles_.finish();
    for (LoopVoice& voice : ensembles_.newest()->voices)
        voice.clear();
    for (Ramp* ramp : {&gain_, &input_gain_, &position_, &comb_})
        ramp->finish();
    mallet_.clear();
    if (has_comb())
        history_.clear();
    pitch_.settle();
    input_dc_ = output_dc_ = input_peak_ = 0;
    unsettled_samples_ = 0;
    awake_ = false;
    release_position();
}

std::string RingingLoops::describe() const {
    if (const ModelPtr& model = newest().model)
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
    tuned_by_signal_ = valid || (tuned_by_signal_ && !(newest().model && freq_hz == 0));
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
    const double left = has_comb() ? std::exp(-decay * echo_samples(position_.value())) : 0;
    for (Index n = 0; n < samples && has_comb(); ++n) {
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
    mallet_.aim(samples, [&](const Strike& strike) { return aim(strike); });
    awake_ = true;
    unsettled_samples_ = std::max<Index>(0, unsettled_samples_ - samples);
    input_peak_ = std::max(input_peak_ * 0.999, peak * input_gain_.target());
    scale(in_.data(), samples, input_gain_);
    mallet_.play(in_, samples);
    const bool fed = !is_silent(in_.data(), samples);
    const bool driven = fed || (has_comb() && quiet_samples_ < history_.reach()) || input_dc_ != 0;
    quiet_samples_ = fed ? 0 : quiet_samples_ + samples;
    if (has_comb())
        history_.push(in_, samples);
    const Pitch& pitch = pitch_.follow(semitones_, samples, ramp_samples());
    out_.setZero();
    bool ringing = false;
    for (const auto& [part, level] : ensembles_) {
        Ensemble& ensemble = *part;
        const bool newest = part == ensembles_.newest();
        for (Index k = 0; k < count(ensemble.voices); ++k) {
            LoopVoice& voice = ensemble.voices[k];
            const double scale = ensemble.model ? ensemble.model->loops[k].freq_hz / ensemble.fundamental_hz : 1;
            Chunk signal = newest ? in_.col(0) : Chunk(Chunk::Zero());
            if (driven && newest)
                excite(signal, samples, voice, scale * pitch.ratios(0), !ensemble.model);
            // A model that is fading out keeps its pitch, whatever the new model's is.
            if (newest)
                ensemble.last_hz = pitch.ratios(samples - 1);
            voice.process(signal, samples, driven && newest, newest ? scale : scale * ensemble.last_hz,
                          newest ? pitch : unmoved_, ramp_samples());
            for (Index n = 0; n < samples && !newest; ++n)
                signal(n) *= level.value(n);
            out_.head(samples) += signal.head(samples);
            ringing = ringing || voice.ringing();
        }
    }
    if (ensembles_.size() > 1)
        ensembles_.advance(samples);
    // A loop that is lossless at 0 Hz keeps whatever gets there. A model's loops get nothing there.
    const bool plain = !newest().model;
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
    else if (holds_position_ && !still_fed())
        release_position();
}

} // namespace modal
