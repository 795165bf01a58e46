// All that has been prepared for a player. It is made whole on any thread, and the audio thread swaps one pointer.
#pragma once

#include "../bridge/bridge.hpp"
#include "layers.hpp"

#include <deque>

namespace modal {

/// Engines of equal Room, and the scratch memory that they share. After construction, only the audio thread changes a
/// pool.
class EnginePool {
public:
    /// For a model in slices, the engines are made for that `model` alone.
    EnginePool(Index engines, const Room& own, const PreparedModel& model, const Ports& ports, const Kernel& kernel,
               bool strides);
    EnginePool(const EnginePool&) = delete;
    EnginePool& operator=(const EnginePool&) = delete;

    /// Loads and tunes all engines, for a model that is too large for that to be done within a block.
    void warm_up(const PreparedModel& model, const Ports& ports, Tuning tuning);

    bool has_free() const noexcept { return !free_.empty(); }

    const Room room;
    LevelMeter meter;
    Pairing pairing;

private:
    friend class Lease;

    StepperScratch scratch_;
    std::deque<Engine> engines_;
    std::vector<Engine*> free_;
};

/// The models for some keys. A player with no keys has one zone for all.
struct PreparedZone {
    KeyRange keys;
    PreparedPtr model; ///< The principal one of its layers
    std::shared_ptr<const PreparedLayers> layers{};
    bool imported = false;                         ///< It came with an instrument
    std::shared_ptr<const ContactModel> contact{}; ///< Null if the instrument has no room for contacts
    std::shared_ptr<EnginePool> engines{};
};

using ZonePtr = std::shared_ptr<const PreparedZone>;

struct PreparedInstrument {
    std::weak_ptr<const void> maker;
    double rate_hz = 48000;
    Index contacts = 0;                ///< How many contacts the engines have room for
    std::vector<PreparedZone> zones{}; ///< In order of priority, highest first
    PreparedPtr last_set = std::make_shared<const PreparedModel>();
    /// The settings of the last Instrument that was set, or null. Each Instrument gets its own copy, so a keyboard can
    /// tell a new one by the pointer.
    std::shared_ptr<const Settings> settings{};
    ScalePtr scale{};
    Mounting mounting{};
    std::shared_ptr<Bridge> bridge{}; ///< Null with no body, or no zone. Only the audio thread changes it
    PreparedPtr middle{};             ///< The model that the bridge is set for
};

using PreparedInstrumentPtr = std::shared_ptr<const PreparedInstrument>;

/// What a player needs engines for.
struct Cast {
    Index voices = 0; ///< 0 is one body with no keys
    bool struck = true;
    Index contacts = 0;
};

/// A change to an instrument. Whatever it leaves unset stays as it is.
struct Order {
    PreparedPtr model{};
    KeyRange keys{};
    bool forgets_zones = false;
    Index contacts = 0;
    double rate_hz = 0;
    InstrumentPtr instrument{}; ///< In place of all zones
    std::optional<ScalePtr> scale{};
    std::function<void(Mounting&)> remount{};
};

/// Borrows an engine from a zone's pool, and clears it on returning it. The lease keeps the zone alive.
class Lease {
public:
    Lease() = default;
    /// The pool must have a free engine.
    explicit Lease(ZonePtr zone) noexcept : zone_(std::move(zone)), engine_(zone_->engines->free_.back()) {
        zone_->engines->free_.pop_back();
    }
    Lease(Lease&& other) noexcept { *this = std::move(other); }
    Lease& operator=(Lease&& other) noexcept {
        give_back();
        zone_ = std::move(other.zone_);
        engine_ = std::exchange(other.engine_, nullptr);
        return *this;
    }
    ~Lease() { give_back(); }

    Engine* operator->() const noexcept { return engine_; }
    Engine& operator*() const noexcept { return *engine_; }
    const ZonePtr& zone() const noexcept { return zone_; }

private:
    void give_back() noexcept {
        if (engine_ == nullptr)
            return;
        engine_->clear();
        zone_->engines->free_.push_back(std::exchange(engine_, nullptr));
    }

    ZonePtr zone_;
    Engine* engine_ = nullptr;
};

} // namespace modal
