#include "exciter.hpp"

namespace modal {
namespace {

Index length_for(const LoopFilter& loop) {
    return loop.whole_samples + loop.memory_samples();
}

} // namespace

LoopExciter::LoopExciter(const Loop& row, double rate_hz, const Kernel& kernel)
    : row_(&row), kernel_(&kernel), scratch_(chunk_samples * widest_vector) {
    const double freq_hz = std::max(row.freq_hz, lowest_loop_hz);
    const Index most =
        round_up(4 * length_for(design_loop({row.odd, row.stiffness, {}, {}, &row}, freq_hz, rate_hz)), chunk_samples);
    taps_.resize(most);
    past_.resize(2 * most + 2 * chunk_samples);
    wanted_.resize(most + static_cast<Index>(2 * rate_hz / lowest_loop_hz));
    lanes_.assign(round_up(count(row.partials), widest_vector), 3);
    clear();
}

void LoopExciter::design(const LoopFilter& loop) noexcept {
    angle_ = loop.angle;
    length_ = std::min(length_for(loop), count(taps_));
    Complex pole = 0;
    double ratio = 0;
    for (Index k = 0; k < count(row_->partials); ++k) {
        const Partial& partial = row_->partials[k];
        // Each pole is sought where the last one's error suggests.
        const double next_ratio = partial_ratio(partial.number, row_->stiffness);
        const double guess = pole.imag() + loop.angle * (next_ratio - ratio);
        const bool audible = guess < pi - loop.angle / 2;
        pole = audible ? loop.pole(partial.number, guess) : pole;
        ratio = audible ? next_ratio : ratio;
        lanes_.set(k, std::exp(pole), 0);
        lanes_.set(k, audible ? partial.gain : 0, 1);
        lanes_.set(k, 1, 2);
    }
    const double* const gains = lanes_.column(1);
    const LaneState state{lanes_.stride(), lanes_.column(2), 0, nullptr, 1, &gains};
    const LaneRange all{0, lanes_.stride()};
    LoopTap tap(loop, false);
    for (Index time = -loop.whole_samples; time < 0; ++time)
        wanted_[time] = 0;
    for (Index start = 0; start < length_; start += chunk_samples) {
        Chunk sound = Chunk::Zero();
        kernel_->recurse(state, lanes_.column(0), &all, 1, nullptr, sound.data(), chunk_samples, scratch_.data());
        for (Index n = 0; n < chunk_samples; ++n) {
            wanted_[start + n] = sound(n);
            taps_[start + n] = static_cast<float>(sound(n) - tap.tick(wanted_, start + n, 0));
        }
    }
}

void LoopExciter::process(Chunk& signal, Index samples, bool driven) noexcept {
    if (!driven && quiet_samples_ >= count(taps_))
        return;
    if (end_ + chunk_samples > count(past_)) {
        std::copy_n(&past_[end_ - count(taps_)], taps_.size(), past_.data());
        end_ = count(taps_);
    }
    copy_finite(signal.data(), &past_[end_], samples);
    if (driven || busy()) {
        Eigen::Matrix<float, chunk_samples, 1> out;
        if (samples >= 16)
            kernel_->filter(taps_.data(), length_, &past_[end_], out.data());
        for (Index n = 0; samples < 16 && n < samples; ++n)
            out(n) = Eigen::Map<const Eigen::VectorXf>(taps_.data(), length_)
                         .dot(Eigen::Map<const Eigen::VectorXf>(&past_[end_ + n + 1 - length_], length_).reverse());
        copy_finite(out.data(), signal.data(), samples);
    }
    end_ += samples;
    quiet_samples_ = driven ? 0 : quiet_samples_ + samples;
}

void LoopExciter::take_input_of(const LoopExciter& other) noexcept {
    if (!other.busy())
        return;
    const Index samples = std::min(end_, other.end_);
    std::copy_n(&other.past_[other.end_ - samples], samples, &past_[end_ - samples]);
    quiet_samples_ = other.quiet_samples_;
    length_ = quiet_samples_ + 1; // Busy, so that it is designed next
}

void LoopExciter::clear() noexcept {
    std::fill(past_.begin(), past_.end(), 0);
    end_ = quiet_samples_ = count(taps_);
}

} // namespace modal
