#pragma once

#include "mode_bank.hpp"

#include <deque>

namespace modal {

/// The modes of a model that has slices. To retune them all would take longer than a block, so the slices take up a
/// change in turn, one in each chunk. Any thread may make one; only that allocates.
class SlicedBank {
public:
    /// It is ready for these ports and this tuning, so that its first chunk costs no more than the others.
    SlicedBank(PreparedPtr model, const Ports& ports, Tuning tuning, const Kernel& kernel);

    struct Request {
        Index samples;
        double input_peak;
        const Pitch& pitch;
        bool vibrato; ///< The pitch follows a signal, and not a ramp
        Tuning goal;
        const Ports& ports;
        Index ramp_samples;
        bool exact;
    };
    /// Sets `out`.
    void process(const Request& request, const Chunks& in, Chunks& out) noexcept;

    /// Rings as another does, if that has as many modes.
    bool copy_ringing(SlicedBank& other) noexcept;
    /// The next chunk takes up all changes.
    void settle() noexcept { settled_ = true; }
    void expect_strike(const Ports& ports) noexcept;
    void clear() noexcept;
    bool ringing() const noexcept;
    bool quieter_than(double height) const noexcept;
    const PreparedPtr& model() const noexcept { return model_; }

private:
    struct Slice {
        Slice(Ports own, Tuning first, const Kernel& kernel)
            : ports(std::move(own)), bank(ports, kernel), tuning(first) {}

        /// Says whether they differed.
        bool follow(Side side, const Ports& wanted) noexcept;

        Ports ports;
        ModeBank bank;
        Tuning tuning;
        bool on_tape = false;
        Pitch pitch;
    };

    static bool take_up(Slice& slice, const Request& request) noexcept;

    PreparedPtr model_;
    std::deque<Slice> slices_;
    Index turn_ = 0;
    Index waited_samples_ = chunk_samples;
    bool settled_ = false;
    bool backwards_ = false;
    Chunks part_;
};

/// A resonator's sliced banks: the one that plays, and those that fade out. Only load() allocates or frees.
class LargeModes {
public:
    /// `next` may be null. If it has as many modes as the last, it takes over what rings, in a cross-fade. Otherwise
    /// the last gets no more input and fades out slowly, while the next builds up.
    void load(std::shared_ptr<SlicedBank> next, Index ramp_samples, double rate_hz, Index outputs);

    /// Adds to `out`.
    void process(const SlicedBank::Request& request, const Chunks& in, Chunks& out) noexcept;
    /// Null if there is none.
    SlicedBank* playing() const noexcept {
        return !layers_.empty() && layers_[0].level.target() == 1 ? layers_[0].bank.get() : nullptr;
    }
    bool empty() const noexcept { return layers_.empty(); }
    bool ringing() const noexcept;
    void clear() noexcept;

private:
    struct Layer {
        std::shared_ptr<SlicedBank> bank;
        Ramp level{1};
        bool fed = true;
        Tuning last{1, 1}; ///< One that fades out keeps it, whatever the next one's pitch is
    };

    std::vector<Layer> layers_; ///< The newest first
    Chunks sound_;
};

} // namespace modal
