#pragma once

#include "contacts/body.hpp"
#include "player.hpp"

namespace modal {

/// Hammers, plucks, bows or blows any model. Only its modes are played: not its real poles, blocks, FIR branch or
/// attacks. One thread at a time may use it. The functions that are noexcept never allocate, free or lock.
///
/// It starts even, with a hardness of 0.6, a tracking of 0.5 and a limit of 1.
class Contact : public Player {
public:
    explicit Contact(ContactKind kind = ContactKind::hammer, Index outputs = 1, const Kernel& kernel = best_kernel());

    void prepare(double rate_hz);
    void set_model(ModelPtr model);
    ModelPtr model() const noexcept { return body_.model() ? body_.model()->model : nullptr; }

    void set_contact(const ContactSettings& settings) { body_.set_contact(settings); }
    const ContactSettings& contact() const noexcept { return body_.contact(); }
    void set_tilt(double db_per_octave);
    /// The input is where the contact is.
    void set_position(Side side, std::optional<Index> port, Position position) {
        body_.set_position(side, port, position);
    }
    void set_exact(bool exact) noexcept { change(controls_.exact, exact); }

    /// Throws the hammer or the plectrum, within what process() plays next.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;
    void clear() noexcept;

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
    void follow_controls() noexcept override { body_.set_controls(controls_); }

    const Kernel* kernel_;
    TouchedBody body_;
    Chunk semitones_ = Chunk::Zero();
};

} // namespace modal
