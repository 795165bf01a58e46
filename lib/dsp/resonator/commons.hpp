#pragma once

#include "../../model/sampling.hpp"
#include "../levels/strike_gauge.hpp"

namespace modal {

/// What the resonators of one model and one player need to work out only once.
class Commons {
public:
    explicit Commons(const Kernel& kernel) : gauge(kernel) {}

    /// The FIR branch and the blocks of a model whose shapes change them. Allocates.
    const Model& placed_branch(const PreparedModel& model, const Ports& ports) {
        std::vector<double> key{model.sampled.rate_hz};
        for (const Side side : {Side::input, Side::output})
            for (const std::optional<Position>& position : ports.on(side))
                key.insert(key.end(),
                           {position ? position->x : -1, position ? position->y : -1, position ? position->z : -1});
        if (key != key_ || placed_for_.lock() != model.model) {
            Model placed = at_rate(place(*model.model, ports), model.sampled.rate_hz);
            placed.fundamental_hz = fundamental_hz(placed);
            branch_ = select_modes(placed, {});
            key_ = std::move(key);
            placed_for_ = model.model;
        }
        return branch_;
    }

    StrikeGauge gauge;

private:
    std::weak_ptr<const Model> placed_for_;
    std::vector<double> key_; ///< The rate and the positions
    Model branch_;
};

} // namespace modal
