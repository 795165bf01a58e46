#pragma once

#include "signal.hpp"

#include <array>

namespace modal {

/// Sample `n` of a pulse with an area of 1.
double pulse_sample(Index n, double width_samples) noexcept;

/// Strikes that wait for their sample, and their pulses. Nothing here allocates.
class Mallet {
public:
    /// The pulse is a raised cosine, or one sample if it is no wider.
    void strike(double area, Index input, Index delay_samples, double width_samples) noexcept;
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
};

} // namespace modal
