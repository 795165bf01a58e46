#include "workshop.hpp"

#include "../../base/large.hpp"
#include "../parts/pitch.hpp"
#include "../parts/steering.hpp"

#include <thread>

namespace modal {
namespace {

/// Fresh memory costs about 0.3 ms for this much.
constexpr double quick_bytes = 5e5;
/// Engines that are far too large for their models are replaced, if that frees this much.
constexpr double wasteful_bytes = 2e7;

/// Room for a few more, so that a growing model or a further obstacle does not call for new engines each time.
Index roomy_modes(Index modes) {
    const Index most = modes <= TableStepper::most_lanes ? TableStepper::most_lanes : most_whole_modes;
    return std::min(round_up(std::max<Index>(1, modes + modes / 4), widest_vector), most);
}
Index roomy_contacts(Index contacts) {
    return contacts <= 2 ? contacts : contacts <= 4 ? 4 : most_contacts;
}

/// A contact could not use them, and a bend would end the strides of all a keyboard's voices in one block.
bool strides(const Cast& cast, const Room& room) {
    return cast.voices == 0 && room.contacts == 0 && room.modes >= StrideStepper::least_lanes;
}

} // namespace

EnginePool::EnginePool(Index engines, const Room& own, const PreparedModel& model, const Ports& ports,
                       const Kernel& kernel, bool strides)
    : room(own), meter(own.modes, kernel), pairing(std::min(own.modes, most_whole_modes)),
      scratch_(std::max(count(ports.inputs), own.contacts), std::max(count(ports.outputs), own.contacts), strides) {
    for (Index k = 0; k < engines; ++k)
        free_.push_back(&engines_.emplace_back(room, model, ports, kernel, scratch_));
}

void EnginePool::warm_up(const PreparedModel& model, const Ports& ports, Tuning tuning) {
    for (Engine& engine : engines_)
        engine.modes.warm_up(model, ports, tuning);
}

Workshop::Workshop(const Cast& cast, const Ports& ports, const Kernel& kernel)
    : cast_(cast), ports_(ports), kernel_(&kernel),
      latest_(std::make_shared<const PreparedInstrument>(PreparedInstrument{{}, rate_hz_, cast.contacts})),
      expected_ports_(ports) {}

void Workshop::expect(const Controls& controls, const Ports& ports) noexcept {
    if (hints_in_use_.exchange(true, std::memory_order_acquire))
        return;
    expected_controls_ = controls;
    expected_ports_ = ports; // Of the same size
    hints_in_use_.store(false, std::memory_order_release);
}

bool Workshop::shares(const Room& room) const noexcept {
    return room.modes <= most_whole_modes && cast_.voices * room.modes <= limits::voice_modes;
}

Index Workshop::voices_for(KeyRange keys) const noexcept {
    return static_cast<Index>(std::min(keys.high - keys.low + 1, static_cast<double>(cast_.voices)));
}

Index Workshop::engines_for(const Room& room, Index voices) const noexcept {
    const Index modes = std::max<Index>(1, room.modes);
    if (cast_.voices > 0) // For each voice one that sounds and one that fades out, stolen or with an old model
        return std::min(2 * voices + 2, 2 * limits::voice_modes / modes);
    if (!cast_.struck) // A contact goes over to the next at once
        return 2;
    if (room.modes > most_whole_modes) // A second copy could cost a dropout
        return 1;
    // For the copies that take strikes, and for old models. Only small ones can come fast enough to pile up.
    const Index ports = count(ports_.inputs) + count(ports_.outputs);
    return std::clamp<Index>(32768 / (modes * ports), 4, 8);
}

double Workshop::bytes_of(const Room& room, Index voices) const noexcept {
    const auto inputs = static_cast<double>(std::max(count(ports_.inputs), 2 * room.contacts));
    const auto outputs = static_cast<double>(ports_.outputs.size());
    const double grid = room.modes > TableStepper::most_lanes ? 1e5 + 3e4 * (inputs + outputs) : 0;
    const double stride = strides(cast_, room) ? 1e5 + 300 * static_cast<double>(room.modes) : 0;
    return static_cast<double>(engines_for(room, voices)) *
           (6e3 + grid + stride + 2e3 * std::min(64.0, inputs * outputs) +
            static_cast<double>(room.modes) * ((room.mounted ? 690 : 330) + 32 * (inputs + outputs)) +
            16 * inputs * static_cast<double>(room.memory_samples));
}

std::vector<PreparedZone> Workshop::zones_after(const Order& order, bool adds) const {
    validate(order.keys);
    const KeyRange keys = cast_.voices > 0 ? order.keys : KeyRange{};
    // A model for all keys would never be heard under an instrument that has no such model itself.
    const bool replaces_instrument =
        adds && keys.is_all() && !latest_->zones.empty() && !latest_->zones.back().keys.is_all();
    std::vector<PreparedZone> zones;
    for (const PreparedZone& old : latest_->zones) {
        const bool covered =
            keys.is_all() ? old.keys.is_all() || (replaces_instrument && old.imported) : keys.covers(old.keys);
        if (!(adds && covered) && (old.keys.is_all() || !order.forgets_zones))
            zones.push_back(old);
    }
    if (adds)
        zones.insert(keys.is_all() ? zones.end() : zones.begin(), {keys, order.model});
    if (count(zones) > limits::zones + 1)
        fail("there are more zones than the limit of ", limits::zones, "; 'zone' alone forgets them");
    return zones;
}

Workshop::Plan Workshop::plan(const std::vector<PreparedZone>& zones, Index contacts, const Model* newcomer) const {
    Plan plan;
    Index own_modes = 0;
    for (const PreparedZone& zone : zones) {
        Room& room = plan.rooms.emplace_back(zone.model ? room_for(*zone.model, cast_.struck, contacts)
                                                        : room_for(*newcomer, cast_.struck, contacts));
        if (zone.layers && cast_.struck)
            room = room.with(zone.layers->room());
        if (shares(room))
            plan.shared = plan.shared.value_or(room).with(room);
        else
            own_modes += voices_for(zone.keys) * room.modes;
    }
    const Index modes = own_modes + (plan.shared ? cast_.voices * plan.shared->modes : 0);
    if (modes > limits::voice_modes)
        fail("the voices would have ", modes, " modes in all, past the limit of ", limits::voice_modes,
             "; use fewer voices, or [modes strongest]");
    if (!plan.shared)
        return plan;
    const Index most_modes = (limits::voice_modes - own_modes) / std::max<Index>(1, cast_.voices);
    if (shared_pool_ && shared_pool_->room.modes <= most_modes) {
        const Room& old = shared_pool_->room;
        if (bytes_of(old, cast_.voices) < wasteful_bytes + 4 * bytes_of(*plan.shared, cast_.voices)) {
            if (old.holds(*plan.shared))
                return {plan.rooms, std::nullopt};
            plan.shared = plan.shared->with(old);
        }
    }
    if (!shared_pool_ || plan.shared->modes != shared_pool_->room.modes)
        plan.shared->modes = std::max<Index>(1, std::min(roomy_modes(plan.shared->modes), most_modes));
    return plan;
}

bool Workshop::is_quick(const Model& model, KeyRange keys) const {
    const std::lock_guard lock(mutex_);
    if (!latest_->mounting.is_plain())
        return false;
    const std::vector<PreparedZone> zones = zones_after({nullptr, keys}, true);
    const Plan planned = plan(zones, latest_->contacts, &model);
    for (Index k = 0; k < count(zones); ++k)
        if (!shares(planned.rooms[k]) && !(zones[k].engines && zones[k].engines->room.holds(planned.rooms[k])))
            return false;
    return !planned.shared || bytes_of(*planned.shared, cast_.voices) < quick_bytes;
}

std::shared_ptr<EnginePool> Workshop::make_pool(const Room& room, Index voices, const PreparedModel& model) {
    auto pool =
        std::make_unique<EnginePool>(engines_for(room, voices), room, model, ports_, *kernel_, strides(cast_, room));
    if (room.modes > most_whole_modes && room.struck) {
        Ports ports = ports_;
        while (hints_in_use_.exchange(true, std::memory_order_acquire))
            std::this_thread::yield();
        const Controls controls = expected_controls_;
        ports = expected_ports_;
        hints_in_use_.store(false, std::memory_order_release);
        const double semitones =
            std::clamp(inlet_semitones_ + offset_semitones(controls, model), -widest_semitones, widest_semitones);
        pool->warm_up(model, ports, tuning_for(controls, semitones, model.sampled.rate_hz));
    }
    return bytes_of(room, voices) < quick_bytes ? std::move(pool) : share_large(std::move(pool));
}

void Workshop::prepare_zones(PreparedInstrument& next, const Instrument* instrument) const {
    PreparedLayers::Shared shared{next.rate_hz, next.mounting};
    const bool restrung = instrument == nullptr && (next.mounting.unison_cents != latest_->mounting.unison_cents ||
                                                    !next.mounting.body != !latest_->mounting.body);
    const auto prepare = [&](Zone zone, bool imported) -> PreparedZone {
        const auto layers = std::make_shared<const PreparedLayers>(std::move(zone), shared);
        return {layers->zone().keys, layers->principal(), layers, imported};
    };
    for (std::size_t k = 0; instrument != nullptr && k < instrument->zones.size(); ++k) {
        next.zones.push_back(prepare(instrument->zones[k], true));
        if (&instrument->zones[k] == &middle_zone(*instrument))
            next.last_set = next.zones.back().model;
    }
    std::map<PreparedPtr, std::shared_ptr<const ContactModel>> contacts;
    for (PreparedZone& zone : next.zones) {
        const bool fits = zone.model->sampled.rate_hz == next.rate_hz;
        if (!fits || !zone.layers || restrung) {
            if (fits && !zone.layers && !zone.model->mount && zone.model->copies == 1)
                shared.models[zone.model->model] = zone.model;
            const bool is_last = zone.model == next.last_set;
            zone = prepare(zone.layers ? zone.layers->zone() : Zone{zone.keys, {{{zone.model->model}}}}, zone.imported);
            next.last_set = is_last ? zone.model : next.last_set;
        }
        if (next.contacts > 0 && !zone.contact) {
            auto& contact = contacts[zone.model];
            zone.contact = contact = contact ? contact : std::make_shared<const ContactModel>(*zone.model, *kernel_);
        }
    }
}

void Workshop::prepare_bridge(PreparedInstrument& next) const {
    if (!next.mounting.body || next.zones.empty())
        return;
    const auto distance = [](const PreparedZone& zone) { return distance_from_middle(zone.keys); };
    next.middle = std::min_element(next.zones.begin(), next.zones.end(), [&](const auto& a, const auto& b) {
                      return distance(a) < distance(b);
                  })->model;
    const bool serves = next.middle == latest_->middle && next.mounting.body == latest_->mounting.body &&
                        next.mounting.bridge == latest_->mounting.bridge;
    next.bridge = serves ? latest_->bridge
                         : share_large(std::make_unique<Bridge>(next.mounting.body, next.mounting.bridge, *next.middle,
                                                                count(ports_.outputs), 2 * cast_.voices + 2, *kernel_));
}

PreparedInstrumentPtr Workshop::make(const Order& order) {
    keeper_.collect();
    const std::lock_guard lock(mutex_);
    const Instrument* const instrument = order.instrument.get();
    PreparedInstrument next{
        weak_from_this(),
        order.rate_hz > 0 ? order.rate_hz : latest_->rate_hz,
        std::max(latest_->contacts, roomy_contacts(order.contacts)),
        instrument != nullptr ? std::vector<PreparedZone>() : zones_after(order, order.model != nullptr),
        order.model ? order.model : latest_->last_set,
        instrument != nullptr ? std::make_shared<const Settings>(instrument->settings) : latest_->settings,
        instrument != nullptr ? instrument->scale : order.scale.value_or(latest_->scale),
        instrument != nullptr ? instrument->mounting : latest_->mounting};
    if (order.remount)
        order.remount(next.mounting);
    validate(next.mounting);
    prepare_zones(next, instrument);
    prepare_bridge(next);
    const Plan planned = plan(next.zones, next.contacts, nullptr);
    const std::shared_ptr<EnginePool> shared =
        planned.shared ? make_pool(*planned.shared, cast_.voices, PreparedModel()) : shared_pool_;
    bool any_shares = false;
    for (Index k = 0; k < count(next.zones); ++k) {
        PreparedZone& zone = next.zones[k];
        const Room& room = planned.rooms[k];
        any_shares = any_shares || shares(room);
        if (shares(room))
            zone.engines = shared;
        else if (!zone.engines || !zone.engines->room.holds(room))
            zone.engines = make_pool(room, voices_for(zone.keys), *zone.model);
    }
    const bool large = std::any_of(next.zones.begin(), next.zones.end(), std::mem_fn(&PreparedZone::imported));
    auto made = std::make_unique<const PreparedInstrument>(std::move(next));
    latest_ = keeper_.keep(large ? share_large(std::move(made)) : PreparedInstrumentPtr(std::move(made)));
    shared_pool_ = any_shares ? shared : nullptr;
    rate_hz_ = latest_->rate_hz;
    return latest_;
}

} // namespace modal
