#pragma once

#include "mode_player.hpp"

namespace modal {

/// Hammers, plucks, bows or blows any model. Only its modes are played: not its real poles, blocks, FIR branch or
/// attacks. The input's position is where the contact is. Player says which thread may call what.
///
/// It starts even, with a hardness of 0.6, a tracking of 0.5 and a limit of 1.
class Contact : public ModePlayer {
public:
    explicit Contact(ContactKind kind = ContactKind::hammer, Index outputs = 1, const Kernel& kernel = best_kernel());

    void set_contact(const ContactSettings& settings);
    const ContactSettings& contact() const noexcept { return given_contact_; }

    /// Throws the hammer or the plectrum, within what process() plays next.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;

    /// `in` has four signals: a force, the motion, the pressure and a transposition in semitones. `out` has those of
    /// the outputs, and then the contact's force. Any output may be the same memory as any input.
    void process(const float* const* in, float* const* out, Index samples) noexcept;
    void process(const double* const* in, double* const* out, Index samples) noexcept;

    static constexpr Index inputs() noexcept { return 1; }
    bool sounding() const noexcept { return body_.awake(); }
    /// Of the body and all that touches it; in joules, if the model has masses.
    double energy() const noexcept { return body_.energy(); }

private:
    template <class Sample>
    void process_as(const Sample* const* in, Sample* const* out, Index samples) noexcept;
    void follow_settings() noexcept override { body_.set_controls(controls_); }
    void follow_instrument() noexcept override;
    void launch(const Strike& strike, double /*semitones*/) noexcept override { body_.strike(strike); }
    void silence() noexcept override { body_.clear(); }

    Resonator body_{stage_};
    Chunk semitones_ = Chunk::Zero();
};

} // namespace modal
