#include "masses.hpp"

namespace modal {

bool has_masses(const Model& model) noexcept {
    return !model.shapes.empty() && model.shapes[0].inverse_mass_per_kg > 0;
}

Vector inverse_masses(const Model& model) {
    const bool physical = has_masses(model);
    Vector inverse = Vector::Zero(model.modes());
    for (Index k = 0; k < model.modes(); ++k) {
        const Shape* const shape = model.shape(k);
        const bool shaped = shape != nullptr && shape->kind != ShapeKind::none;
        // A textbook shape's weights fall by 3 dB an octave, only to please the ear.
        const double slope = shaped && shape->kind < ShapeKind::sampled ? std::sqrt(model.poles[k].freq_hz) : 1;
        if (rings(model.poles[k]))
            inverse(k) = physical && shaped && shape->inverse_mass_per_kg > 0 ? shape->inverse_mass_per_kg
                         : shaped && shape->kind != ShapeKind::blend          ? std::abs(shape->weight) * slope
                                                                              : largest(model.output_gains.row(k));
    }
    return inverse;
}

double real_shape(const Model& model, const ShapeReader& reader, Index mode,
                  std::optional<Position> position) noexcept {
    const Shape* const shape = model.shape(mode);
    if (shape == nullptr || shape->kind == ShapeKind::none)
        return model.input_gains(mode, 0) == 0.0 ? 0 : 1;
    const Complex value = position && follows_position(*shape, Side::input)
                              ? reader.gain(*shape, Side::input, *position)
                              : model.input_gains(mode, 0);
    return std::copysign(std::sqrt(std::norm(value)), value.real());
}

} // namespace modal
