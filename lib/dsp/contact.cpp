#include "contact.hpp"

#include "parts/steering.hpp"

namespace modal {

Contact::Contact(ContactKind kind, Index outputs, const Kernel& kernel)
    : kernel_(&kernel), body_(outputs, kernel, std::make_shared<Commons>(kernel)) {
    ContactSettings settings;
    settings.kind = kind;
    body_.set_contact(settings);
    controls_.even = true;
    controls_.track = 0.5;
    controls_.limit = 1;
    controls_.mallet_s = mallet_width_s(0.6);
    body_.set_controls(controls_);
}

void Contact::prepare(double rate_hz) {
    require_rate(rate_hz);
    if (model() && rate_hz != rate_hz_)
        body_.load(prepare_model(model(), rate_hz));
    rate_hz_ = rate_hz;
}

void Contact::set_model(ModelPtr model) {
    body_.load(prepare_model(std::move(model), rate_hz_));
}

void Contact::set_tilt(double db_per_octave) {
    change(controls_.tilt_db_per_octave, require_tilt(db_per_octave));
}

void Contact::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (input == 0)
        queue_strike(amplitude, 0, delay_samples);
}

void Contact::clear() noexcept {
    body_.clear();
    rest();
}

template <class Sample>
void Contact::process_as(const Sample* const* in, Sample* const* out, Index samples) noexcept {
    const FlushDenormals flush;
    const Index outputs = body_.output().cols();
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        launch_strikes([&](const Strike& strike) { body_.strike(strike); });
        const double peak = take(*kernel_, in[0] + start, body_.input().data(), length);
        for (const Index control : {1, 2})
            take(*kernel_, in[control] + start, &body_.input()(0, control), length);
        body_.process(length, peak, read_transposition(in[3] + start, length, semitones_));
        limit(body_.output(), length);
        for (Index o = 0; o < outputs; ++o)
            give(*kernel_, &body_.output()(0, o), out[o] + start, length);
        give(*kernel_, body_.force().data(), out[outputs] + start, length);
    }
}

void Contact::process(const float* const* in, float* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

void Contact::process(const double* const* in, double* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

} // namespace modal
