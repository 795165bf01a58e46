#pragma once

#include "../instrument.hpp"
#include "engine.hpp"

#include <map>

namespace modal {

/// What a note plays.
struct Stroke {
    const PreparedModel* model = nullptr;
    Trim trim{}; ///< Its gain applies on top of the velocity's square law
};

/// A zone's model for each velocity and take: those of its layers, and the blends between them. It never changes.
class PreparedLayers {
public:
    /// What the zones of one instrument have in common is prepared once.
    struct Shared {
        double rate_hz = 0;
        Mounting mounting{};
        std::map<ModelPtr, PreparedPtr> models{};
        std::map<std::tuple<PreparedPtr, PreparedPtr, long, int>, std::vector<PreparedPtr>> blends{};
        std::map<PreparedPtr, PreparedPtr> strings{};
    };

    PreparedLayers(Zone zone, Shared& shared);

    const Zone& zone() const noexcept { return zone_; }
    /// The first take of the loudest layer. A contact plays that one, since it has its own dynamics.
    const PreparedPtr& principal() const noexcept { return principal_; }
    /// The room that any of the zone's models needs when it is struck.
    const Room& room() const noexcept { return room_; }
    bool has_one_model() const noexcept { return has_one_model_; }

    /// `turn` counts the notes of a key.
    Stroke stroke(double velocity, Index turn, bool touched) const noexcept;

private:
    struct Step {
        int loudest;
        std::vector<PreparedPtr> takes;
        Trim trim;
        const Dynamics* dynamics; ///< Null if the trim's gain already includes the dynamics
    };
    void add_between(const Layer& soft, const Layer& loud, Shared& shared);

    Zone zone_;
    std::vector<Step> steps_;
    PreparedPtr principal_;
    Room room_;
    bool has_one_model_ = true;
};

} // namespace modal
