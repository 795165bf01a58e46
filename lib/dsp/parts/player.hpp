#pragma once

#include "../../base/error.hpp"
#include "mallet.hpp"
#include "ramp.hpp"

namespace modal {

/// The controls that a bank and a delay loop have in common.
class Player {
public:
    void set_gain(double gain) {
        if (!(std::abs(gain) <= 1e30))
            fail("the gain must be a finite number");
        gain_.go_to(gain, ramp_samples());
    }
    /// How long later changes take.
    void set_ramp_s(double ramp_s) {
        if (!(ramp_s >= 0 && ramp_s <= 3600))
            fail("the ramp must be from 0 to one hour");
        ramp_s_ = ramp_s;
    }
    void set_hardness(double hardness) { mallet_.set_hardness(hardness); }
    double rate_hz() const noexcept { return rate_hz_; }

protected:
    /// Nothing needs to glide in silence.
    Index ramp_samples() const noexcept { return awake_ ? static_cast<Index>(ramp_s_ * rate_hz_) : 0; }

    void apply_gain(double* signal, Index samples) const noexcept {
        for (Index n = 0; n < samples && (gain_.moving() || gain_.target() != 1); ++n)
            signal[n] *= gain_.value(n);
    }

    double rate_hz_ = 48000;
    double ramp_s_ = 0.01;
    bool awake_ = false;
    Ramp gain_{1};
    Mallet mallet_;
};

} // namespace modal
