#include "../bank.hpp"

namespace modal {

Bank::Bank(Index inputs, Index outputs, const Kernel& kernel)
    : Bank(inputs, outputs, kernel, std::make_shared<Commons>(kernel)) {}

Bank::Bank(Index inputs, Index outputs, const Kernel& kernel, const std::shared_ptr<Commons>& commons)
    : kernel_(&kernel), main_(inputs, outputs, kernel, commons), fresh_(inputs, outputs, kernel, commons) {}

void Bank::load(const Ready& ready, bool glides) {
    const PreparedPtr& model = ready.model;
    const bool small = model->slices.empty(); // A second copy of a large one could cost a dropout
    if (!small && fresh_.awake())
        main_.absorb(fresh_);
    main_.load(model, glides, ready.slices);
    if (!std::exchange(has_fresh_, false) || !small)
        fresh_.clear();
    if (small)
        fresh_.load(model, glides);
    has_fresh_ = small;
}

void Bank::prepare(double rate_hz) {
    require_rate(rate_hz);
    if (model() && rate_hz != rate_hz_)
        load({prepare_model(model(), rate_hz), nullptr}, false);
    rate_hz_ = rate_hz;
}

void Bank::set_model(ModelPtr model) {
    swap_in(prepare_model(std::move(model), rate_hz_));
}

void Bank::swap_in(PreparedPtr model) {
    if (!model || model->sampled.rate_hz != rate_hz_)
        model = prepare_model(model ? model->model : nullptr, rate_hz_);
    load({std::move(model), nullptr}, true);
}

std::function<Bank::Ready()> Bank::preparer(ModelPtr model) const {
    return [model = std::move(model), rate_hz = rate_hz_, slicer = main_.slicer()] {
        const PreparedPtr prepared = prepare_model(model, rate_hz);
        return Ready{prepared, slicer(prepared)};
    };
}

void Bank::take_ready(const Ready& ready) {
    if (ready.model && ready.model->sampled.rate_hz == rate_hz_)
        load(ready, true);
    else
        swap_in(ready.model);
}

void Bank::follow_controls() noexcept {
    main_.set_controls(controls_);
    Controls only_struck = controls_;
    only_struck.level = Level::raw;
    fresh_.set_controls(only_struck);
}

void Bank::set_position(Side side, std::optional<Index> port, Position position) {
    main_.set_position(side, port, position);
    fresh_.set_position(side, port, position);
}

void Bank::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (model() && input >= 0 && input < inputs())
        queue_strike(amplitude, input, delay_samples);
}

void Bank::launch(const Strike& strike, double semitones) noexcept {
    // A new note should not slide in from a tail that it will drown.
    if (main_.drowned_by(strike.amplitude))
        main_.settle();
    if (!has_fresh_ || !main_.gliding(semitones)) {
        main_.strike(strike, semitones);
        return;
    }
    // Only a strike that came within the last ramp can still be there. It jumps, under the new one.
    if (fresh_.gliding(semitones))
        fresh_.settle();
    fresh_.strike(strike, semitones);
    fresh_samples_ = 0;
}

void Bank::clear() noexcept {
    main_.clear();
    fresh_.clear();
    rest();
}

void Bank::add_fresh(Index samples, Transposition semitones) noexcept {
    fresh_.process(samples, 0, semitones);
    main_.output().topRows(samples) += fresh_.output().topRows(samples);
    fresh_samples_ += samples;
    // Under a stream of changes both glide for ever, but soon in step.
    const bool in_step = static_cast<double>(fresh_samples_) > 6 * controls_.ramp_s * rate_hz_;
    const double last = semitones.all != nullptr ? (*semitones.all)(samples - 1) : semitones.first;
    if (fresh_.awake() && (in_step || (!main_.gliding(last) && !fresh_.gliding(last))))
        main_.absorb(fresh_);
}

template <class Sample>
void Bank::process_as(const Sample* const* in, const Sample* semitones, Sample* const* out, Index samples) noexcept {
    const auto semitones_at = [&](Index n) {
        return semitones != nullptr && samples > 0 ? semitones[std::clamp<Index>(n, 0, samples - 1)] : 0;
    };
    const auto has_signal = [&](const Sample* signal) { return !is_silent(signal, samples); };
    if (!model() || !(sounding() || has_strikes() || main_.struck() || std::any_of(in, in + inputs(), has_signal))) {
        main_.idle(semitones_at(0));
        rest();
        for (Index o = 0; o < outputs(); ++o)
            std::fill_n(out[o], samples, 0);
        return;
    }
    const FlushDenormals flush;
    launch_strikes([&](const Strike& strike) { launch(strike, semitones_at(strike.delay_samples)); });
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        double peak = 0;
        for (Index i = 0; i < inputs(); ++i)
            peak = std::max(peak, take(*kernel_, in[i] + start, &main_.input()(0, i), length));
        const Transposition control =
            read_transposition(semitones != nullptr ? semitones + start : nullptr, length, semitones_);
        main_.process(length, peak, control);
        if (fresh_.awake() || fresh_.struck())
            add_fresh(length, control);
        limit(main_.output(), length);
        for (Index o = 0; o < outputs(); ++o)
            give(*kernel_, &main_.output()(0, o), out[o] + start, length);
    }
}

void Bank::process(const float* const* in, const float* semitones, float* const* out, Index samples) noexcept {
    process_as(in, semitones, out, samples);
}

void Bank::process(const double* const* in, const double* semitones, double* const* out, Index samples) noexcept {
    process_as(in, semitones, out, samples);
}

} // namespace modal
