// How ringing lanes change over to another model. Only Pairing's constructor allocates.
#pragma once

#include "../prepared_model.hpp"
#include "../steppers/lanes.hpp"

namespace modal {

/// Says which old mode's ringing each new mode takes over. Modes glide to their own place in a transposed model, or
/// stay if their frequency is still there. The others pair up in order of frequency.
class Pairing {
public:
    static constexpr Index none = -1;

    explicit Pairing(Index modes) : source_(modes), exact_(modes) {}

    /// Costs nothing if it was last asked for the same two, as it is by every voice after the first.
    void pair_up(const PreparedModel& from, const PreparedModel& to) noexcept;
    Index source(Index mode) const noexcept { return source_[mode]; }
    /// Whether one model has shapes, and the other has not.
    bool reshaped() const noexcept { return reshaped_; }
    /// Whether both are joined models, in which a mode's gains can change by any factor while its sound hardly does.
    bool rejoined() const noexcept { return rejoined_; }

private:
    void match(const std::vector<Pole>& old, const std::vector<Pole>& poles, double ratio) noexcept;

    std::vector<Index> source_;
    std::vector<Index> exact_; ///< Of the modes that are at their old place
    bool reshaped_ = false;
    bool rejoined_ = false;
    std::array<std::uint64_t, 2> ids_{};
};

/// Starts `lanes`, which have the new model's poles and gains, from where the old ones are. The old lanes that are
/// taken over fall silent and deaf. `input_peak` is that of what made them ring.
void carry_over(Lanes& old, Lanes& lanes, const Pairing& pairing, Index ramp_samples, double input_peak) noexcept;

} // namespace modal
