// How ringing lanes change over to another model. Only Pairing's constructor allocates.
#pragma once

#include "../prepared_model.hpp"
#include "../steppers/lanes.hpp"

namespace modal {

/// Decides which old mode's ringing each new mode takes over. A mode keeps its partner if the new model is a
/// transposition of the old, or still has its frequency. The other modes pair up in order of frequency.
class Pairing {
public:
    static constexpr Index none = -1;

    explicit Pairing(Index modes) : source_(modes), exact_(modes) {}

    /// The result for the last two models is cached, so only the first voice pays for it.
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

/// Starts `lanes`, which have the new model's poles and gains, from the state of the old lanes. An old lane that is
/// taken over falls silent and takes no more input. `input_peak` is the peak of the input that excited them.
void carry_over(Lanes& old, Lanes& lanes, const Pairing& pairing, Index ramp_samples, double input_peak) noexcept;

} // namespace modal
