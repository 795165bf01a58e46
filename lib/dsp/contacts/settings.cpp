#include "settings.hpp"

#include "../../base/error.hpp"

namespace modal {

Index count_contacts(const ContactSettings& settings) noexcept {
    const auto& obstacles = settings.obstacles;
    return 1 + (settings.finger ? 1 : 0) + most_obstacles -
           std::count(obstacles.begin(), obstacles.end(), std::nullopt);
}

void validate(const ContactSettings& settings) {
    require_within(settings.weight, 1e-6, 1000, "the weight");
    require_within(settings.tension, 0, 100, "the tension");
    require_within(settings.noise, 0, 1, "the noise");
    require_within(settings.dynamics_db, 0, 120, "the range in dB");
    if (settings.hammer) {
        require_within(settings.hammer->mass_kg, 1e-9, 1e6, "the hammer's mass in kg");
        require_within(settings.hammer->felt.stiffness, 1e-3, 1e20, "the stiffness");
        require_within(settings.hammer->felt.exponent, 1, 5, "the exponent");
        require_within(settings.hammer->felt.loss_s_per_m, 0, 1000, "the loss");
    }
    if (settings.finger) {
        require_within(settings.finger->value, 0, 1, "a finger's amount");
        require_position(settings.finger->position);
    }
    for (const std::optional<Touch>& obstacle : settings.obstacles)
        if (obstacle) {
            require_within(obstacle->value, 0, 1000, "a gap");
            require_position(obstacle->position);
        }
}

} // namespace modal
