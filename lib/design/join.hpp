// Models that act on each other: one on a body, or with things fastened to it. The result is an ordinary model.
#pragma once

#include "../base/progress.hpp"
#include "../model/model.hpp"

#include <map>
#include <optional>

namespace modal {

enum class AttachmentKind {
    mass,   ///< The amount is its mass over the model's own
    spring, ///< To the ground, from 0 to 1. At 0.5 it is as stiff as that place, and 1 pins it
    damper, ///< The same. At 0.5 it absorbs about as much as can be
    tuned,  ///< A mass on a damped spring, which calms a mode at `freq_hz`
    glue,   ///< A spring to the body's bridge, in place of the mount
    air,    ///< Between two heads, in place of the mount. The amount is its stiffness over a head's own
};

struct Attachment {
    AttachmentKind kind = AttachmentKind::mass;
    double amount = 0;
    Position position{};
    double freq_hz = 0;
};

/// By any numbers that the user gives them.
using Attachments = std::map<Index, Attachment>;

struct JoinSettings {
    double strength = 0.5;               ///< How much the body gives way. 0 only filters, and 0.5 is like a guitar
    std::optional<Position> bridge{};    ///< On the body; with none, its first input
    double mix = 0.7;                    ///< From the model alone to the body alone, at equal energy
    bool tune = true;                    ///< Undoes the body's pull on the pitch
    std::vector<double> unison_cents{0}; ///< A copy for each, all struck
    std::vector<double> drones_hz{};     ///< Copies that are not struck, and have no attachments but glue and air
    Attachments on_model{};
    Attachments on_body{};
};

/// Throws unless all values are in their ranges.
void validate(const JoinSettings& settings);

struct Joined {
    /// With the timebase, the level and the fundamental of the one that is played. Its inputs are on that one, and its
    /// pickup is on the body.
    Model model;
    double residual_db = 0; ///< From direct coupling
    bool split = false;     ///< A resonance has split the note, which is left untuned
};

/// `body` may be null. Real poles, coupled blocks, the FIR branch and attacks take no part: those of the model are
/// heard as they were, and those of the body are left out. Throws if there is no solution, or a size is past its limit.
Joined join(const Model& model, const Model* body, const JoinSettings& settings, Progress progress = {});

} // namespace modal
