#include "prepared_model.hpp"

#include "../model/response.hpp"
#include "../model/sampling.hpp"
#include "modes/attack.hpp"

namespace modal {

PreparedPtr prepare_model(ModelPtr model, double rate_hz) {
    if (!model)
        fail("there is no model to play");
    if (!model->loops.empty())
        model = share(with_loops_as_modes(*model));
    PreparedModel prepared;
    Model& sampled = prepared.sampled = at_rate(*model, rate_hz);
    if (const std::vector<Index> order = order_by_frequency(sampled); !std::is_sorted(order.begin(), order.end()))
        sampled = select_modes(sampled, order);
    normalise_inputs(sampled);
    prepared.shapes = ShapeReader(sampled.shapes);
    prepared.fundamental_hz = fundamental_hz(*model);
    prepared.strike_height = strike_height(*model, rate_hz);
    prepared.typed = model->timebase == Timebase::typed;
    // A filter is measured as the verbs measure it, at no rate. Typed modes are alike in whatever order they were
    // typed.
    const Cancellation measured = cancellation(prepared.typed ? sampled : *model);
    prepared.cancellation = std::max(measured.at_highest_peak, measured.at_largest_gain);
    prepared.rigid = is_rigid(*model, measured);
    if (!model->attacks.empty())
        prepared.attacks = std::make_shared<const PreparedAttacks>(model->attacks.begin(), model->attacks.end());
    prepared.model = std::move(model);
    return std::make_shared<const PreparedModel>(std::move(prepared));
}

} // namespace modal
