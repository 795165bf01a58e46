#include "../body_kind.hpp"
#include "../sampling.hpp"
#include "../transforms.hpp"

#include <algorithm>

namespace modal {
namespace {

Model with_ports(Model model, Index inputs, Index outputs) {
    const Index across = inputs / model.inputs();
    const Index down = outputs / model.outputs();
    model.input_gains = model.input_gains.replicate(1, across).eval();
    model.output_gains = model.output_gains.replicate(1, down).eval();
    for (Block& block : model.blocks) {
        block.b = block.b.replicate(1, across).eval();
        block.c = block.c.replicate(down, 1).eval();
    }
    for (Matrix& tap : model.fir)
        tap = tap.replicate(down, across).eval();
    return model;
}

/// The two with the same ports, timebase and delay, and both with shapes or neither.
std::pair<Model, Model> align(const Model& first, const Model& second, double rate_hz) {
    const auto fits = [](Index a, Index b) { return a == b || a == 1 || b == 1; };
    if (!fits(first.inputs(), second.inputs()) || !fits(first.outputs(), second.outputs()))
        fail("one model has ", first.inputs(), " inputs and ", first.outputs(), " outputs, and the other ",
             second.inputs(), " and ", second.outputs(), "; the counts must be equal, or 1");
    const Index inputs = std::max(first.inputs(), second.inputs());
    const Index outputs = std::max(first.outputs(), second.outputs());
    Model a = with_ports(first, inputs, outputs);
    Model b = with_ports(second, inputs, outputs);
    a.kind = b.kind = common_kind(first, second);
    if (a.timebase != b.timebase || a.rate_hz != b.rate_hz) {
        a = at_rate(with_loops_as_modes(a), rate_hz);
        b = at_rate(with_loops_as_modes(b), rate_hz);
    }
    const Index delay = std::max(a.delay_samples, b.delay_samples);
    if (!a.shapes.empty() || !b.shapes.empty()) {
        a.shapes.resize(a.poles.size());
        b.shapes.resize(b.poles.size());
    }
    return {with_delay(a, delay), with_delay(b, delay)};
}

template <class Item>
void append(std::vector<Item>& to, const std::vector<Item>& more) {
    to.insert(to.end(), more.begin(), more.end());
}

/// Of aligned models.
Model side_by_side(Model a, const Model& b) {
    require_mode_count(a.modes() + b.modes());
    append(a.poles, b.poles);
    append(a.shapes, b.shapes);
    append(a.blocks, b.blocks);
    append(a.loops, b.loops);
    append(a.attacks, b.attacks);
    std::stable_sort(a.attacks.begin(), a.attacks.end(),
                     [](const Attack& x, const Attack& y) { return std::abs(x.gain) > std::abs(y.gain); });
    a.attacks.resize(std::min(count(a.attacks), limits::attacks));
    a.input_gains.conservativeResize(a.modes(), Eigen::NoChange);
    a.output_gains.conservativeResize(a.modes(), Eigen::NoChange);
    a.input_gains.bottomRows(b.modes()) = b.input_gains;
    a.output_gains.bottomRows(b.modes()) = b.output_gains;
    for (Index n = 0; n < count(b.fir); ++n)
        a.tap(n) += b.fir[n];
    return a;
}

/// In even musical steps, unless one end is 0.
double between(double a, double b, double amount) {
    return a > 0 && b > 0 ? a * std::pow(b / a, amount) : a + (b - a) * amount;
}

} // namespace

Model merge(const Model& a, const Model& b, double rate_hz) {
    auto [first, second] = align(a, b, rate_hz);
    return side_by_side(std::move(first), second);
}

Model morph(const Model& a, const Model& b, double amount, double rate_hz) {
    if (!(amount >= 0 && amount <= 1))
        fail("the amount must be from 0 to 1");
    auto [from, to] = align(a, b, rate_hz);
    if (amount == 0 || amount == 1)
        return amount == 0 ? a : b;
    normalise_inputs(from);
    normalise_inputs(to);
    std::vector<Index> from_order = order_by_frequency(from);
    std::vector<Index> to_order = order_by_frequency(to);
    const Index pairs = std::min(from.modes(), to.modes());
    // All of `from` is faded, and then its paired modes are overwritten.
    Model result = amplify(select_modes(from, from_order), 1 - amount);
    for (Index k = 0; k < pairs; ++k) {
        const Index i = from_order[k];
        const Index j = to_order[k];
        result.poles[k] = {between(from.poles[i].freq_hz, to.poles[j].freq_hz, amount),
                           between(from.poles[i].decay_per_s, to.poles[j].decay_per_s, amount)};
        result.input_gains.row(k) = (1 - amount) * from.input_gains.row(i) + amount * to.input_gains.row(j);
        result.output_gains.row(k) += amount * to.output_gains.row(j);
        if (result.shapes.empty())
            continue;
        const auto shape = [](const Model& model, Index mode) {
            Shape own = model.shapes[mode];
            own.weight = own.kind == ShapeKind::none ? model.residue(mode) : own.weight;
            return own;
        };
        result.shapes[k] = blend(shape(from, i), shape(to, j), amount);
    }
    to_order.erase(to_order.begin(), to_order.begin() + pairs);
    result = side_by_side(std::move(result), amplify(select_modes(to, to_order), amount));
    result.fundamental_hz = between(fundamental_hz(a), fundamental_hz(b), amount);
    return result;
}

} // namespace modal
