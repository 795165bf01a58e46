#include "../delay_loop.hpp"

namespace modal {

DelayLoop::DelayLoop(const Kernel& kernel) : kernel_(&kernel), main_(kernel), fresh_(kernel), trial_(kernel) {}

template <class Change>
void DelayLoop::change_all(const Change& change) {
    for (RingingLoops* loops : {&main_, &fresh_, &trial_})
        change(*loops);
    own_peak_ = 0;
}

void DelayLoop::prepare(double rate_hz) {
    change_all([&](RingingLoops& loops) { loops.prepare(rate_hz); });
    rate_hz_ = rate_hz;
}

void DelayLoop::set_freq_hz(double freq_hz) {
    change_all([&](RingingLoops& loops) { loops.set_freq_hz(freq_hz); });
}

void DelayLoop::set_decay(const DecayTimes& decay) {
    change_all([&](RingingLoops& loops) { loops.set_decay(decay); });
}

void DelayLoop::set_odd(bool odd) {
    change_all([&](RingingLoops& loops) { loops.set_odd(odd); });
}

void DelayLoop::set_stiffness(double stiffness) {
    change_all([&](RingingLoops& loops) { loops.set_stiffness(stiffness); });
}

void DelayLoop::set_filter(const Biquad& filter) {
    change_all([&](RingingLoops& loops) { loops.set_filter(filter); });
}

void DelayLoop::set_position(double position) {
    change_all([&](RingingLoops& loops) { loops.set_position(position); });
}

void DelayLoop::set_model(ModelPtr model) {
    change_all([model = std::move(model)](RingingLoops& loops) { loops.set_model(model); });
}

void DelayLoop::overrule_freq_hz(double freq_hz) {
    set_fundamental_hz(freq_hz);
    main_.overrule_signal();
}

void DelayLoop::follow_controls() noexcept {
    main_.set_controls(controls_);
    Controls only_struck = controls_;
    only_struck.level = Level::raw;
    fresh_.set_controls(only_struck);
}

void DelayLoop::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (input == 0)
        queue_strike(amplitude, 0, delay_samples);
}

void DelayLoop::clear() noexcept {
    main_.clear();
    fresh_.clear();
    rest();
}

double DelayLoop::evening_gain(const Strike& strike, double semitones) noexcept {
    if (own_peak_ == 0) {
        trial_.set_controls({});
        own_peak_ = trial_.peak_of({}, 12 * std::log2(trial_.own_hz()));
    }
    Controls controls = controls_;
    controls.gain = 1;
    controls.level = Level::raw;
    trial_.set_controls(controls);
    const double peak = trial_.peak_of(strike, semitones);
    return peak > 1e-7 * own_peak_ ? own_peak_ / peak : 1;
}

void DelayLoop::launch(Strike strike, double semitones) noexcept {
    if (controls_.even)
        strike.amplitude *= evening_gain(strike, semitones);
    if (!main_.gliding(semitones)) {
        main_.strike(strike, semitones);
        return;
    }
    // The strike before has had the same past as the rest, for as long as it has rung.
    if (fresh_.gliding(semitones))
        main_.absorb(fresh_);
    fresh_.strike(strike, semitones);
    arrived_samples_ = 0;
}

void DelayLoop::add_fresh(Index samples) noexcept {
    fresh_.semitones() = main_.semitones();
    std::fill_n(fresh_.input(), samples, 0);
    fresh_.process(samples, 0);
    out_.col(0).head(samples) += fresh_.output().head(samples);
    const double semitones = main_.semitones()(samples - 1);
    fresh_.hear_pitch(std::exp2(semitones / 12));
    arrived_samples_ = main_.gliding(semitones) ? 0 : arrived_samples_ + samples;
    // The lines must have had the same pitch for as far back as the filters look.
    const double period_samples =
        rate_hz_ / std::max(std::exp2((semitones + controls_.semitones) / 12), lowest_loop_hz);
    if (fresh_.awake() && static_cast<double>(arrived_samples_) > 4 * period_samples + 512 && !fresh_.still_fed())
        main_.absorb(fresh_);
}

template <class Sample>
void DelayLoop::process_as(const Sample* in, const Sample* freq_hz, Sample* out, Index samples) noexcept {
    const auto pitch_at = [&](Index n) {
        return main_.hear_pitch(freq_hz != nullptr && samples > 0 ? freq_hz[std::clamp<Index>(n, 0, samples - 1)] : 0);
    };
    if (!sounding() && !has_strikes() && !main_.struck() && is_silent(in, samples)) {
        pitch_at(samples);
        rest();
        std::fill_n(out, samples, 0);
        return;
    }
    const FlushDenormals flush;
    launch_strikes([&](const Strike& strike) { launch(strike, pitch_at(strike.delay_samples)); });
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        const double peak = take(*kernel_, in + start, main_.input(), length);
        if (freq_hz == nullptr || std::memcmp(freq_hz + start, freq_hz + start + 1, (length - 1) * sizeof(Sample)) == 0)
            main_.semitones().setConstant(pitch_at(start));
        else
            for (Index n = 0; n < length; ++n)
                main_.semitones()(n) = pitch_at(start + n);
        main_.process(length, peak);
        out_.col(0).head(length) = main_.output().head(length);
        if (fresh_.awake() || fresh_.struck())
            add_fresh(length);
        limit(out_, length);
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
