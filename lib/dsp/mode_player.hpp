#pragma once

#include "../model/sampling.hpp"
#include "player.hpp"
#include "resonator/resonator.hpp"

#include <functional>

namespace modal {

class Workshop;

/// The base of Bank, Voices and Contact. It loads models, and has the controls that only apply to modes.
///
/// A model is loaded in three steps. make_ready() does all that is slow or allocates, on any thread. take_ready() swaps
/// the result in, on the audio thread. collect() frees what was replaced, on any other thread. set_model() does all
/// three.
class ModePlayer : public Player {
public:
    /// A model with all that this player needs to play it. Copying or dropping a Ready never frees memory.
    struct Ready {
        PreparedPtr model;
        PreparedInstrumentPtr instrument;
    };

    /// Sets the sample rate, and keeps what rings. Allocates.
    void prepare(double rate_hz);

    /// If the model has one input, all the player's inputs feed it. If it has one output, that feeds all the player's
    /// outputs. Otherwise ports pair up in order. Only Voices uses `keys`. Allocates.
    void set_model(ModelPtr model, KeyRange keys = {});
    /// set_model() for a model from prepare_model(). A model that was prepared for another sample rate is prepared
    /// again.
    void swap_in(PreparedPtr model, KeyRange keys = {});

    /// Any thread may call this, even while the player plays. Each result includes the changes of all earlier results.
    /// So pass them to take_ready() in order, or pass only the last.
    Ready make_ready(ModelPtr model, KeyRange keys = {}) const { return preparer(std::move(model), keys)(); }
    /// make_ready() as a function object, which may outlive the player.
    std::function<Ready()> preparer(ModelPtr model, KeyRange keys = {}) const;
    /// Whether make_ready() would take only a small part of an audio block, so that a host can do without a worker
    /// thread. Locks.
    bool is_quick(const Model& model, KeyRange keys = {}) const;
    /// Allocates only if `ready` was made for another player, or before a change of sample rate.
    void take_ready(const Ready& ready);
    /// Frees replaced models. Returns true if one is still in use, so that a later call is needed. Any thread but the
    /// audio thread may call this.
    bool collect() const;

    /// The model that was set last, or null.
    const ModelPtr& model() const noexcept { return given_->last_set->model; }

    void set_tilt(double db_per_octave) { change(&Controls::tilt_db_per_octave, require_tilt(db_per_octave)); }
    /// Moves one input or output, or with no `port` all on that side. The position applies to this and later models
    /// that have mode shapes.
    void set_position(Side side, std::optional<Index> port, Position position);
    /// Always uses the recursion in double precision, which is slower.
    void set_exact(bool exact) noexcept { change(&Controls::exact, exact); }

protected:
    ModePlayer(const Cast& cast, Index inputs, Index outputs, const Kernel& kernel);

    /// These pass a change on to the resonators: the first for controls and ports, the second for the instrument and
    /// the contact.
    virtual void follow_settings() noexcept = 0;
    virtual void follow_instrument() noexcept = 0;

    void follow_controls() noexcept final;

    /// The settings must be valid.
    void post_contact(const ContactSettings& settings) noexcept;
    std::function<Ready()> preparer_of(Order order) const;
    /// Prepares, swaps and frees.
    void carry_out(const std::function<Ready()>& prepare);
    /// Null if there is none for this note. `pitch` is what a scale has made of the key.
    ZonePtr zone_of(double key = 0, double velocity = 127, std::optional<double> pitch = std::nullopt) const noexcept;
    /// Hooks for a result of preparer_of(). note_given() is called when it arrives. before_swap() is called when it is
    /// due, while `instrument_` is still the old one.
    virtual void note_given(const PreparedInstrument& /*next*/) noexcept {}
    virtual void before_swap(const PreparedInstrument& /*next*/) noexcept {}
    virtual void after_swap(const PreparedInstrument& /*old*/) noexcept {}

    std::shared_ptr<Workshop> workshop_;
    Stage stage_;
    /// Each `given_` member is as last set, and its partner is in effect. They differ while events are queued.
    PreparedInstrumentPtr given_;
    PreparedInstrumentPtr instrument_;
    ContactSettings given_contact_;
    ContactSettings contact_;
    Ports given_ports_;
};

} // namespace modal
