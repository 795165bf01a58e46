// How a resonator gets its engines, and changes over from one to the next.
#include "resonator.hpp"

namespace modal {

Resonator::Resonator(Stage& stage)
    : Sounding(*stage.kernel), stage_(&stage), in_(Chunks::Zero(chunk_samples, count(stage.ports.inputs))),
      out_(Chunks::Zero(chunk_samples, count(stage.ports.outputs))), ports_(stage.ports) {
    stage.resonators.push_back(this);
}

bool Resonator::make_way(const EnginePool& pool) noexcept {
    if (pool.has_free())
        return true;
    // Of all the old models that fade out in the pool's engines, the faintest is cut off.
    Resonator* owner = nullptr;
    const Fades<Lease>::Layer* faintest = nullptr;
    for (Resonator* resonator : stage_->resonators)
        for (const auto& layer : resonator->layers_)
            if (layer.level.target() == 0 && layer.part.zone()->engines.get() == &pool &&
                (faintest == nullptr || layer.level.value() < faintest->level.value())) {
                owner = resonator;
                faintest = &layer;
            }
    if (owner != nullptr)
        owner->layers_.drop_old([&](const auto& layer) { return &layer == faintest; });
    return pool.has_free();
}

void Resonator::load_struck(Lease lease, Index ramp_samples) noexcept {
    const PreparedModel& model = *model_;
    Engine* const old = layers_.size() > 0 ? &engine() : nullptr;
    lease->load(model, ports_, voicing(pitch_.goal(std::nan(""))).tuning.ratio, old);
    Slices::Handover handover;
    if (old != nullptr) {
        handover = lease->modes.take_over(old->modes, lease.zone()->engines->pairing, ramp_samples);
        lease->branch.take_over(old->branch, ramp_samples);
    }
    layers_.push(std::move(lease), handover.fade_samples, handover.unhurried);
    for (auto& [part, level] : layers_)
        if (level.target() == 0) {
            part->modes.leave(handover.fades_in);
            part->branch.fade_out(std::min(ramp_samples, level.samples_left()));
        } else if (handover.fades_in) {
            level = Ramp(0);
            level.go_to(1, ramp_samples);
        }
    memory_samples_ = std::max(model.memory_samples(), awake_ ? memory_samples_ : 0);
    rigid_level_.go_to(model.rigid ? 1 : 0, model.rigid ? 0 : ramp_samples);
}

void Resonator::load_touched(Lease lease, const ContactSettings& contact) noexcept {
    lease->contact->load(*model_, *lease.zone()->contact, contact, layers_.size() > 0 ? solver_ : nullptr);
    solver_ = lease->contact.get();
    layers_.push(std::move(lease), 0);
}

bool Resonator::load(const ZonePtr& zone, const PreparedModel& model, const ContactSettings* contact) noexcept {
    if (contact != nullptr && count_contacts(*contact) > zone->engines->room.contacts)
        return false;
    if (model_ == &model && (contact == nullptr || solver_->set_contact(*contact)))
        return true;
    if (!awake_) {
        layers_.clear();
        model_ = nullptr;
        solver_ = nullptr;
    }
    if (!make_way(*zone->engines))
        return false;
    const Index ramp = model.sampled.rate_hz == rate_hz_ ? ramp_samples() : 0;
    model_ = &model;
    rate_hz_ = model.sampled.rate_hz;
    retune();
    if (contact != nullptr)
        load_touched(Lease(zone), *contact);
    else
        load_struck(Lease(zone), ramp);
    if (model.mount)
        engine().string_end->stand(model.mount.get(), rate_hz_, bridge_level_);
    level_.touch(true);
    return true;
}

void Resonator::unload() noexcept {
    layers_.clear();
    model_ = nullptr;
    solver_ = nullptr;
    level_ = {};
    keeps_positions_ = false;
    clear();
}

bool Resonator::branch_off(const Resonator& main, double semitones) noexcept {
    if (!load(main.zone()))
        return false;
    // Only a strike that came within the last ramp can still be here. It jumps, under the new one.
    if (gliding(semitones))
        settle();
    apart_samples_ = 0;
    return true;
}

void Resonator::rejoin(Resonator& main, Index samples, double semitones) noexcept {
    apart_samples_ += samples;
    // Under a stream of changes both glide for ever, but soon in step.
    const bool in_step = static_cast<double>(apart_samples_) > 6 * controls_.ramp_s * rate_hz_;
    if (awake_ && !struck() && quiet_samples_ >= memory_samples_ && model_ == main.model_ &&
        (in_step || (!main.gliding(semitones) && !gliding(semitones)))) {
        main.engine().modes.absorb(engine().modes);
        main.engine().branch.absorb(engine().branch);
        main.awake_ = true;
        awake_ = attacks_.busy();
    }
    if (!awake_ && !struck())
        unload();
}

} // namespace modal
