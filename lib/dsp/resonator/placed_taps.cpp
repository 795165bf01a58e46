// The FIR branch at a position is linear in the gains there. So it is found once for gains of 1 and of i, by sampling
// models that have an output for each.
#include "placed_taps.hpp"

#include "../../model/sampling.hpp"

namespace modal {
namespace {

/// It has the model's timing, and nothing else yet.
Model probe_like(const Model& model, Index inputs, Index outputs) {
    Model probe;
    probe.timebase = model.timebase;
    probe.rate_hz = model.rate_hz;
    probe.delay_samples = model.delay_samples;
    probe.input_gains.resize(0, inputs);
    probe.output_gains.resize(0, outputs);
    probe.tap(0);
    return probe;
}

ComplexMatrix one_and_i(Index size) {
    ComplexMatrix gains(2 * size, size);
    gains << ComplexMatrix::Identity(size, size), Complex(0, 1) * ComplexMatrix::Identity(size, size);
    return gains;
}

/// A row for each tap, and a column for each pair of an input and an output of the first half.
ComplexMatrix weights_of(const Model& probe, double rate_hz) {
    const std::vector<Matrix> fir = at_rate(probe, rate_hz).fir;
    const Index half = probe.outputs() / 2;
    ComplexMatrix weights(count(fir), half * probe.inputs());
    for (Index n = 0; n < count(fir); ++n)
        weights.row(n) = (fir[n].topRows(half) - Complex(0, 1) * fir[n].bottomRows(half)).reshaped().transpose();
    return weights;
}

ComplexMatrix weights_of_modes(const Model& model, Index first, Index size, double rate_hz) {
    Model probe = probe_like(model, 1, 2 * size);
    probe.poles.assign(model.poles.begin() + first, model.poles.begin() + first + size);
    probe.input_gains.setOnes(size, 1);
    probe.output_gains = one_and_i(size).transpose();
    for (Index k = 0; k < size && !model.shapes.empty(); ++k)
        probe.tap(0) += (model.shapes[first + k].direct * probe.output_gains.row(k).transpose()).real();
    return weights_of(probe, rate_hz);
}

} // namespace

PlacedTaps find_placed_taps(const Model& model, double rate_hz) {
    constexpr Index batch = 16;
    constexpr Index most_weights = 4'000'000;
    const Index length = weights_of(probe_like(model, 1, 2), rate_hz).rows();
    if (length > 1 && length * model.modes() > most_weights) // A room with a shape merged in keeps its own taps
        return {};
    PlacedTaps taps{ComplexMatrix(length, model.modes()), {}};
    for (Index first = 0; first < model.modes(); first += batch) {
        const Index size = std::min(batch, model.modes() - first);
        taps.of_modes.middleCols(first, size) = weights_of_modes(model, first, size, rate_hz);
    }
    for (const Block& block : model.blocks) {
        const Index states = block.a.rows();
        Model probe = probe_like(model, states, 2 * states);
        probe.blocks = {{block.pole, block.a, ComplexMatrix::Identity(states, states), one_and_i(states), {}}};
        taps.of_blocks.push_back(weights_of(probe, rate_hz));
    }
    return taps;
}

} // namespace modal
