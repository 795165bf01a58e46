// A stiff string's high partials go round faster. A chain of equal first-order allpasses does the same: its one
// coefficient sets how much, and its length how far up the curve stays right.
#include "../loop_filter.hpp"

#include <algorithm>

namespace modal {
namespace {

constexpr double good_enough_cents = 2.5;
constexpr double cents_per_neper = 1731.234;
constexpr Index most_points = 8;

struct Errors {
    double sharpest = 0;
    double flattest = 0;

    double worst() const { return std::max(sharpest, -flattest); }
};

class Tuner {
public:
    Tuner(const LoopFilter& loop, double stiffness, double top_number)
        : angle_(loop.angle), turn_(loop.turn()), half_tangent_(std::tan(loop.angle / 2)) {
        for (Index k = 0; k < most_points; ++k) {
            const double least = loop.odd ? 3 : 2;
            numbers_[k] = least + (top_number - least) * std::pow(static_cast<double>(k) / (most_points - 1), 1.3);
            angles_[k] = angle_ * partial_ratio(numbers_[k], stiffness);
            tangents_[k] = std::tan(angles_[k] / 2);
        }
    }

    /// The partials' tuning errors in cents, for stages that each delay the lowest frequencies by `delay` samples.
    Errors errors(double stages, double delay) const {
        const double line = (turn_ - 2 * stages * std::atan(delay * half_tangent_)) / angle_;
        Errors errors;
        for (Index k = 0; k < most_points; ++k) {
            const double t = tangents_[k];
            const double phase = line * angles_[k] + 2 * stages * std::atan(delay * t);
            const double group_delay = line + stages * delay * (1 + t * t) / (1 + delay * delay * t * t);
            const double cents = cents_per_neper * (numbers_[k] * turn_ - phase) / (group_delay * angles_[k]);
            errors = {std::max(errors.sharpest, cents), std::min(errors.flattest, cents)};
        }
        return errors;
    }

    /// The longest delay per stage that leaves the delay line a few samples, and some room for the pitch to rise.
    double longest_delay(double stages) const {
        return std::tan(std::min(1.0, (0.88 * turn_ - 3 * angle_) / (2 * stages))) / half_tangent_;
    }

    /// The delay at which the partials are as far sharp as flat.
    double balance(double stages) const {
        double low = 1;
        double high = longest_delay(stages);
        for (int step = 0; step < 14; ++step) {
            const double middle = std::sqrt(low * high);
            const Errors found = errors(stages, middle);
            (found.sharpest + found.flattest < 0 ? low : high) = middle;
        }
        return std::sqrt(low * high);
    }

private:
    double angle_;
    double turn_;
    double half_tangent_;
    std::array<double, most_points> numbers_{};
    std::array<double, most_points> angles_{};
    std::array<double, most_points> tangents_{};
};

} // namespace

void design_dispersion(LoopFilter& loop, double stiffness, double top_number) noexcept {
    if (stiffness == 0 || top_number < 2)
        return;
    const Tuner tuner(loop, stiffness, top_number);
    double best = tuner.errors(0, 1).worst();
    for (Index stages = 1; stages <= LoopFilter::most_stages && best > good_enough_cents;
         stages = stages < LoopFilter::most_stages ? std::min(LoopFilter::most_stages, stages + 1 + stages / 3)
                                                   : stages + 1) {
        const auto length = static_cast<double>(stages);
        if (tuner.longest_delay(length) <= 1)
            return;
        const double delay = tuner.balance(length);
        if (const double error = tuner.errors(length, delay).worst(); error < 0.95 * best) {
            best = error;
            loop.stages = stages;
            loop.stage = (1 - delay) / (1 + delay);
        }
    }
}

} // namespace modal
