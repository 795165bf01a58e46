#include "ports.hpp"

namespace modal {

Ports make_ports(Index inputs, Index outputs) {
    require_ports(inputs, outputs);
    return {Ports::Positions(inputs), Ports::Positions(outputs)};
}

Model place(const Model& model, const Ports& ports) {
    const ShapeReader reader(model.shapes);
    const auto gains = [&](Side side, const Shape* shape, const ComplexMatrix& own) {
        ComplexMatrix placed(own.rows(), count(ports.on(side)));
        for (Index port = 0; port < placed.cols(); ++port)
            for (Index state = 0; state < placed.rows(); ++state)
                placed(state, port) = ports.gain(side, port, reader, shape, own.row(state), state);
        return placed;
    };
    Model placed = model;
    placed.input_gains.resize(model.modes(), count(ports.inputs));
    placed.output_gains.resize(model.modes(), count(ports.outputs));
    for (Index k = 0; k < model.modes(); ++k) {
        placed.input_gains.row(k) = gains(Side::input, model.shape(k), model.input_gains.row(k));
        placed.output_gains.row(k) = gains(Side::output, model.shape(k), model.output_gains.row(k));
    }
    for (Block& block : placed.blocks) {
        block.b = gains(Side::input, &block.shape, block.b);
        block.c = gains(Side::output, &block.shape, block.c.transpose()).transpose();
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

} // namespace modal
