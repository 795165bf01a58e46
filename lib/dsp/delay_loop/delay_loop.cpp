#include "../delay_loop.hpp"

#include "../../model/sampling.hpp"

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

DelayLoop::DelayLoop(const Kernel& kernel) : kernel_(&kernel), held_semitones_(to_semitones(own_hz_)), pitch_(kernel) {
    ensembles_.push_front(make_ensemble(nullptr, rate_hz_));
}

DelayLoop::Ensemble DelayLoop::make_ensemble(ModelPtr model, double rate_hz) const {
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

void DelayLoop::prepare(double rate_hz) {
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

void DelayLoop::bring_in(Ensemble ensemble) {
    std::vector<LoopVoice>& before = ensembles_.front().voices;
    for (Index k = 0; k < std::min(count(before), count(ensemble.voices)); ++k)
        ensemble.voices[k].take_over(before[k]);
    fade_to(std::move(ensemble));
}

void DelayLoop::fade_to(Ensemble ensemble) {
    for (Ensemble& old : ensembles_)
        old.level.go_to(0, ramp_samples());
    ensembles_.push_front(std::move(ensemble));
    ensembles_.remove_if([](const Ensemble& old) { return old.level.value() == 0; });
    ensembles_.resize(std::min(ensembles_.size(), most_ensembles));
    signal_hz_ = -1; // Has the next value read anew
}

void DelayLoop::set_spec(const LoopSpec& spec) {
    spec_ = spec;
    if (ensembles_.front().model)
        bring_in(make_ensemble(nullptr, rate_hz_));
    else
        ensembles_.front().voices[0].set_spec(spec);
}

void DelayLoop::set_freq_hz(double freq_hz) {
    if (!(freq_hz >= lowest_loop_hz && freq_hz < infinity))
        fail("the frequency must be finite and at least ", lowest_loop_hz, " Hz");
    own_hz_ = freq_hz;
    tuned_by_signal_ = false;
    signal_hz_ = -1;
    set_spec(spec_);
}

void DelayLoop::set_decay(const DecayTimes& decay) {
    decay.validate();
    set_spec({spec_.odd, spec_.stiffness, decay, std::nullopt});
}

void DelayLoop::set_odd(bool odd) {
    set_spec({odd, spec_.stiffness, spec_.decay, spec_.filter});
}

void DelayLoop::set_stiffness(double stiffness) {
    if (!(stiffness >= 0 && stiffness <= 1))
        fail("the stiffness must be from 0 to 1");
    set_spec({spec_.odd, stiffness, spec_.decay, spec_.filter});
}

void DelayLoop::set_filter(const Biquad& filter) {
    set_spec({spec_.odd, spec_.stiffness, spec_.decay, require_passive(filter)});
}

void DelayLoop::set_model(ModelPtr model) {
    if (!model || (model->loops.empty() && pole_count(*model) > 0))
        fail("the model has no loops; [modal2loop] finds them, and sends them from its second outlet");
    bring_in(make_ensemble(std::move(model), rate_hz_));
}

void DelayLoop::set_position(double position) {
    if (!(position >= 0 && position <= 1))
        fail("a position must be from 0 to 1");
    history_.reach(static_cast<Index>(rate_hz_ / lowest_loop_hz) + 8);
    position_.go_to(position, comb_.value() > 0 ? ramp_samples() : 0);
    comb_.go_to(1, ramp_samples());
}

void DelayLoop::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (input != 0 || !(std::abs(amplitude) < 1e30))
        return;
    input_peak_ = std::max(input_peak_, std::abs(amplitude));
    position_.finish();
    comb_.finish();
    // A plain loop's partials share one pulse, which must keep its area for them to keep their level.
    mallet_.strike(amplitude * (ensembles_.front().model ? 1 : rate_hz_ / reference_rate_hz), 0, delay_samples,
                   rate_hz_);
}

void DelayLoop::clear() noexcept {
    for (Ensemble& ensemble : ensembles_) {
        ensemble.level.finish();
        for (LoopVoice& voice : ensemble.voices)
            voice.clear();
    }
    for (Ramp* ramp : {&gain_, &position_, &comb_})
        ramp->finish();
    mallet_.clear();
    history_.clear();
    pitch_.settle();
    input_dc_ = output_dc_ = input_peak_ = 0;
    awake_ = false;
}

std::string DelayLoop::describe() const {
    if (const ModelPtr& model = ensembles_.front().model)
        return modal::describe(*model);
    const double asked_hz = tuned_by_signal_ ? std::exp2(held_semitones_ / 12) : own_hz_;
    std::string text = words(std::min(asked_hz, highest_loop_pitch * rate_hz_), " Hz, ");
    text += spec_.filter ? "own filter" : words("T60 ", 1000 * spec_.decay.t60_s, " ms");
    if (!spec_.filter && spec_.decay.high_hz > 0)
        text += words(" and ", 1000 * spec_.decay.high_t60_s, " ms at ", spec_.decay.high_hz, " Hz");
    return words(text, ", stiffness ", spec_.stiffness, spec_.odd ? ", odd partials" : "");
}

template <class Sample>
void DelayLoop::read_pitch(const Sample* freq_hz, Index samples) noexcept {
    const Ensemble& newest = ensembles_.front();
    for (Index n = 0; n < samples; ++n) {
        if (const double value = freq_hz != nullptr ? freq_hz[n] : 0; value != signal_hz_) {
            signal_hz_ = value;
            const bool valid = value >= lowest_loop_hz && value < infinity;
            tuned_by_signal_ = valid || (tuned_by_signal_ && !(newest.model && value == 0));
            if (valid || !tuned_by_signal_)
                held_semitones_ = to_semitones(valid                       ? value
                                               : newest.fundamental_hz > 0 ? newest.fundamental_hz
                                                                           : own_hz_);
        }
        semitones_(n) = held_semitones_;
    }
}

void DelayLoop::excite(Chunk& signal, Index samples, const LoopVoice& voice, double freq_hz, bool plain) noexcept {
    // A string is alike from both ends, and the nearer one gives the truer echo. A tube with one closed end is not.
    const double pass_samples = voice.pass_samples(freq_hz);
    const auto echo_samples = [&](double x) { return (voice.odd() ? x : std::min(x, 1 - x)) * pass_samples; };
    const double decay = plain && !spec_.filter ? ln_1000 / (spec_.decay.t60_s * rate_hz_) : 0;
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

void DelayLoop::process_chunk(Index samples) noexcept {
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
    apply_gain(out_.data(), samples);
    for (Ramp* ramp : {&gain_, &position_, &comb_})
        ramp->advance(samples);
    if (!ringing && !driven && output_dc_ == 0 && !mallet_.busy())
        clear();
}

template <class Sample>
void DelayLoop::process_as(const Sample* in, const Sample* freq_hz, Sample* out, Index samples) noexcept {
    if (!awake_ && !mallet_.busy() && is_silent(in, samples)) {
        read_pitch(freq_hz != nullptr && samples > 0 ? freq_hz + samples - 1 : nullptr, 1);
        std::fill_n(out, samples, 0);
        return;
    }
    const FlushDenormals flush;
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        input_peak_ = std::max(input_peak_ * 0.999, take(*kernel_, in + start, in_.data(), length));
        read_pitch(freq_hz != nullptr ? freq_hz + start : nullptr, length);
        awake_ = true;
        process_chunk(length);
        give(*kernel_, out_.data(), out + start, length);
    }
}

void DelayLoop::process(const float* in, const float* freq_hz, float* out, Index samples) noexcept {
    process_as(in, freq_hz, out, samples);
}

void DelayLoop::process(const double* in, const double* freq_hz, double* out, Index samples) noexcept {
    process_as(in, freq_hz, out, samples);
}

} // namespace modal
