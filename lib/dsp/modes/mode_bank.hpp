#pragma once

#include "../steppers/stepper.hpp"
#include "gain_follower.hpp"

namespace modal {

/// Plays the modes and real poles of a model, each by one recursion whatever the number of ports. Only the constructor,
/// plan() and the load() that plans for itself allocate or throw.
class ModeBank {
public:
    ModeBank(const Ports& ports, const Kernel& kernel);

    /// Makes room for the model, and says how what rings will go over to it. The bank plays on as it was.
    Changeover plan(const PreparedModel& model, Index ramp_samples);
    /// Takes the model, right after its plan. This may free the one before.
    void load(PreparedPtr model, const Changeover& plan) noexcept;
    /// Both, for a model from at_rate(), and whether that was typed before. Programs written for 1.0 call it.
    void load(Model sampled, Index ramp_samples, bool typed);

    /// At first it has no model.
    const PreparedModel& playing() const noexcept { return *playing_; }

    /// The positions or the tilt have changed. The gains follow within a few chunks.
    void touch(Side side) noexcept { gains_.touch(side); }
    /// The next input is a strike, which must meet the latest positions in full.
    void expect_strike() noexcept;
    /// Ends all glides.
    void settle() noexcept;
    void clear() noexcept;
    void set_exact(bool exact) noexcept { exact_ = exact; }

    /// `input_peak` is that of `in`; 0 says that it is silent. `damping` multiplies the decay rates, and `damper` is
    /// added, in nepers a sample.
    void process(const Chunks& in, double input_peak, Chunks& out, Index samples, const Pitch& pitch,
                 const Ramp& damping, Index ramp_samples, const Ramp& damper = Ramp()) noexcept;

    /// Adds what rings in another bank with the same model, and leaves that silent.
    void absorb(ModeBank& other) noexcept;
    /// Rings as another bank with as many modes does.
    void copy_ringing(ModeBank& other) noexcept;
    /// The next chunk is tuned for its own pitch, whatever the last was.
    void retune() noexcept { retune_ = true; }
    /// Whether poles or output gains are on their way.
    bool changing() const noexcept {
        return glide_.moving() || gains_.touched(Side::output) || lanes_.out.fade_samples_left() > 0;
    }

    /// Whether no mode's state is above that of a strike of this height.
    bool quieter_than(double height) const noexcept { return lanes_.quieter_than(height) && !stepper_.holds_input(); }
    bool ringing() const noexcept { return input_peak_ > 0; }

private:
    PreparedPtr playing_ = std::make_shared<const PreparedModel>();
    Lanes lanes_;
    Lanes spare_;
    GainFollower gains_;
    Glide glide_;
    Stepper stepper_;
    bool exact_ = false;
    bool settled_ = true; ///< Nothing has been played since settle()
    bool retune_ = false;
    double input_peak_ = 0;
    Index unchecked_samples_ = 0;
};

} // namespace modal
