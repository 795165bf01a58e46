#include "bessel.hpp"

#include <algorithm>
#include <array>
#include <mutex>
#include <utility>

namespace modal {
namespace {

constexpr double spacing = 0.25;
constexpr Index stencil = 8;
/// Points below x = 0, so that the stencil is always centred.
constexpr Index margin = stencil / 2 - 1;

/// J_0(x), J_1(x) ... by Miller's downward recurrence, scaled so that J_0 + 2 J_2 + 2 J_4 + ... = 1.
std::vector<double> all_orders(double x) {
    if (x == 0)
        return {1};
    const double size = std::abs(x);
    const auto top = static_cast<Index>(size + 12 * std::cbrt(size) + 16);
    std::vector<double> j(top + 2, 0);
    j[top] = 1e-100;
    for (Index m = top; m > 0; --m)
        j[m - 1] = 2 * static_cast<double>(m) / x * j[m] - j[m + 1];
    double sum = j[0];
    for (Index m = 2; m <= top; m += 2)
        sum += 2 * j[m];
    for (double& value : j)
        value /= sum;
    return j;
}

} // namespace

std::shared_ptr<const BesselTable> BesselTable::reaching(double reach) {
    struct Cache {
        std::mutex mutex;
        std::weak_ptr<const BesselTable> table;
        std::shared_ptr<const BesselTable> small; ///< Stays, for a slider that makes a membrane again and again
    };
    static auto* const cache = new Cache; // Never destroyed: workers may outlive static destructors
    const std::lock_guard lock(cache->mutex);
    auto table = cache->table.lock();
    if (!table || table->reach_ < reach)
        cache->table = table = std::make_shared<const BesselTable>(reach);
    constexpr double most_kept_reach = 100; // 2,048 modes, in 330 kB
    if (table->reach_ <= most_kept_reach)
        cache->small = table;
    return table;
}

BesselTable::BesselTable(double reach) : reach_(reach), points_(static_cast<Index>(reach / spacing) + stencil + 2) {
    const auto orders = static_cast<Index>(reach) + 1;
    values_.resize(orders * points_);
    for (Index point = 0; point < points_; ++point) {
        const std::vector<double> j = all_orders(static_cast<double>(point - margin) * spacing);
        for (Index m = 0; m < std::min(orders, count(j)); ++m)
            values_[m * points_ + point] = j[m];
    }
}

double BesselTable::operator()(Index order, double x) const noexcept {
    // Lagrange's polynomial through the stencil; these are the products of the distances between its points.
    constexpr std::array<double, stencil> scale{-1. / 5040, 1. / 720, -1. / 240, 1. / 144,
                                                -1. / 144,  1. / 240, -1. / 720, 1. / 5040};
    const auto first = static_cast<Index>(x / spacing);
    const double t = x / spacing - static_cast<double>(first - margin);
    double sum = 0;
    double before = 1;
    for (Index i = 0; i < stencil; ++i) {
        const double distance = t - static_cast<double>(i);
        sum = sum * distance + before * scale[i] * values_[order * points_ + first + i];
        before *= distance;
    }
    return sum;
}

std::vector<double> BesselTable::zeros(Index order, double below) const {
    std::vector<double> found;
    // There is none below the order, and they are more than 3 apart.
    for (Index start = std::max<Index>(order, 1); static_cast<double>(start) < below; ++start) {
        auto low = static_cast<double>(start);
        double high = std::min(low + 1, below);
        const bool negative = (*this)(order, low) < 0;
        if (((*this)(order, high) < 0) == negative)
            continue;
        // Secants, which near a zero of so smooth a function gain digits fast.
        double at_low = (*this)(order, low);
        for (int step = 0; step < 12 && std::abs(high - low) > 1e-11; ++step) {
            const double at_high = (*this)(order, high);
            if (at_high == at_low)
                break;
            low = std::exchange(high, high - at_high * (high - low) / (at_high - at_low));
            high = std::clamp(high, static_cast<double>(start), std::min(static_cast<double>(start + 1), below));
            at_low = at_high;
        }
        found.push_back(high);
    }
    return found;
}

} // namespace modal
