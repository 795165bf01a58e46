#include "bank.hpp"

#include "../model/response.hpp"
#include "../model/sampling.hpp"

namespace modal {
namespace {

Ports make_ports(Index inputs, Index outputs) {
    require_ports(inputs, outputs);
    using Positions = std::vector<std::optional<Position>>;
    return {Positions(inputs), Positions(outputs)};
}

/// Whether positions change more than the gains of the modes.
bool branch_has_shapes(const Model& model) {
    return has_shapes(model) && (model.timebase != Timebase::typed || !model.blocks.empty());
}

/// The model with the ports of the player, at their positions.
Model place(const Model& model, const Ports& ports) {
    const ShapeReader reader(model.shapes);
    const auto gains = [&](Side side, const Shape& shape, const ComplexMatrix& own) {
        const auto& positions = side == Side::input ? ports.inputs : ports.outputs;
        ComplexMatrix placed = ComplexMatrix::Zero(own.rows(), count(positions));
        for (Index port = 0; port < placed.cols(); ++port)
            for (Index state = 0; state < placed.rows(); ++state) {
                const Index partner = Ports::partner(port, own.cols());
                if (const auto& position = positions[port]; position && shape.kind != ShapeKind::none)
                    placed(state, port) = reader.gain(shape, side, *position, state);
                else if (partner >= 0)
                    placed(state, port) = own(state, partner);
            }
        return placed;
    };
    Model placed = model;
    placed.input_gains.resize(model.modes(), count(ports.inputs));
    placed.output_gains.resize(model.modes(), count(ports.outputs));
    for (Index k = 0; k < model.modes(); ++k) {
        const Shape shape = model.shapes.empty() ? Shape{} : model.shapes[k];
        placed.input_gains.row(k) = gains(Side::input, shape, model.input_gains.row(k));
        placed.output_gains.row(k) = gains(Side::output, shape, model.output_gains.row(k));
    }
    for (Block& block : placed.blocks) {
        block.b = gains(Side::input, block.shape, block.b);
        block.c = gains(Side::output, block.shape, block.c.transpose()).transpose();
    }
    // The model's own taps belong to its own ports.
    placed.fir.clear();
    for (Index n = 0; n < count(model.fir); ++n)
        for (Index o = 0; o < placed.outputs(); ++o)
            for (Index i = 0; i < placed.inputs(); ++i) {
                const Index output = Ports::partner(o, model.outputs());
                const Index input = Ports::partner(i, model.inputs());
                if (output >= 0 && input >= 0 && !ports.outputs[o] && !ports.inputs[i])
                    placed.tap(n)(o, i) = model.fir[n](output, input);
            }
    for (Index o = 0; o < placed.outputs(); ++o)
        for (Index i = 0; i < placed.inputs(); ++i)
            for (Index k = 0; k < count(model.shapes) && (ports.outputs[o] || ports.inputs[i]); ++k)
                placed.tap(0)(o, i) += (model.shapes[k].direct * placed.residue(k, o, i)).real();
    return placed;
}

} // namespace

Bank::Bank(Index inputs, Index outputs, const Kernel& kernel)
    : kernel_(&kernel), ports_(make_ports(inputs, outputs)), modes_(ports_, kernel), branch_(ports_), history_(inputs),
      pitch_(kernel), in_(Chunks::Zero(chunk_samples, inputs)), out_(Chunks::Zero(chunk_samples, outputs)) {}

void Bank::load(const Model& model, double rate_hz, Index ramp_samples) {
    Model sampled = at_rate(model, rate_hz);
    const Index delay = sampled.delay_samples;
    const Index memory = std::max(count(sampled.fir) - 1, delay);
    history_.reach(memory);
    if (branch_has_shapes(model))
        branch_.load(at_rate(place(model, ports_), rate_hz), ramp_samples);
    else
        branch_.load(sampled, ramp_samples);
    modes_.load(std::move(sampled), ramp_samples, model.timebase == Timebase::typed);
    delay_samples_ = delay;
    memory_samples_ = awake_ ? std::max(memory, memory_samples_) : memory;
    strike_height_ = strike_height(model, rate_hz);
    model_hz_ = fundamental_hz(model);
}

void Bank::prepare(double rate_hz) {
    require_rate(rate_hz);
    if (model_ && rate_hz != rate_hz_)
        load(*model_, rate_hz, 0);
    rate_hz_ = rate_hz;
}

void Bank::set_model(ModelPtr model) {
    if (!model)
        fail("there is no model to play");
    if (!model->loops.empty())
        model = share(with_loops_as_modes(*model));
    const bool rigid = is_rigid(*model);
    const double tilt = std::exchange(ports_.tilt_db_per_octave, rigid ? 0 : tilt_db_per_octave_);
    try {
        load(*model, rate_hz_, ramp_samples());
    } catch (...) {
        ports_.tilt_db_per_octave = tilt;
        throw;
    }
    // The controls let go of a rigid model at once, and take hold of the next only when it has faded out.
    rigid_fade_samples_ = rigid_ || rigid_fade_samples_ > 0 ? ramp_samples() : 0;
    rigid_ = rigid;
    model_ = std::move(model);
    retune();
}

void Bank::retune() noexcept {
    pitch_.set_offset(wanted_hz_ > 0 && model_hz_ > 0 ? 12 * (std::log2(wanted_hz_) - std::log2(model_hz_)) : 0,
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
    tilt_db_per_octave_ = db_per_octave;
    ports_.tilt_db_per_octave = rigid_ ? 0 : db_per_octave;
    modes_.touch(Side::output);
}

void Bank::set_position(Side side, std::optional<Index> port, Position position) {
    auto& positions = side == Side::input ? ports_.inputs : ports_.outputs;
    if (!(position.x >= 0 && position.x <= 1 && position.y >= 0 && position.y <= 1))
        fail("a position must be from 0 to 1");
    if (port && (*port < 0 || *port >= count(positions)))
        fail("there is no ", side == Side::input ? "input " : "output ", *port, "; the last is ", count(positions) - 1);
    if (port)
        positions[*port] = position;
    else
        std::fill(positions.begin(), positions.end(), position);
    modes_.touch(side);
    if (model_ && branch_has_shapes(*model_))
        branch_.load(at_rate(place(*model_, ports_), rate_hz_), ramp_samples());
}

void Bank::settle() noexcept {
    modes_.settle();
    branch_.settle();
    pitch_.settle();
    damping_.finish();
    rigid_fade_samples_ = 0;
    gain_.finish();
}

void Bank::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (!model_ || input < 0 || input >= inputs() || !(std::abs(amplitude) < 1e30))
        return;
    // A new note should not slide in from a tail that it will drown.
    const double height = amplitude * strike_height_;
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
    const bool untouched = rigid_ || rigid_fade_samples_ > 0;
    const Pitch& pitch = untouched ? own_pitch_ : wanted_pitch;
    const Ramp damping = untouched ? Ramp(1) : damping_;
    rigid_fade_samples_ -= std::min(samples, rigid_fade_samples_);
    if (mallet_.busy()) {
        mallet_.play(in_, samples);
        peak = largest(in_.topRows(samples));
    }
    const bool driven = peak > 0 || quiet_samples_ < memory_samples_;
    quiet_samples_ = peak > 0 ? 0 : quiet_samples_ + samples;
    if (!branch_.empty() || history_.reach() > 0)
        history_.push(in_, samples);
    if (delay_samples_ > 0) {
        for (Index i = 0; i < inputs(); ++i)
            std::copy_n(history_.at(i, delay_samples_), samples, &in_(0, i));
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
        awake_ = model_ && (mallet_.busy() || std::any_of(in, in + inputs(), [&](const Sample* signal) {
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
