#pragma once

#include "ramp.hpp"
#include "signal.hpp"

namespace modal {

inline constexpr double widest_semitones = 480;

/// A factor on frequency for each sample of a chunk.
struct Pitch {
    Chunk ratios = Chunk::Ones();
    bool steady = true; ///< All are the same

    double mean(Index start, Index samples) const noexcept {
        return steady ? ratios(0) : ratios.segment(start, samples).mean();
    }
    /// How much it rises from one sample to the next, over those.
    double slope(Index start, Index samples) const noexcept {
        const Index half = samples / 2;
        return steady || half == 0
                   ? 0
                   : (mean(start + samples - half, half) - mean(start, half)) / static_cast<double>(samples - half);
    }
    /// Whether it runs so nearly straight through the whole chunk that no phase strays by more than about 1e-4.
    bool is_straight() const noexcept {
        const auto quarter = [&](Index k) { return ratios.segment<chunk_samples / 4>(k * chunk_samples / 4).mean(); };
        const Eigen::Array4d means{quarter(0), quarter(1), quarter(2), quarter(3)};
        return (means.head<2>() - 2 * means.segment<2>(1) + means.tail<2>()).abs().maxCoeff() < 1e-5 * means(0) &&
               std::abs(means(3) - means(0)) < 0.01 * means(0) && std::abs(ratios(9) - means(0)) < 1e-3 * means(0);
    }
};

/// One chunk of a control signal in semitones.
struct Transposition {
    double first = 0;
    const Chunk* all = nullptr; ///< Null if it holds its first value

    double at(Index sample) const noexcept { return all != nullptr ? (*all)(sample) : first; }
};

/// From a host's signal, which may be null. Mostly it is steady, and then is not copied to `room`.
template <class Sample>
Transposition read_transposition(const Sample* signal, Index samples, Chunk& room) noexcept {
    if (signal == nullptr || std::memcmp(signal, signal + 1, (samples - 1) * sizeof(Sample)) == 0)
        return {signal != nullptr ? static_cast<double>(*signal) : 0};
    std::copy_n(signal, samples, room.data());
    return {room(0), &room};
}

/// Turns a control signal in semitones into a Pitch. A moving signal is followed exactly. A jump from a held value,
/// which is how a number arrives at a signal inlet, becomes a glide. Nothing here allocates.
class PitchFollower {
public:
    explicit PitchFollower(const Kernel& kernel) noexcept : kernel_(&kernel) {}

    /// A further transposition, added to the signal.
    void set_offset(double semitones, Index ramp_samples) noexcept {
        if (semitones != offset_.target())
            offset_.go_to(semitones, ramp_samples);
    }

    /// Where the signal is not a number, the last value holds.
    const Pitch& follow(const Chunk& semitones, Index samples, Index ramp_samples) noexcept;

    /// The same for a signal that holds one value.
    const Pitch& follow(double semitones, Index samples, Index ramp_samples) noexcept;

    const Pitch& follow(Transposition signal, Index samples, Index ramp_samples) noexcept {
        return signal.all != nullptr ? follow(*signal.all, samples, ramp_samples)
                                     : follow(signal.first, samples, ramp_samples);
    }

    /// Where the pitch is going if the signal has this value next, in semitones; and whether it has to glide there.
    double goal(double semitones) const noexcept;
    bool glides_to(double semitones) const noexcept;

    /// Ends all glides, and takes the signal's next value as it comes.
    void settle() noexcept;

private:
    const Pitch& hold(Index samples) noexcept;
    /// Each leaves the logarithms of the ratios in `pitch_`: of a chunk in which nothing is held or glides, or of any.
    void take_whole(const Chunk& semitones) noexcept;
    void take_each(const Chunk& semitones, Index samples, Index ramp_samples) noexcept;

    const Kernel* kernel_;
    Ramp offset_;
    Ramp lag_; ///< What is left of the jumps
    double last_ = 0;
    double steady_semitones_ = 0;
    Ticks held_samples_ = 0;
    Pitch pitch_;
};

} // namespace modal
