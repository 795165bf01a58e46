#pragma once

#include "../../model/shape.hpp"

#include <array>
#include <optional>

namespace modal {

enum class ContactKind { hammer, pluck, bow, reed, lips };

inline bool is_sustained(ContactKind kind) noexcept {
    return kind != ContactKind::hammer && kind != ContactKind::pluck;
}

/// The force is stiffness x depth^exponent x (1 + loss x speed), and never pulls.
struct Felt {
    double stiffness = 1;
    double exponent = 1;
    double loss_s_per_m = 0;
};

struct Hammer {
    double mass_kg = 1;
    Felt felt;
};

/// An obstacle with its gap, or a finger with its amount.
struct Touch {
    double value = 0;
    Position position;
};

inline constexpr Index most_obstacles = 8;
/// The exciter, the finger and the obstacles.
inline constexpr Index most_contacts = 2 + most_obstacles;

struct ContactSettings {
    ContactKind kind = ContactKind::hammer;
    double weight = 0.05;         ///< The hammer's mass over the body's
    std::optional<Hammer> hammer; ///< In SI units, in place of the weight and the hardness
    Index partial = 0;            ///< The mode that a bow or lips aim for, from 1; 0 is the best
    double tension = 0;
    std::optional<Touch> finger;
    std::array<std::optional<Touch>, most_obstacles> obstacles{};
    double noise = 0; ///< Of the rosin or the breath, from 0 to 1
    /// If above 0, the motion of a bow or a breath sets the dynamic level over this range, and any motion starts the
    /// note at once.
    double dynamics_db = 0;
};

/// The amplitude at a motion from 0 to 1, in even steps of dB. Under the least step of a MIDI controller it goes to 0.
inline double dynamic_level(double motion, double dynamics_db) noexcept {
    return std::min(1.0, 127 * motion) * std::exp((motion - 1) * dynamics_db * (ln_1000 / 60));
}

/// Counts the exciter, and the finger and obstacles that are set.
Index count_contacts(const ContactSettings& settings) noexcept;

/// Throws unless all values are in their ranges.
void validate(const ContactSettings& settings);

} // namespace modal
