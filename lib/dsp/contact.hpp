#pragma once

#include "mode_player.hpp"

namespace modal {

/// A physical model of an exciter (hammer, plectrum, bow, reed or lips), coupled to any model at the position of its
/// input. Only the model's modes are played: not its real poles, blocks, FIR branch or attacks. See Player for the
/// threading rules.
///
/// The defaults are Even::peak, a hardness of 0.6, a tracking of 0.5 and a limit of 1.
class Contact : public ModePlayer {
public:
    explicit Contact(ContactKind kind = ContactKind::hammer, Index outputs = 1, const Kernel& kernel = best_kernel());

    void set_contact(const ContactSettings& settings);
    const ContactSettings& contact() const noexcept { return given_contact_; }

    /// Launches the hammer or the plectrum, `delay_samples` after the start of the next process() call.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;

    /// `in` has four signals: a force, the motion, the pressure and a transposition in semitones. `out` has a signal
    /// for each output, and then the contact force. Any output may be the same memory as any input.
    void process(const float* const* in, float* const* out, Index samples) noexcept;
    void process(const double* const* in, double* const* out, Index samples) noexcept;

    static constexpr Index inputs() noexcept { return 1; }
    bool sounding() const noexcept { return body_.awake(); }
    /// The energy of the body and of all that touches it. It is in joules if the model has masses.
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
