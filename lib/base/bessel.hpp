#pragma once

#include "numbers.hpp"

#include <memory>
#include <vector>

namespace modal {

/// Enough for a round membrane with as many modes as a model may have.
inline constexpr double largest_bessel_argument = 1100;

/// J_m(x) for all whole orders at once, to 2e-8. A moving pickup needs thousands of values within one audio block,
/// and a general routine spends microseconds on each.
class BesselTable {
public:
    /// A table for orders and arguments up to `reach`, shared with other users. Allocates and locks.
    static std::shared_ptr<const BesselTable> reaching(double reach);

    explicit BesselTable(double reach);

    double operator()(Index order, double x) const noexcept;

    /// The zeros of J_order between 0 and `below`, which must be within reach.
    std::vector<double> zeros(Index order, double below) const;

private:
    double reach_;
    Index points_;
    std::vector<double> values_; ///< `points_` for each order
};

} // namespace modal
