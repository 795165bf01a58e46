#pragma once

#include "mode_bank.hpp"

namespace modal {

/// The modes of a model, in one bank for each slice. Most models are a single slice, which follows every change as it
/// comes. To retune all modes of a larger one would take longer than a block, so its slices take up a change in turn,
/// one in each chunk. Only the constructor and warm_up() allocate.
class Slices {
public:
    /// If `model` is not null and has slices, the banks are sized for that model alone. With `contacts`, the first bank
    /// has room for all modes.
    Slices(Index modes, Index contacts, const PreparedModel* model, const Ports& ports, const Kernel& kernel,
           StepperScratch& scratch);

    /// Loads and tunes in advance, so that the first chunk costs no more than the others.
    void warm_up(const PreparedModel& model, const Ports& ports, Tuning tuning);
    /// The slices must be silent. `ratio` is the transposition to start with.
    void load(const PreparedModel& model, const Ports& ports, double ratio) noexcept;

    /// How the previous model is to fade out.
    struct Handover {
        Index fade_samples = 0;
        Index unhurried = 5;   ///< How many earlier models can take that long
        bool fades_in = false; ///< Both ring alike, and are cross-faded
    };
    /// Takes over what rings in `old`, as far as that can be done, and leaves the rest there.
    Handover take_over(Slices& old, Pairing& pairing, Index ramp_samples) noexcept;
    /// Call it when a newer model replaces this one, which from then on only rings out.
    void leave(bool cross_faded) noexcept;

    struct Request {
        Index samples;
        double input_peak; ///< 0 says that the input is silent
        const Pitch& pitch;
        bool vibrato; ///< The pitch follows a signal, and not a ramp
        const Ramp& damping;
        const Ramp& damper;
        const Ports& ports;
        Index ramp_samples;
        bool exact;
    };
    /// Sets `out`.
    void process(const Request& request, const Chunks& in, Chunks& out) noexcept {
        if (!is_whole())
            return take_turns(request, in, out);
        first().set_exact(request.exact);
        first().process(in, fed_ ? request.input_peak : 0, out, request.samples, request.pitch, request.damping,
                        request.ramp_samples, request.damper);
    }

    /// The ports have changed.
    void follow(const Ports& ports) noexcept;
    /// The next input is a strike, which must meet the latest positions in full, and no model but the newest.
    void expect_strike(const Ports& ports) noexcept;
    /// Ends all glides, and has the next chunk take up all changes.
    void settle() noexcept;
    /// After silence, all slices take up changes at once.
    void wake() noexcept { at_once_ = true; }
    void clear() noexcept;
    /// Adds the ringing of `other`, and silences that. Both must be a single slice of the same model.
    void absorb(Slices& other) noexcept { first().absorb(other.first()); }

    bool is_whole() const noexcept { return whole_; }
    bool changing() const noexcept { return is_whole() && slices_[0].bank.changing(); }
    bool ringing() const noexcept {
        return slices_[0].bank.ringing() ||
               std::any_of(slices_.begin() + 1, slices_.end(), [](const Slice& slice) { return slice.bank.ringing(); });
    }
    /// Whether the model has been replaced and has died away.
    bool is_over() const noexcept { return !fed_ && !ringing(); }
    bool quieter_than(double height) const noexcept;
    double ratio() const noexcept { return slices_[0].bank.ratio(); }
    ModeBank& first() noexcept { return slices_[0].bank; }

private:
    struct Slice {
        ModeBank bank;
        Tuning tuning{1, 1};
        bool on_tape = false;
        Pitch pitch{};
    };

    bool copy_ringing(Slices& other) noexcept;
    static bool take_up(Slice& slice, const Request& request) noexcept;
    void take_turns(const Request& request, const Chunks& in, Chunks& out) noexcept;

    std::vector<Slice> slices_;
    bool whole_;
    bool fed_ = true;
    bool left_ = false;
    bool at_once_ = false;
    bool backwards_ = false;
    const PreparedModel* model_ = nullptr;
    Index turn_ = 0;
    Index waited_samples_ = chunk_samples;
    Chunks part_;
};

} // namespace modal
