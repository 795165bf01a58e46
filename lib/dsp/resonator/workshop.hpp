#pragma once

#include "../parts/keeper.hpp"
#include "prepared_instrument.hpp"

#include <atomic>

namespace modal {

/// Builds each of a player's prepared instruments from the previous one, and frees old ones. Any thread but the audio
/// thread may use it. The audio thread may only call expect() and expect_inlet().
///
/// All zones share one pool of engines, with room for the largest of their models. So memory grows with the voices plus
/// the zones. Only a model that is too large for every voice to have room for it gets a pool of its own.
class Workshop : public std::enable_shared_from_this<Workshop> {
public:
    Workshop(const Cast& cast, const Ports& ports, const Kernel& kernel);

    /// Throws if the result would pass a limit, and then changes nothing.
    PreparedInstrumentPtr make(const Order& order);
    /// Whether make() would need no new engines, or only a few small ones, for this model.
    bool is_quick(const Model& model, KeyRange keys) const;
    /// Frees unused instruments. Returns true if any but the latest is still in use.
    bool collect() { return keeper_.collect() > 1; }
    double rate_hz() const noexcept { return rate_hz_; }

    /// Hints at the settings that the next model will be played with, so that a large model can be tuned in advance.
    /// Never blocks: a hint is dropped if it comes while the previous one is being read.
    void expect(const Controls& controls, const Ports& ports) noexcept;
    void expect_inlet(double semitones) noexcept { inlet_semitones_.store(semitones, std::memory_order_relaxed); }

private:
    /// Which zones need which engines.
    struct Plan {
        std::vector<Room> rooms;
        std::optional<Room> shared; ///< If a new pool is needed for those that share one
    };

    std::vector<PreparedZone> zones_after(const Order& order, bool adds) const;
    void prepare_zones(PreparedInstrument& next, const Instrument* instrument) const;
    void prepare_bridge(PreparedInstrument& next) const;
    Plan plan(const std::vector<PreparedZone>& zones, Index contacts, const Model* newcomer) const;
    bool shares(const Room& room) const noexcept;
    Index voices_for(KeyRange keys) const noexcept;
    Index engines_for(const Room& room, Index voices) const noexcept;
    double bytes_of(const Room& room, Index voices) const noexcept;
    std::shared_ptr<EnginePool> make_pool(const Room& room, Index voices, const PreparedModel& model);

    const Cast cast_;
    const Ports ports_;
    const Kernel* kernel_;
    Keeper keeper_;
    std::atomic<double> rate_hz_{48000};

    mutable std::mutex mutex_;
    PreparedInstrumentPtr latest_;
    std::shared_ptr<EnginePool> shared_pool_;

    std::atomic<bool> hints_in_use_{false};
    Controls expected_controls_;
    Ports expected_ports_;
    std::atomic<double> inlet_semitones_{0};
};

} // namespace modal
