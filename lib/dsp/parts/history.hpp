#pragma once

#include "signal.hpp"

namespace modal {

/// The recent past of several signals, each readable as one stretch of memory.
class History {
public:
    explicit History(Index signals) : samples_(Matrix::Zero(2 * chunk_samples, signals)) {}

    /// Makes room to look `samples` back from the start of a chunk, and keeps what it has. Allocates.
    void reach(Index samples) {
        if (samples <= reach_)
            return;
        Matrix longer = Matrix::Zero(2 * (samples + chunk_samples), samples_.cols());
        longer.middleRows(samples - reach_, reach_) = samples_.middleRows(end_ - reach_, reach_);
        samples_.swap(longer);
        start_ = end_ = reach_ = samples;
    }
    Index reach() const noexcept { return reach_; }

    void push(const Chunks& chunks, Index samples) noexcept {
        if (end_ + samples > samples_.rows()) {
            for (Index signal = 0; signal < samples_.cols(); ++signal)
                std::memmove(&samples_(0, signal), &samples_(0, signal) + end_ - reach_, reach_ * sizeof(double));
            end_ = reach_;
        }
        samples_.middleRows(end_, samples) = chunks.topRows(samples);
        start_ = end_;
        end_ += samples;
    }

    /// Goes on from the last `samples` of another, which both must reach.
    void copy_past(const History& other, Index samples) noexcept {
        samples_.middleRows(end_ - samples, samples) = other.samples_.middleRows(other.end_ - samples, samples);
    }

    /// The latest chunk of a signal, `delay` samples late.
    const double* at(Index signal, Index delay) const noexcept { return &samples_(start_ - delay, signal); }

    void clear() noexcept { samples_.setZero(); }

private:
    Matrix samples_;
    Index reach_ = 0;
    Index start_ = 0;
    Index end_ = 0;
};

} // namespace modal
