#pragma once

#include "../bridge/string_end.hpp"
#include "../steppers/stepper.hpp"
#include "changeover.hpp"
#include "gain_follower.hpp"

namespace modal {

/// Plays the modes and real poles of a model, each by one recursion whatever the number of ports. Only the constructor
/// allocates.
class ModeBank {
public:
    /// Makes room for `modes` modes, and for `contacts` contact forces in place of the ports' inputs.
    ModeBank(Index modes, Index contacts, const Ports& ports, const Kernel& kernel, StepperScratch& scratch);

    /// Loads a model, in silence. `ratio` is the expected transposition. The model must outlive its use.
    void load(const PreparedModel& model, const Ports& ports, double ratio) noexcept;
    /// Null until it is loaded, and after lend().
    const PreparedModel* model() const noexcept { return model_; }
    /// Right after load(): what rings in the old bank glides over, as far as there are modes to take it.
    void take_over(ModeBank& old, Pairing& pairing, Index ramp_samples) noexcept;
    /// Lets the bank ring out as it is, without following the ports. Returns true if anything still rings.
    bool retire() noexcept;

    /// For a contact, which sets the poles and the gains itself.
    Lanes& lend() noexcept {
        model_ = nullptr;
        return lanes_;
    }
    Stepper& stepper() noexcept { return stepper_; }

    /// See GainFollower::take().
    bool follow(Side side, const Ports& ports) noexcept { return gains_.take(side, ports); }
    double ratio() const noexcept { return gains_.ratio(); }
    /// The next input is a strike, which must meet the latest positions in full.
    void expect_strike() noexcept;
    /// Ends all glides.
    void settle() noexcept;
    void clear() noexcept;
    void set_exact(bool exact) noexcept { exact_ = exact; }

    /// `input_peak` is that of `in`; 0 says that it is silent. `damping` multiplies the decay rates, and `damper` is
    /// added, in nepers a sample.
    void process(const Chunks& in, double input_peak, Chunks& out, Index samples, const Pitch& pitch,
                 const Ramp& damping, Index ramp_samples, const Ramp& damper) noexcept;

    /// Offers the next chunk to a bridge. Once the bridge is solved, take_speed() adds the effect of its motion. That
    /// motion only keeps the bank awake if `stirs` is true.
    void offer_to(StringEnd& end) noexcept { end_ = &end; }
    void take_speed(Index samples, bool stirs, Chunks& out) noexcept;
    const Lanes& lanes() const noexcept { return lanes_; }

    /// Adds what rings in another bank with the same model, and leaves that silent.
    void absorb(ModeBank& other) noexcept;
    /// Copies the state of another bank with as many modes.
    void copy_ringing(ModeBank& other) noexcept;
    /// The next chunk is tuned for its own pitch, whatever the last was.
    void retune() noexcept { retune_ = true; }
    /// Whether the poles or the output gains are still gliding.
    bool changing() const noexcept {
        return glide_.moving() || gains_.touched(Side::output) || lanes_.out.fade_samples_left() > 0;
    }

    /// Whether no mode's state is above that of a strike of this height.
    bool quieter_than(double height) const noexcept { return lanes_.quieter_than(height) && !stepper_.holds_input(); }
    bool ringing() const noexcept { return input_peak_ > 0; }

private:
    /// Returns true if the StringEnd plays the chunk too. take_speed() then adds that sound.
    bool offer(const Stepper::Request& request, const Chunks& in) noexcept;

    const PreparedModel* model_ = nullptr;
    StringEnd* end_ = nullptr;
    bool exact_ = false;
    bool settled_ = true; ///< Nothing has been played since settle()
    bool retune_ = false;
    bool retired_ = false;
    double input_peak_ = 0;
    Index unchecked_samples_ = 0;
    Glide glide_;
    GainFollower gains_;
    Lanes lanes_;
    Stepper stepper_;
};

} // namespace modal
