#pragma once

#include <atomic>
#include <exception>

namespace modal {

/// Thrown out of slow work that was told to stop.
class Cancelled : public std::exception {
public:
    const char* what() const noexcept override { return "cancelled"; }
};

/// What slow work and the thread that waits for it tell each other.
struct ProgressState {
    std::atomic<double> fraction{0};
    std::atomic<bool> cancelled{false};
};

/// Slow work's handle on a ProgressState, for one stretch of the whole. The default one reports to nobody.
class Progress {
public:
    Progress() = default;
    explicit Progress(ProgressState& state) : state_(&state) {}

    /// Throws Cancelled if the work should stop.
    void check() const {
        if (state_ != nullptr && state_->cancelled)
            throw Cancelled();
    }

    /// The same, and says how much of this stretch is done. The whole never goes backwards.
    void report(double fraction) const {
        check();
        if (state_ != nullptr && from_ + span_ * fraction > state_->fraction)
            state_->fraction = from_ + span_ * fraction;
    }

    template <class Count>
    void report(Count done, Count total) const {
        report(static_cast<double>(done) / static_cast<double>(total));
    }

    Progress part(double from, double to) const {
        Progress narrower = *this;
        narrower.from_ = from_ + span_ * from;
        narrower.span_ = span_ * (to - from);
        return narrower;
    }

private:
    ProgressState* state_ = nullptr;
    double from_ = 0;
    double span_ = 1;
};

} // namespace modal
