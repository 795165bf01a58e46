// How the inlets and outlets of a player meet a model.
#pragma once

#include "model.hpp"

#include <optional>

namespace modal {

struct Ports {
    using Positions = std::vector<std::optional<Position>>;

    /// For each inlet and outlet, the position that has been set, if any.
    Positions inputs;
    Positions outputs;
    double tilt_db_per_octave = 0;

    /// The model's port for a player's port, or -1. A model's only port meets them all.
    static Index partner(Index port, Index model_ports) noexcept {
        return model_ports == 1 ? 0 : port < model_ports ? port : -1;
    }

    Positions& on(Side side) noexcept { return side == Side::input ? inputs : outputs; }
    const Positions& on(Side side) const noexcept { return side == Side::input ? inputs : outputs; }

    /// The gain between a port and one state of a mode or block: its shape's at the port's position, or else that of
    /// the partner among `own`, the state's gains at the model's ports. It leaves out the tilt, and never allocates.
    template <class Gains>
    Complex gain(Side side, Index port, const ShapeReader& reader, const Shape* shape, const Gains& own,
                 Index state = 0) const noexcept {
        if (const std::optional<Position>& position = on(side)[port];
            position && shape != nullptr && follows_position(*shape, side))
            return reader.gain(*shape, side, *position, state);
        const Index other = partner(port, own.size());
        return other >= 0 ? own(other) : 0;
    }
};

/// With no positions. Throws if there are too many, or none.
Ports make_ports(Index inputs, Index outputs);

/// The model with the ports of the player, at their positions.
Model place(const Model& model, const Ports& ports);

} // namespace modal
