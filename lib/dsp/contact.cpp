#include "contact.hpp"

namespace modal {

Contact::Contact(ContactKind kind, Index outputs, const Kernel& kernel)
    : ModePlayer({0, false, most_contacts}, 1, outputs, kernel) {
    contact_.kind = given_contact_.kind = kind;
    controls_ = keyboard_controls();
    controls_.mallet_s = mallet_width_s(0.6);
    body_.set_controls(controls_);
}

void Contact::set_contact(const ContactSettings& settings) {
    validate(settings);
    post_contact(settings);
}

void Contact::follow_instrument() noexcept {
    if (const ZonePtr zone = zone_of())
        body_.load(zone, &contact_);
}

void Contact::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (model() && input == 0)
        post_strike(amplitude, 0, delay_samples);
}

template <class Sample>
void Contact::process_as(const Sample* const* in, Sample* const* out, Index samples) noexcept {
    const FlushDenormals flush;
    const Kernel& kernel = *stage_.kernel;
    const Index outputs = body_.output().cols();
    ContactSignals& signals = body_.contact_signals();
    play_events(in[3], samples);
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        const double peak = take(kernel, in[0] + start, body_.input().data(), length);
        take(kernel, in[1] + start, signals.motion.data(), length);
        take(kernel, in[2] + start, signals.pressure.data(), length);
        stage_.allow_level_work(length);
        if (body_.loaded())
            body_.process(length, peak, read_transposition(in[3] + start, length, semitones_));
        limit(body_.output(), length);
        for (Index o = 0; o < outputs; ++o)
            give(kernel, &body_.output()(0, o), out[o] + start, length);
        give(kernel, signals.force.data(), out[outputs] + start, length);
    }
}

void Contact::process(const float* const* in, float* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

void Contact::process(const double* const* in, double* const* out, Index samples) noexcept {
    process_as(in, out, samples);
}

} // namespace modal
