#include "pitch.hpp"

namespace modal {
namespace {

constexpr double ln_semitone = 0.0577622650466621091;
/// A value that stays this long is held, and not the crest of a wave.
constexpr Index hold_samples = 32;

/// Whether all of a chunk is finite, and no value in it is held.
bool keeps_moving(const Chunk& signal) {
    constexpr Index gap = hold_samples / 4;
    for (Index n = gap - 1; n + gap < chunk_samples; n += gap)
        if (signal(n) == signal(n + gap))
            return false;
    return std::isfinite(signal.sum());
}

} // namespace

const Pitch& PitchFollower::hold(Index samples) noexcept {
    held_samples_ += samples;
    const double total = last_ + offset_.value();
    if (!pitch_.steady || total != steady_semitones_)
        pitch_.ratios.setConstant(std::exp2(std::clamp(total, -widest_semitones, widest_semitones) / 12));
    steady_semitones_ = total;
    pitch_.steady = true;
    return pitch_;
}

void PitchFollower::take_whole(const Chunk& semitones) noexcept {
    pitch_.ratios = (semitones.array() + offset_.value()).max(-widest_semitones).min(widest_semitones) * ln_semitone;
    last_ = semitones(chunk_samples - 1);
    for (held_samples_ = 1; semitones(chunk_samples - 1 - held_samples_) == last_;)
        ++held_samples_;
}

void PitchFollower::take_each(const Chunk& semitones, Index samples, Index ramp_samples) noexcept {
    for (Index n = 0; n < samples; ++n) {
        if (semitones(n) != last_ && std::isfinite(semitones(n))) {
            if (held_samples_ >= hold_samples) {
                lag_ = Ramp(lag_.value() + last_ - semitones(n));
                lag_.go_to(0, ramp_samples);
            }
            last_ = semitones(n);
            held_samples_ = 0;
        }
        ++held_samples_;
        const double total = last_ + lag_.value() + offset_.value(n);
        pitch_.ratios(n) = std::clamp(total, -widest_semitones, widest_semitones) * ln_semitone;
        lag_.advance(1);
    }
}

const Pitch& PitchFollower::follow(double semitones, Index samples, Index ramp_samples) noexcept {
    if (!offset_.moving() && !lag_.moving() && (semitones == last_ || !std::isfinite(semitones)))
        return hold(samples);
    return follow(Chunk(Chunk::Constant(semitones)), samples, ramp_samples);
}

const Pitch& PitchFollower::follow(const Chunk& semitones, Index samples, Index ramp_samples) noexcept {
    if (held_samples_ == 0 && std::isfinite(semitones(0)))
        last_ = semitones(0);
    if (!offset_.moving() && !lag_.moving() && (semitones.head(samples).array() == last_).all())
        return hold(samples);
    if (samples == chunk_samples && held_samples_ < hold_samples / 2 && !offset_.moving() && !lag_.moving() &&
        keeps_moving(semitones))
        take_whole(semitones);
    else
        take_each(semitones, samples, ramp_samples);
    offset_.advance(samples);
    pitch_.ratios.tail(chunk_samples - samples).setZero();
    kernel_->exponentiate(pitch_.ratios.data());
    pitch_.steady = false;
    return pitch_;
}

double PitchFollower::goal(double semitones) const noexcept {
    return std::clamp((std::isfinite(semitones) ? semitones : last_) + offset_.target(), -widest_semitones,
                      widest_semitones);
}

bool PitchFollower::glides_to(double semitones) const noexcept {
    return offset_.moving() || lag_.moving() ||
           (held_samples_ >= hold_samples && semitones != last_ && std::isfinite(semitones));
}

void PitchFollower::settle() noexcept {
    offset_.finish();
    lag_.finish();
    held_samples_ = 0;
}

} // namespace modal
