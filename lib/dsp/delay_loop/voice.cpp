#include "voice.hpp"

namespace modal {
namespace {

/// The filters are redesigned when a pass has changed by this much.
constexpr double most_drift = 0.03;
constexpr Index glide_fade_samples = 128;
/// While the pitch moves under a steady input, the exciter follows this often.
constexpr Index exciter_pause_samples = 2048;

} // namespace

LoopVoice::LoopVoice(const LoopSpec& spec, double rate_hz, const Kernel& kernel) : spec_(spec), rate_hz_(rate_hz) {
    const auto longest = static_cast<Index>(std::max(rate_hz / lowest_loop_hz, 4.0));
    line_.resize(5 * longest / 2);
    cycles_.resize(longest + 16);
    if (spec.row != nullptr)
        exciter_.emplace(*spec.row, rate_hz, kernel);
}

void LoopVoice::set_spec(const LoopSpec& spec) noexcept {
    spec_ = spec;
    stale_ = exciter_stale_ = true;
}

void LoopVoice::take_over(LoopVoice& other) noexcept {
    std::swap(*this, other);
    std::swap(spec_, other.spec_);
    std::swap(exciter_, other.exciter_);
    if (exciter_ && other.exciter_)
        exciter_->take_input_of(*other.exciter_);
    exciter_age_samples_ = exciter_pause_samples;
    stale_ = true;
}

void LoopVoice::absorb(LoopVoice& other) noexcept {
    if (!other.ringing_)
        return;
    if (!ringing_)
        start(other.speed_);
    for (Index age = 1; age <= line_.size(); ++age)
        line_[now_ - age] += other.line_[other.now_ - age];
    for (LoopTap* tap : {&tap_, &old_tap_}) {
        tap->forget();
        tap->warm_up(line_, now_, 0);
    }
    level_.input_energy = infinity; // It is no energy that was pumped in
}

void LoopVoice::clear() noexcept {
    if (!std::exchange(ringing_, false))
        return;
    line_.clear();
    if (exciter_)
        exciter_->clear();
}

void LoopVoice::start(double speed) noexcept {
    tap_ = LoopTap(design_loop(spec_, speed * rate_hz_, rate_hz_), false);
    odd_ = spec_.odd;
    speed_ = speed;
    fade_ = restraint_ = Ramp(1);
    level_ = {};
    now_ = 0;
    stale_ = on_tape_ = false;
    ringing_ = true;
    exciter_age_samples_ = exciter_pause_samples;
}

void LoopVoice::start_tape() noexcept {
    const auto length = static_cast<Index>(1 / speed_) + 3;
    for (Index age = 1; age <= length; ++age)
        cycles_[now_ - age] = -static_cast<double>(age) * speed_;
    heads_.fill(now_ - length);
    passes_ = {1 / speed_, 0.5 / speed_};
    on_tape_ = true;
    if (!fade_.moving() && !stale_)
        change_tap(speed_, true, chunk_samples / 4);
}

void LoopVoice::advance_tape(double speed) noexcept {
    const double phase = cycles_[now_] = cycles_[now_ - 1] + speed_;
    speed_ = speed;
    for (std::size_t half = 0; half < 2; ++half) {
        const double then = phase - (half == 1 ? 0.5 : 1);
        Ticks& head = heads_[half];
        while (cycles_[head + 1] <= then)
            ++head;
        passes_[half] = static_cast<double>(now_ - head) - (then - cycles_[head]) / (cycles_[head + 1] - cycles_[head]);
    }
}

void LoopVoice::change_tap(double speed, bool gliding, Index fade_samples) noexcept {
    old_tap_ = tap_;
    old_odd_ = std::exchange(odd_, spec_.odd);
    tap_ = LoopTap(design_loop(spec_, speed * rate_hz_, rate_hz_), gliding);
    const Ticks head = heads_[odd_ ? 1 : 0];
    tap_.warm_up(line_, now_, gliding ? 1 - speed_ / (cycles_[head + 1] - cycles_[head]) : 0);
    fade_ = Ramp(0);
    fade_.go_to(1, fade_samples);
    stale_ = false;
}

void LoopVoice::follow_changes(Index ramp_samples) noexcept {
    const double pass = passes_[spec_.odd ? 1 : 0];
    const bool drifted =
        on_tape_ && (!tap_.gliding() || std::abs(passes_[odd_ ? 1 : 0] / tap_.pass_samples() - 1) > most_drift);
    if (drifted && fade_.samples_left() > glide_fade_samples) // A slow fade must not hold up the pitch
        fade_.go_to(1, glide_fade_samples / 2);
    if (fade_.moving())
        return;
    // Until the last change has gone round, and then for a while, since more may come.
    if (on_tape_ && static_cast<double>(steady_samples_) > passes_[0] + 2 * chunk_samples) {
        on_tape_ = false;
        change_tap(speed_, false, stale_ ? ramp_samples : chunk_samples);
    } else if (stale_ || drifted) {
        change_tap(on_tape_ ? (spec_.odd ? 0.5 : 1) / pass : speed_, on_tape_,
                   drifted ? glide_fade_samples : ramp_samples);
    }
}

void LoopVoice::run_moving(Chunk& signal, Index samples, double freq_hz, const Pitch& pitch) noexcept {
    for (Index n = 0; n < samples; ++n, ++now_) {
        if (on_tape_) {
            const double speed = cycles_per_sample(freq_hz * pitch.ratios(n));
            steady_samples_ = speed == speed_ ? steady_samples_ + 1 : 0;
            advance_tape(speed);
        }
        double back = tap_.tick(line_, now_, passes_[odd_ ? 1 : 0]);
        if (n < fade_.samples_left())
            back += (1 - fade_.value(n)) * (old_tap_.tick(line_, now_, passes_[old_odd_ ? 1 : 0]) - back);
        line_[now_] = signal(n) += back * restraint_.value(n);
    }
    fade_.advance(samples);
    restraint_.advance(samples);
}

void LoopVoice::watch_level(const Chunk& signal, Index samples, double input_energy) noexcept {
    level_.energy += signal.head(samples).squaredNorm();
    level_.input_energy += input_energy;
    level_.samples += samples;
    if (static_cast<double>(level_.samples) < std::max(3 / speed_, 0.02 * rate_hz_))
        return;
    const double power = level_.energy / static_cast<double>(level_.samples);
    const bool fed = level_.input_energy > 1e-9 * level_.energy;
    level_.windows_since_input = fed ? 0 : level_.windows_since_input + 1;
    if (level_.windows_since_input <= 1)
        level_.ceiling = std::max(power, fed ? level_.ceiling * 0.9 : level_.ceiling);
    // Each filter is passive, but switching between filters can add a little energy. This removes that energy.
    const double passes = static_cast<double>(level_.samples) / tap_.pass_samples();
    const double excess = power / (1.4 * level_.ceiling);
    restraint_.go_to(excess > 1 ? std::pow(excess, -1 / passes) * restraint_.target() : 1, chunk_samples);
    const bool over = !fed && power <= level_.ceiling * died_away * died_away && !(exciter_ && exciter_->busy());
    level_.energy = level_.input_energy = 0;
    level_.samples = 0;
    if (over || !std::isfinite(power))
        clear();
}

void LoopVoice::process(Chunk& signal, Index samples, bool driven, double freq_hz, const Pitch& pitch,
                        Index ramp_samples) noexcept {
    if (!ringing_ && !driven)
        return;
    const double speed = cycles_per_sample(freq_hz * pitch.ratios(0));
    if (!ringing_)
        start(speed);
    if (exciter_) {
        const double angle = two_pi * speed;
        if ((driven || exciter_->busy()) && (exciter_stale_ || std::abs(exciter_->angle() / angle - 1) > 1e-9) &&
            (!exciter_->busy() || exciter_age_samples_ >= exciter_pause_samples)) {
            exciter_->design(design_loop(spec_, speed * rate_hz_, rate_hz_));
            exciter_age_samples_ = 0;
            exciter_stale_ = false;
        }
        exciter_age_samples_ += samples;
        exciter_->process(signal, samples, driven);
    }
    const double input_energy = driven || exciter_ ? signal.head(samples).squaredNorm() : 0;
    if (!on_tape_ &&
        (speed != speed_ || (!pitch.steady && cycles_per_sample(freq_hz * pitch.ratios(samples - 1)) != speed_))) {
        steady_samples_ = 0;
        start_tape();
    }
    if (on_tape_ || stale_)
        follow_changes(ramp_samples);
    if (on_tape_ || fade_.moving() || restraint_.moving() || restraint_.target() != 1) {
        run_moving(signal, samples, freq_hz, pitch);
    } else {
        tap_.run(line_, now_, signal.data(), samples);
        now_ += samples;
    }
    watch_level(signal, samples, input_energy);
}

} // namespace modal
