#include "mode_player.hpp"

#include "resonator/workshop.hpp"

namespace modal {
namespace {

ModePlayer::Ready ready_of(const PreparedInstrumentPtr& instrument) noexcept {
    return {PreparedPtr(instrument, instrument->last_set.get()), instrument};
}

} // namespace

ModePlayer::ModePlayer(const Cast& cast, Index inputs, Index outputs, const Kernel& kernel)
    : workshop_(std::make_shared<Workshop>(cast, make_ports(inputs, outputs), kernel)),
      stage_(make_ports(inputs, outputs), kernel), given_(workshop_->make({})), instrument_(given_),
      given_ports_(stage_.ports) {}

void ModePlayer::prepare(double rate_hz) {
    require_rate(rate_hz);
    if (rate_hz == rate_hz_)
        return;
    Order order;
    order.rate_hz = rate_hz;
    const PreparedInstrumentPtr instrument = workshop_->make(order);
    rate_hz_ = rate_hz;
    take_ready(ready_of(instrument));
}

void ModePlayer::set_model(ModelPtr model, KeyRange keys) {
    swap_in(prepare_model(std::move(model), rate_hz_), keys);
}

void ModePlayer::swap_in(PreparedPtr model, KeyRange keys) {
    if (!model || !model->model)
        fail("there is no model to play");
    carry_out(preparer_of({std::move(model), keys}));
}

void ModePlayer::carry_out(const std::function<Ready()>& prepare) {
    take_ready(prepare());
    collect();
}

std::function<ModePlayer::Ready()> ModePlayer::preparer(ModelPtr model, KeyRange keys) const {
    return [workshop = workshop_, model = std::move(model), keys] {
        return ready_of(workshop->make({prepare_model(model, workshop->rate_hz()), keys}));
    };
}

std::function<ModePlayer::Ready()> ModePlayer::preparer_of(Order order) const {
    return [workshop = workshop_, order = std::move(order)] { return ready_of(workshop->make(order)); };
}

bool ModePlayer::is_quick(const Model& model, KeyRange keys) const {
    return is_quick_to_prepare(model, rate_hz_) && workshop_->is_quick(model, keys);
}

void ModePlayer::take_ready(const Ready& ready) {
    if (!ready.instrument || ready.instrument->maker.owner_before(workshop_) ||
        workshop_.owner_before(ready.instrument->maker))
        return swap_in(ready.model);
    const PreparedInstrumentPtr next = ready.instrument->rate_hz == rate_hz_ ? ready.instrument : workshop_->make({});
    note_given(*next);
    given_ = next;
    const auto swap = [this](const Event& event, Index) {
        before_swap(*static_cast<const PreparedInstrument*>(event.payload.get()));
        after_swap(*std::exchange(instrument_, std::static_pointer_cast<const PreparedInstrument>(event.payload)));
        follow_instrument();
    };
    post(Event::of(Event::Kind::control, swap, given_));
}

bool ModePlayer::collect() const {
    return workshop_->collect();
}

ZonePtr ModePlayer::zone_of(double key, double velocity, std::optional<double> pitch) const noexcept {
    for (const PreparedZone& zone : instrument_->zones)
        if (zone.keys.holds(zone.layers->zone().sampled ? pitch.value_or(key) : key, velocity))
            return {instrument_, &zone};
    return pitch ? zone_of(key, velocity) : nullptr;
}

void ModePlayer::set_position(Side side, std::optional<Index> port, Position position) {
    require_position(side, port, count(stage_.ports.on(side)), position);
    const auto move = [side, first = port.value_or(-1), position](Ports& ports) {
        Ports::Positions& positions = ports.on(side);
        std::fill_n(positions.begin() + std::max<Index>(first, 0), first < 0 ? positions.size() : 1, position);
    };
    move(given_ports_);
    post([this, move] {
        move(stage_.ports);
        follow_controls();
    });
}

void ModePlayer::post_contact(const ContactSettings& settings) noexcept {
    given_contact_ = settings;
    // In pieces that fit an event. Nothing reads them before the last has come.
    post([this, hammer = settings.hammer] { contact_.hammer = hammer; });
    post([this, finger = settings.finger] { contact_.finger = finger; });
    for (Index k = 0; k < most_obstacles; ++k)
        post([own = &contact_.obstacles[k], obstacle = settings.obstacles[k]] { *own = obstacle; });
    post([this, noise = settings.noise, range_db = settings.dynamics_db] {
        std::tie(contact_.noise, contact_.dynamics_db) = std::tie(noise, range_db);
    });
    post([this, kind = settings.kind, weight = settings.weight, partial = settings.partial, amount = settings.tension] {
        std::tie(contact_.kind, contact_.weight, contact_.partial, contact_.tension) =
            std::tie(kind, weight, partial, amount);
        follow_instrument();
    });
}

void ModePlayer::follow_controls() noexcept {
    stage_.ports.tilt_db_per_octave = controls_.tilt_db_per_octave;
    workshop_->expect(controls_, stage_.ports);
    follow_settings();
}

} // namespace modal
