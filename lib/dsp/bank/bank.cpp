#include "../bank.hpp"

#include "../../model/sampling.hpp"

namespace modal {

Bank::Bank(Index inputs, Index outputs, const Kernel& kernel)
    : kernel_(&kernel), ports_(make_ports(inputs, outputs)), modes_(ports_, kernel), branch_(ports_), history_(inputs),
      pitch_(kernel), in_(Chunks::Zero(chunk_samples, inputs)), out_(Chunks::Zero(chunk_samples, outputs)) {}

void Bank::load_branch(const PreparedModel& model, Index ramp_samples) {
    if (model.branch_has_shapes())
        branch_.load(at_rate(place(*model.model, ports_), model.sampled.rate_hz), ramp_samples, model.rigid);
    else
        branch_.load(model.sampled, ramp_samples, model.rigid);
}

void Bank::load(PreparedPtr model, Index ramp_samples) {
    const Index memory = std::max(count(model->sampled.fir) - 1, model->sampled.delay_samples);
    history_.reach(memory);
    const Changeover plan = modes_.plan(*model, ramp_samples);
    load_branch(*model, ramp_samples); // The last that can throw, and the first that can be heard
    modes_.load(std::move(model), plan);
    memory_samples_ = awake_ ? std::max(memory, memory_samples_) : memory;
}

void Bank::prepare(double rate_hz) {
    require_rate(rate_hz);
    if (model() && rate_hz != rate_hz_)
        load(prepare_model(model(), rate_hz), 0);
    rate_hz_ = rate_hz;
}

void Bank::set_model(ModelPtr model) {
    swap_in(prepare_model(std::move(model), rate_hz_));
}

void Bank::swap_in(PreparedPtr model) {
    if (!model || model->sampled.rate_hz != rate_hz_)
        model = prepare_model(model ? model->model : nullptr, rate_hz_);
    load(std::move(model), ramp_samples());
    rigid_level_.go_to(rigid() ? 1 : 0, rigid() ? 0 : ramp_samples());
    retune();
}

void Bank::retune() noexcept {
    const double model_hz = playing().fundamental_hz;
    pitch_.set_offset(wanted_hz_ > 0 && model_hz > 0 ? 12 * (std::log2(wanted_hz_) - std::log2(model_hz)) : 0,
                      ramp_samples());
}

void Bank::set_fundamental_hz(double freq_hz) {
    if (!(freq_hz >= 0 && freq_hz < infinity))
        fail("the frequency must be finite and above 0, or 0 for the model's own");
    wanted_hz_ = freq_hz;
    retune();
}

void Bank::set_decay_factor(double factor) {
    if (!(factor >= 1e-30))
        fail("the decay factor multiplies every T60, and must be above 0");
    damping_.go_to(1 / std::min(factor, 1e30), ramp_samples());
}

void Bank::set_tilt(double db_per_octave) {
    if (!(std::abs(db_per_octave) <= 120))
        fail("the tilt must be from -120 to 120 dB an octave");
    ports_.tilt_db_per_octave = db_per_octave;
    modes_.touch(Side::output);
}

void Bank::set_position(Side side, std::optional<Index> port, Position position) {
    Ports::Positions& positions = ports_.on(side);
    if (!(position.x >= 0 && position.x <= 1 && position.y >= 0 && position.y <= 1))
        fail("a position must be from 0 to 1");
    if (port && (*port < 0 || *port >= count(positions)))
        fail("there is no ", side == Side::input ? "input " : "output ", *port, "; the last is ", count(positions) - 1);
    if (port)
        positions[*port] = position;
    else
        std::fill(positions.begin(), positions.end(), position);
    modes_.touch(side);
    if (playing().branch_has_shapes())
        load_branch(playing(), ramp_samples());
}

void Bank::settle() noexcept {
    modes_.settle();
    branch_.settle();
    pitch_.settle();
    damping_.finish();
    rigid_level_.finish();
    gain_.finish();
}

void Bank::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (!model() || input < 0 || input >= inputs() || !(std::abs(amplitude) < 1e30))
        return;
    // A new note should not slide in from a tail that it will drown.
    const double height = amplitude * playing().strike_height;
    if (quiet_samples_ > memory_samples_ && !branch_.ringing() && modes_.quieter_than(1e-3 * height))
        settle();
    modes_.expect_strike();
    mallet_.strike(height, input, delay_samples, rate_hz_);
}

void Bank::clear() noexcept {
    modes_.clear();
    branch_.clear();
    history_.clear();
    mallet_.clear();
    settle();
    awake_ = false;
}

void Bank::process_chunk(Index samples, double peak, const Pitch& wanted_pitch) noexcept {
    const bool untouched = rigid_level_.value() > 0;
    const Pitch& pitch = untouched ? own_pitch_ : wanted_pitch;
    const Ramp damping = untouched ? Ramp(1) : damping_;
    rigid_level_.advance(samples);
    if (mallet_.busy()) {
        mallet_.play(in_, samples);
        peak = largest(in_.topRows(samples));
    }
    const bool driven = peak > 0 || quiet_samples_ < memory_samples_;
    quiet_samples_ = peak > 0 ? 0 : quiet_samples_ + samples;
    if (!branch_.empty() || history_.reach() > 0)
        history_.push(in_, samples);
    if (const Index delay_samples = playing().sampled.delay_samples; delay_samples > 0) {
        for (Index i = 0; i < inputs(); ++i)
            std::copy_n(history_.at(i, delay_samples), samples, &in_(0, i));
        peak = largest(in_.topRows(samples));
    }
    modes_.process(in_, peak, out_, samples, pitch, damping, ramp_samples());
    if (!branch_.empty())
        branch_.process(history_, driven, out_, samples, pitch, damping.value(samples / 2));
    for (Index o = 0; o < outputs(); ++o)
        apply_gain(&out_(0, o), samples);
    gain_.advance(samples);
    damping_.advance(samples);
    if (!driven && !mallet_.busy() && !modes_.ringing() && !branch_.ringing())
        clear();
}

template <class Sample>
void Bank::process_as(const Sample* const* in, const Sample* semitones, Sample* const* out, Index samples) noexcept {
    if (!awake_) {
        awake_ = model() && (mallet_.busy() || std::any_of(in, in + inputs(), [&](const Sample* signal) {
                                 return !is_silent(signal, samples);
                             }));
        if (!awake_) {
            for (Index o = 0; o < outputs(); ++o)
                std::fill_n(out[o], samples, 0);
            return;
        }
    }
    const FlushDenormals flush;
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        double peak = 0;
        for (Index i = 0; i < inputs(); ++i)
            peak = std::max(peak, take(*kernel_, in[i] + start, &in_(0, i), length));
        // Mostly the signal is steady, and then its first value is all that need be looked at.
        const Sample none = 0;
        const Sample* const control = semitones != nullptr ? semitones + start : &none;
        const bool steady =
            semitones == nullptr || std::memcmp(control, control + 1, (length - 1) * sizeof(Sample)) == 0;
        if (!steady)
            std::copy_n(control, length, semitones_.data());
        awake_ = true;
        process_chunk(length, peak,
                      steady ? pitch_.follow(*control, length, ramp_samples())
                             : pitch_.follow(semitones_, length, ramp_samples()));
        for (Index o = 0; o < outputs(); ++o)
            give(*kernel_, &out_(0, o), out[o] + start, length);
    }
}

void Bank::process(const float* const* in, const float* semitones, float* const* out, Index samples) noexcept {
    process_as(in, semitones, out, samples);
}

void Bank::process(const double* const* in, const double* semitones, double* const* out, Index samples) noexcept {
    process_as(in, semitones, out, samples);
}

} // namespace modal
