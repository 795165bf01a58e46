#pragma once

#include "player.hpp"
#include "resonator/resonator.hpp"

namespace modal {

/// Plays a model. One thread at a time may use it. process(), strike() and clear() never allocate, free, lock or
/// throw; the other functions may, and when one throws, the bank plays on as it was.
///
/// While the bank sounds, every change takes the ramp's time. A silent bank takes changes at once, and so does a new
/// strike.
class Bank : public Player {
public:
    explicit Bank(Index inputs = 1, Index outputs = 1, const Kernel& kernel = best_kernel());
    Bank(const Bank&) = delete;
    Bank& operator=(const Bank&) = delete;

    /// Sets the sample rate, and keeps what rings.
    void prepare(double rate_hz);

    /// A model's only input hears every input of the bank, and its only output feeds every output. Otherwise ports
    /// pair up in order.
    void set_model(ModelPtr model);
    /// The same without the work that prepare_model() has done, on whatever thread. If that was for another rate, it is
    /// done again.
    void swap_in(PreparedPtr model);
    /// A model with all that this bank needs for it, so that even a large one is taken within a block.
    struct Ready {
        PreparedPtr model;
        std::shared_ptr<SlicedBank> slices;
    };
    /// What it returns may run on any thread, and outlive the bank.
    std::function<Ready()> preparer(ModelPtr model) const;
    void take_ready(const Ready& ready);
    const ModelPtr& model() const noexcept { return main_.playing().model; }

    void set_tilt(double db_per_octave) { change(controls_.tilt_db_per_octave, require_tilt(db_per_octave)); }
    /// Moves one port, or with no port all on that side. It holds for this and later models with shapes.
    void set_position(Side side, std::optional<Index> port, Position position);
    /// Always uses the recursion in double precision, which is slower.
    void set_exact(bool exact) noexcept { change(controls_.exact, exact); }

    /// Strikes `delay_samples` into what process() plays next.
    void strike(double amplitude, Index input = 0, Index delay_samples = 0) noexcept;
    void clear() noexcept;

    /// Any output may be the same memory as any input. `semitones` may be null.
    void process(const float* const* in, const float* semitones, float* const* out, Index samples) noexcept;
    void process(const double* const* in, const double* semitones, double* const* out, Index samples) noexcept;

    Index inputs() const noexcept { return count(main_.ports().inputs); }
    Index outputs() const noexcept { return count(main_.ports().outputs); }
    /// Whether the model is_rigid(). Transposition, decay, dampers and tilt then do not apply.
    bool rigid() const noexcept { return main_.playing().rigid; }
    /// False when it costs next to nothing, because it has died away or has no model.
    bool sounding() const noexcept { return main_.awake() || fresh_.awake(); }

private:
    Bank(Index inputs, Index outputs, const Kernel& kernel, const std::shared_ptr<Commons>& commons);

    template <class Sample>
    void process_as(const Sample* const* in, const Sample* semitones, Sample* const* out, Index samples) noexcept;
    void add_fresh(Index samples, Transposition semitones) noexcept;
    void launch(const Strike& strike, double semitones) noexcept;
    void load(const Ready& ready, bool glides);
    void follow_controls() noexcept override;

    const Kernel* kernel_;
    Resonator main_;
    /// While what rings still glides, a new strike sounds here, as it was asked for. When both have arrived, they are
    /// one sum again.
    Resonator fresh_;
    bool has_fresh_ = false;
    Ticks fresh_samples_ = 0;
    Chunk semitones_ = Chunk::Zero();
};

} // namespace modal
