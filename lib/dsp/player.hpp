#pragma once

#include "../base/error.hpp"
#include "parts/controls.hpp"
#include "parts/limiter.hpp"

#include <array>

namespace modal {

/// The controls that all players have. A setter throws if its value is unfit, and then changes nothing.
class Player {
public:
    virtual ~Player() = default;

    void set_gain(double gain);
    /// How long later changes take.
    void set_ramp_s(double ramp_s);
    /// 1 is one sample. Below that the pulse is a raised cosine of the same area, 10 ms x (1 - hardness)^3 wide.
    void set_hardness(double hardness);
    /// Transposes so that the fundamental of this and later models is at `freq_hz`; 0 stops that.
    void set_fundamental_hz(double freq_hz);
    void set_transposition(double semitones);
    /// Multiplies every T60.
    void set_decay_factor(double factor);
    /// Adds the decay rate of this T60 to every mode's.
    void set_damper_t60_s(double t60_s);
    /// How far decay times and the mallet's width follow the pitch: 0 is not at all, and 1 like a tape.
    void set_track(double amount);
    /// A strike keeps the peak that it has on the unchanged model.
    void set_even(bool even) { change(controls_.even, even); }
    void set_level(Level level) { change(controls_.level, level); }
    /// No sample passes `peak`; 0 is no limit.
    void set_limit(double peak);

    double rate_hz() const noexcept { return rate_hz_; }

protected:
    /// Passes the controls on to what plays.
    virtual void follow_controls() noexcept = 0;

    template <class Value>
    void change(Value& control, Value value) noexcept {
        control = value;
        follow_controls();
    }
    void limit(Chunks& signals, Index samples) noexcept {
        limiter_.process(signals, samples, controls_.limit, controls_.ramp_s, rate_hz_);
    }

    /// Strikes wait for process(), which knows the pitch.
    void queue_strike(double amplitude, Index input, Index delay_samples) noexcept;
    bool has_strikes() const noexcept { return strike_count_ > 0; }
    template <class Launch>
    void launch_strikes(const Launch& launch) noexcept {
        std::for_each_n(strikes_.begin(), std::exchange(strike_count_, 0), launch);
    }
    /// Forgets the strikes and the limiter's past.
    void rest() noexcept {
        strike_count_ = 0;
        limiter_ = {};
    }

    double rate_hz_ = 48000;
    Controls controls_;

private:
    Limiter limiter_;
    std::array<Strike, 128> strikes_{};
    Index strike_count_ = 0;
};

/// The width of a mallet's pulse. Throws unless the hardness is from 0 to 1.
double mallet_width_s(double hardness);

} // namespace modal
