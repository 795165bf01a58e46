#include "joined_shapes.hpp"
#include "model.hpp"

namespace modal {
namespace {

/// Far beyond any sound, and small enough that no product of two overflows.
constexpr double largest_number = 1e100;

template <class Derived>
void require_numbers(const Eigen::MatrixBase<Derived>& values, Index rows, Index cols, const char* name) {
    if (values.rows() != rows || values.cols() != cols)
        fail(name, " is ", values.rows(), " x ", values.cols(), " but must be ", rows, " x ", cols);
    if (!(values.array().real().abs() <= largest_number).all() ||
        !(values.array().imag().abs() <= largest_number).all())
        fail(name, " holds a number that is not finite or is beyond 1e100");
}

bool is_amount(double value) {
    return value >= 0 && value <= largest_number;
}

void check_pole(const Pole& pole, const char* what, Index index) {
    if (!is_amount(pole.freq_hz))
        fail(what, " ", index, " has the frequency ", pole.freq_hz, " Hz; it must be finite and not negative");
    if (pole.decay_per_s < 0)
        fail(what, " ", index, " at ", pole.freq_hz, " Hz is unstable: its decay rate is ", pole.decay_per_s,
             " /s and must not be negative");
    if (!is_amount(pole.decay_per_s))
        fail(what, " ", index, " has a decay rate that is not finite; a T60 must be above 0");
}

void check_block(const Block& block, Index index, const Model& model) {
    const Index states = block.a.rows();
    if (states < 1 || states > limits::block_states)
        fail("a coupled block has ", states, " states; the limit is ", limits::block_states);
    check_pole(block.pole, "block", index);
    require_numbers(block.a, states, states, "a block's a");
    require_numbers(block.b, states, model.inputs(), "a block's b");
    require_numbers(block.c, model.outputs(), states, "a block's c");
    validate(block.shape, states);
    for_each_part(block.shape, [](const Shape& part) { // Only modes get tables of Bessel functions
        if (is_round(part.kind))
            fail("a coupled block cannot have a round membrane's shape");
    });
    for (Index i = 0; i < states; ++i) {
        if (!block.a.row(i).head(i).isZero(0))
            fail("block ", index, " is not upper triangular");
        const Complex pole = block.a(i, i);
        const bool discrete = model.timebase == Timebase::discrete;
        const double decay = discrete ? -std::log(std::abs(pole)) : -pole.real();
        const double stated = discrete ? block.pole.decay_per_s / model.rate_hz : block.pole.decay_per_s;
        const double slack = 1e-9 * stated + (discrete ? 1e-13 : 0);
        if (decay < -slack)
            fail("block ", index, " is unstable");
        if (decay < stated - slack)
            fail("block ", index, " has a pole that decays more slowly than its decay rate says");
    }
}

void check_loop(const Loop& loop, Index index) {
    if (!(loop.freq_hz > 0) || !is_amount(loop.freq_hz) || !(loop.stiffness >= 0 && loop.stiffness <= 1))
        fail("loop ", index, " needs a frequency above 0 and a stiffness from 0 to 1");
    if (loop.partials.empty())
        fail("loop ", index, " has no partials");
    int previous = 0;
    for (const Partial& partial : loop.partials) {
        if (partial.number <= previous || partial.number > limits::filter_order ||
            (loop.odd && partial.number % 2 == 0))
            fail("the partials of loop ", index, " must rise from 1 to at most ", limits::filter_order,
                 ", and be odd if the loop is");
        if (!is_amount(partial.decay_per_s) || !is_amount(std::abs(partial.gain)))
            fail("partial ", partial.number, " of loop ", index, " grows or is not finite");
        previous = partial.number;
    }
}

void check_attack(const Attack& attack, Index outputs) {
    require_rate(attack.rate_hz);
    if (!attack.samples || attack.samples->rows() > limits::attack_samples || !is_amount(std::abs(attack.gain)))
        fail("an attack needs a finite gain, and at most the limit of ", limits::attack_samples, " samples");
    require_numbers(*attack.samples, attack.samples->rows(), attack.samples->cols() == 1 ? 1 : outputs, "an attack");
}

} // namespace

void validate(const Shape& shape, Index states) {
    if (!is_amount(std::abs(shape.weight)) || !is_amount(std::abs(shape.direct)) ||
        !is_amount(shape.inverse_mass_per_kg) || !is_amount(shape.m) || !is_amount(shape.n))
        fail("a shape holds a number that is negative or not finite");
    if (is_round(shape.kind) && (shape.m > largest_bessel_argument || shape.n > largest_bessel_argument))
        fail("a round membrane's shape has an order or a wave number above ", largest_bessel_argument);
    if (states > 1 && shape.kind != ShapeKind::none && shape.kind != ShapeKind::sampled)
        fail("a coupled block can only have a sampled shape");
    if (shape.kind == ShapeKind::blend) {
        if (!shape.parts || shape.parts->empty() || count(*shape.parts) > most_shape_parts)
            fail("a blend must have from 1 to ", most_shape_parts, " parts");
        for (const ShapePart& part : *shape.parts) {
            if (part.shape.kind == ShapeKind::blend ||
                !(part.share > 0 && part.share <= 2)) // A sum of shares may pass 1 by rounding
                fail("a part of a blend must be no blend, and have a share above 0 and up to 1");
            validate(part.shape, states);
        }
    }
    if (shape.kind == ShapeKind::surface &&
        (!shape.surface || shape.m >= static_cast<double>(shape.surface->values().cols())))
        fail("a shape names a mode that its surface does not have");
    if (shape.kind == ShapeKind::joined && (!shape.joined || shape.m >= static_cast<double>(shape.joined->modes())))
        fail("a shape names a mode that its join does not have");
    if (shape.kind != ShapeKind::sampled)
        return;
    if (!shape.samples || shape.samples->heard.cols() == 0)
        fail("a sampled shape has no points");
    require_numbers(shape.samples->heard, states, shape.samples->heard.cols(), "a sampled shape");
    require_numbers(shape.samples->at_input(), states, shape.samples->heard.cols(), "a sampled shape");
}

void require_position(Position position) {
    for (const double place : {position.x, position.y, position.z})
        require_within(place, 0, 1, "a position");
}

void require_rate(double rate_hz) {
    if (!(rate_hz >= limits::lowest_rate_hz && rate_hz <= limits::highest_rate_hz))
        fail("the sample rate ", rate_hz, " Hz is not between ", limits::lowest_rate_hz, " and ",
             limits::highest_rate_hz);
}

void require_ports(Index inputs, Index outputs) {
    if (inputs < 1 || outputs < 1 || inputs > limits::ports || outputs > limits::ports)
        fail(inputs, " inputs and ", outputs, " outputs: the limit is 1 to ", limits::ports, " of each");
}

void require_mode_count(Index modes) {
    if (modes > limits::modes)
        fail(modes, " modes are too many; the limit is ", limits::modes);
}

void require_pair(const Model& model, Index output, Index input) {
    if (output < 0 || output >= model.outputs() || input < 0 || input >= model.inputs())
        fail("there is no input ", input, " and output ", output, " in a model with ", model.inputs(), " inputs and ",
             model.outputs(), " outputs");
}

void validate(const Model& model) {
    require_ports(model.inputs(), model.outputs());
    if (model.timebase == Timebase::discrete)
        require_rate(model.rate_hz);
    else if (model.delay_samples != 0 || model.fir.size() > 1)
        fail("only a discrete model can have a delay or more than one FIR tap");
    if (model.delay_samples < 0 || model.delay_samples > limits::fir_taps || count(model.fir) > limits::fir_taps)
        fail("the FIR branch or the delay is outside the limit of ", limits::fir_taps, " samples");
    if (!is_amount(model.fundamental_hz))
        fail("the fundamental must be finite and not negative");
    require_numbers(model.input_gains, model.modes(), model.inputs(), "the table of input gains");
    require_numbers(model.output_gains, model.modes(), model.outputs(), "the table of output gains");
    for (Index k = 0; k < model.modes(); ++k)
        check_pole(model.poles[k], "mode", k);
    if (!model.shapes.empty() && count(model.shapes) != model.modes())
        fail("there are ", model.shapes.size(), " shapes for ", model.modes(), " modes");
    for (const Shape& shape : model.shapes)
        validate(shape, 1);
    for (Index k = 0; k < count(model.blocks); ++k)
        check_block(model.blocks[k], k, model);
    for (const Matrix& tap : model.fir)
        require_numbers(tap, model.outputs(), model.inputs(), "an FIR tap");
    if (count(model.loops) > limits::loops)
        fail(model.loops.size(), " loops are too many; the limit is ", limits::loops);
    if (!model.loops.empty() && model.timebase != Timebase::typed)
        fail("only a typed model can have loops");
    for (Index k = 0; k < count(model.loops); ++k)
        check_loop(model.loops[k], k);
    if (count(model.attacks) > limits::attacks)
        fail(model.attacks.size(), " attacks are too many; the limit is ", limits::attacks);
    for (const Attack& attack : model.attacks)
        check_attack(attack, model.outputs());
    require_mode_count(std::max(model.modes(), pole_count(model)));
}

} // namespace modal
