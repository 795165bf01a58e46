#pragma once

#include "../base/biquad.hpp"
#include "../model/limits.hpp"

namespace modal {

/// Parallel second-order sections as the textbook has them: scalar, in double precision, with fixed coefficients.
/// Only the constructor allocates.
class BiquadBank {
public:
    explicit BiquadBank(ParallelSections form);

    /// `out` may be `in`.
    void process(const double* in, double* out, Index samples) noexcept;
    void reset() noexcept;

private:
    ParallelSections form_;
    std::vector<BiquadState> states_;
    std::vector<double> past_; ///< A ring of the latest inputs
    Index now_ = 0;
};

} // namespace modal
