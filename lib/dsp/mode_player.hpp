#pragma once

#include "../model/sampling.hpp"
#include "player.hpp"
#include "resonator/resonator.hpp"

#include <functional>

namespace modal {

class Workshop;

/// What Bank, Voices and Contact share: the way in for a model, and the controls that need its modes.
///
/// A model comes in three steps. make_ready() does all that is slow or allocates, on any thread. take_ready() swaps the
/// result in, on the audio thread. collect() frees what that has replaced, on any other thread. set_model() is all
/// three.
class ModePlayer : public Player {
public:
    /// A model with all that this player needs for it. To copy or drop one frees nothing.
    struct Ready {
        PreparedPtr model;
        PreparedInstrumentPtr instrument;
    };

    /// Sets the sample rate, and keeps what rings. Allocates.
    void prepare(double rate_hz);

    /// A model's only input hears every input of the player, and its only output feeds every output. Otherwise ports
    /// pair up in order. `keys` are for Voices. Allocates.
    void set_model(ModelPtr model, KeyRange keys = {});
    /// The same without the work that prepare_model() has done. If that was for another rate, it is done again.
    void swap_in(PreparedPtr model, KeyRange keys = {});

    /// Any thread may call it, also while the player plays. Each result has the changes of all earlier ones, so take
    /// them in order, or only the last.
    Ready make_ready(ModelPtr model, KeyRange keys = {}) const { return preparer(std::move(model), keys)(); }
    /// The same as a function that may outlive the player.
    std::function<Ready()> preparer(ModelPtr model, KeyRange keys = {}) const;
    /// Whether make_ready() would take only a small part of a block, for a host that prefers no other thread. Locks.
    bool is_quick(const Model& model, KeyRange keys = {}) const;
    /// It has to allocate only if `ready` was made for another player, or before a change of rate.
    void take_ready(const Ready& ready);
    /// Any thread but the audio thread may call it. It says whether something old is still in use, and so left.
    bool collect() const;

    /// The one that was set last, or null.
    const ModelPtr& model() const noexcept { return given_->last_set->model; }

    void set_tilt(double db_per_octave) { change(&Controls::tilt_db_per_octave, require_tilt(db_per_octave)); }
    /// Moves one port, or with no port all on that side. It holds for this and later models with shapes.
    void set_position(Side side, std::optional<Index> port, Position position);
    /// Always uses the recursion in double precision, which is slower.
    void set_exact(bool exact) noexcept { change(&Controls::exact, exact); }

protected:
    ModePlayer(const Cast& cast, Index inputs, Index outputs, const Kernel& kernel);

    /// Each passes a change on to what plays: of the controls or the ports; and of the instrument or the contact.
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
    /// A result of preparer_of() has been given; and its turn has come, with `instrument_` still the old one.
    virtual void note_given(const PreparedInstrument& /*next*/) noexcept {}
    virtual void before_swap(const PreparedInstrument& /*next*/) noexcept {}
    virtual void after_swap(const PreparedInstrument& /*old*/) noexcept {}

    std::shared_ptr<Workshop> workshop_;
    Stage stage_;
    /// As they were last asked for, and as they are played. They differ while events wait.
    PreparedInstrumentPtr given_;
    PreparedInstrumentPtr instrument_;
    ContactSettings given_contact_;
    ContactSettings contact_;
    Ports given_ports_;
};

} // namespace modal
