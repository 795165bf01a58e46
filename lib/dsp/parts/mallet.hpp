#pragma once

#include "signal.hpp"

#include <array>

namespace modal {

/// Strikes that wait for their sample, and their pulses. Nothing here allocates.
class Mallet {
public:
    /// 1 is one sample. Below that the pulse is a raised cosine of the same area, 10 ms x (1 - hardness)^3 wide.
    void set_hardness(double hardness);

    void strike(double area, Index input, Index delay_samples, double rate_hz) noexcept;
    /// Adds the next `samples` of the pulses to the inputs.
    void play(Chunks& inputs, Index samples) noexcept;

    bool busy() const noexcept { return count_ > 0; }
    void clear() noexcept { count_ = 0; }

private:
    struct Pulse {
        double area;
        double width_samples;
        Index input;
        Index age_samples; ///< Negative until it starts
    };
    std::array<Pulse, 128> pulses_{};
    Index count_ = 0;
    double width_s_ = 0;
};

} // namespace modal
