#pragma once

#include "controls.hpp"
#include "signal.hpp"

#include <vector>

namespace modal {

/// Sample `n` of a pulse with an area of 1.
double pulse_sample(Index n, double width_samples) noexcept;

/// A raised cosine, or one sample if it is no wider.
struct Pulse {
    double area = 0;
    double width_samples = 0;
};

/// The strikes of one ringer, from when they are asked for until their pulses are over. Only the constructor allocates.
class Mallet {
public:
    void strike(const Strike& strike) noexcept;

    /// Call it before each chunk. `shape` gives the pulse of each strike that begins in it.
    template <class Shape>
    void aim(Index samples, const Shape& shape) noexcept {
        for (Index k = 0; k < count_; ++k)
            if (Blow& blow = blows_[k]; !blow.aimed && blow.strike.delay_samples < samples)
                blow = {blow.strike, shape(blow.strike), true};
    }
    /// Adds the chunk's part of the pulses to the inputs, and ends the chunk.
    void play(Chunks& inputs, Index samples) noexcept;

    /// For a contact, which makes its own force: passes `take` the pulses that begin at this sample of the chunk.
    template <class Take>
    void beginning_at(Index sample, const Take& take) const noexcept {
        for (Index k = 0; k < count_; ++k)
            if (blows_[k].strike.delay_samples == sample)
                take(blows_[k].pulse);
    }
    /// Ends the chunk in place of play(), and forgets the strikes that began in it.
    void pass(Index samples) noexcept;

    bool busy() const noexcept { return count_ > 0; }
    /// Whether a strike has yet to begin; and whether one will within so many samples.
    bool waits() const noexcept { return begins_within(std::numeric_limits<Index>::max()); }
    bool begins_within(Index samples) const noexcept;
    void clear() noexcept { count_ = 0; }

private:
    struct Blow {
        Strike strike; ///< Its delay counts down, and on below 0
        Pulse pulse;
        bool aimed = false;
    };
    template <class IsOver>
    void advance(Index samples, const IsOver& is_over) noexcept;

    Index count_ = 0;
    std::vector<Blow> blows_ = std::vector<Blow>(128); ///< On the heap, to keep the per-chunk data compact
};

} // namespace modal
