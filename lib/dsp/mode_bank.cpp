#include "mode_bank.hpp"

namespace modal {
namespace {

/// A moving pole is held for this long. Its phase is exact at each step, and the error between is 70 dB down in a
/// deep vibrato.
constexpr Index tuning_samples = 16;
constexpr Index check_samples = 1024;
/// How long a mode takes to fade at Nyquist.
constexpr double nyquist_fade_s = 0.003;

} // namespace

ModeBank::ModeBank(const Ports& ports, const Kernel& kernel)
    : ports_(&ports), kernel_(&kernel), table_(kernel), grid_(kernel),
      in_(Chunks::Zero(chunk_samples, 2 * count(ports.inputs))),
      out_(Chunks::Zero(chunk_samples, 2 * count(ports.outputs))), scratch_(out_.size() * widest_vector) {
    lanes_.assign(0, 0, count(ports.inputs), count(ports.outputs));
    reserve(lanes_);
}

Index ModeBank::count_audible(double ratio) const noexcept {
    const auto first = lanes_.target_angle.begin();
    const double nyquist = pi * (1 + 1e-12) / ratio;
    if (lanes_.modes == 0 || first[lanes_.modes - 1] <= nyquist)
        return lanes_.modes;
    return std::upper_bound(first, first + lanes_.modes, nyquist) - first;
}

void ModeBank::fill(Side side, Index begin, Index end) noexcept {
    const bool input = side == Side::input;
    LaneGains& gains = input ? lanes_.in : lanes_.out;
    const ComplexMatrix& own = input ? model_.input_gains : model_.output_gains;
    for (Index port = 0; port < gains.ports(); ++port) {
        const std::optional<Position>& position = (input ? ports_->inputs : ports_->outputs)[port];
        const Index partner = Ports::partner(port, own.cols());
        for (Index k = begin; k < end; ++k) {
            Complex gain = 0;
            if (k < audible_ && position && !model_.shapes.empty() && model_.shapes[k].kind != ShapeKind::none)
                gain = shapes_.gain(model_.shapes[k], side, *position);
            else if (k < audible_ && partner >= 0)
                gain = own(k, partner);
            gains.set(k, port,
                      input ? gain
                            : gain * tilt_gain(ports_->tilt_db_per_octave, model_.poles[k].freq_hz, fundamental_hz_));
        }
    }
}

void ModeBank::refresh(Side side, Index ramp_samples) noexcept {
    LaneGains& gains = side == Side::input ? lanes_.in : lanes_.out;
    gains.start_fade(ramp_samples);
    fill(side, 0, audible_);
    gains.commit();
    (side == Side::input ? stale_in_ : stale_out_) = false;
}

void ModeBank::follow_gains(double ratio, Index ramp_samples) noexcept {
    ratio_ = ratio;
    if (const Index audible = count_audible(ratio); audible != audible_) {
        // A mode that passes Nyquist waits there while it fades, and so never aliases.
        const Index begin = std::min(audible, audible_);
        const Index end = std::max(audible, audible_);
        audible_ = audible;
        const auto fade = static_cast<Index>(nyquist_fade_s * model_.rate_hz);
        lanes_.out.start_fade(settled_ ? 0 : std::max(fade, lanes_.out.fade_samples_left()));
        fill(Side::input, begin, end);
        fill(Side::output, begin, end);
        lanes_.in.commit();
        lanes_.out.commit();
    }
    live_ = std::max(live_, audible_);
    // Shapes are slow to evaluate, so a stream of positions is taken up only every few chunks.
    const Index pause = std::min(ramp_samples, check_samples / 2);
    if ((stale_in_ || stale_out_) && (settled_ || samples_since_refresh_ >= pause)) {
        samples_since_refresh_ = 0;
        if (stale_in_)
            refresh(Side::input, settled_ ? 0 : ramp_samples);
        if (stale_out_)
            refresh(Side::output, settled_ ? 0 : ramp_samples);
    }
}

void ModeBank::expect_strike() noexcept {
    if (stale_in_)
        refresh(Side::input, 0);
    lanes_.in.finish();
    deafen_retired();
}

void ModeBank::settle() noexcept {
    lanes_.in.finish();
    lanes_.out.finish();
    if (glide_samples_ > 0)
        glide(glide_samples_);
    drop_retired();
    settled_ = true;
}

void ModeBank::clear() noexcept {
    std::fill_n(lanes_.state.column(), 2 * lanes_.stride(), 0);
    input_peak_ = 0;
    live_ = audible_;
}

bool ModeBank::quieter_than(double height) const noexcept {
    for (Index lane = 0; lane < live_; ++lane)
        if (std::norm(lanes_.state.get(lane)) > height * height)
            return false;
    return true;
}

void ModeBank::glide(Index samples) noexcept {
    const double left =
        static_cast<double>(std::max<Index>(0, glide_samples_ - samples)) / static_cast<double>(glide_samples_);
    for (Index lane = 0; lane < lanes_.used; ++lane) {
        lanes_.angle[lane] = lanes_.target_angle[lane] + left * (lanes_.angle[lane] - lanes_.target_angle[lane]);
        lanes_.decay[lane] = lanes_.target_decay[lane] + left * (lanes_.decay[lane] - lanes_.target_decay[lane]);
    }
    glide_samples_ = std::max<Index>(0, glide_samples_ - samples);
    poles_tuning_ = {};
}

void ModeBank::deafen_retired() noexcept {
    if (lanes_.used == lanes_.modes)
        return;
    for (Index lane = lanes_.modes; lane < lanes_.used; ++lane)
        for (Index port = 0; port < lanes_.in.ports(); ++port) {
            lanes_.in.set(lane, port, 0);
            lanes_.in.set_start(lane, port, 0);
        }
    lanes_.in.commit();
}

void ModeBank::drop_retired() noexcept {
    deafen_retired();
    for (; lanes_.used > lanes_.modes; --lanes_.used) {
        const Index lane = lanes_.used - 1;
        lanes_.state.set(lane, 0);
        lanes_.angle[lane] = lanes_.target_angle[lane] = lanes_.decay[lane] = lanes_.target_decay[lane] = 0;
    }
    live_ = std::min(live_, lanes_.used);
}

void ModeBank::drop_dead(bool driven) noexcept {
    const double floor = input_peak_ * died_away;
    const auto dead = [&](Index lane) { return !(std::norm(lanes_.state.get(lane)) > floor * floor); };
    for (; live_ > audible_ && dead(live_ - 1); --live_)
        lanes_.state.set(live_ - 1, 0);
    if (driven)
        return;
    bool ringing = false;
    for (Index lane = 0; lane < live_; ++lane) {
        if (dead(lane))
            lanes_.state.set(lane, 0);
        else
            ringing = true;
    }
    if (!ringing)
        input_peak_ = 0;
}

void ModeBank::recurse(const Chunks& in, Chunks& out, Index samples, const Pitch& pitch, const Ramp& damping,
                       bool driven) noexcept {
    const bool moving = !pitch.steady || damping.moving() || glide_samples_ > 0;
    for (Index start = 0; start < samples;) {
        const Index length = moving ? std::min(tuning_samples, samples - start) : samples;
        if (glide_samples_ > 0)
            glide(length);
        const Tuning tuning{pitch.mean(start, length), damping.value(start + length / 2)};
        // One range is tuned once; the gaps that the grid leaves may differ from chunk to chunk.
        const LaneRange span{ranges_.front().begin, ranges_.back().end};
        if (tuning != poles_tuning_ || span.begin < poles_range_.begin || span.end > poles_range_.end) {
            if (moving)
                for (const LaneRange& range : ranges_)
                    kernel_->raise(pole_power(lanes_, tuning, 1), range, poles_.column(), lanes_.stride());
            else
                kernel_->raise(pole_power(lanes_, tuning, 1), span, poles_.column(), lanes_.stride());
            poles_tuning_ = moving ? Tuning{} : tuning;
            poles_range_ = span;
        }
        kernel_->recurse(lane_state(lanes_, driven), poles_.column(), ranges_.data(), count(ranges_), in.data() + start,
                         out.data() + start, length, scratch_.data());
        start += length;
    }
}

void ModeBank::process(const Chunks& in, double input_peak, Chunks& out, Index samples, const Pitch& pitch,
                       const Ramp& damping, Index ramp_samples) noexcept {
    const bool driven = input_peak > 0;
    if (!driven && !ringing()) {
        settle();
        out.topRows(samples).setZero();
        return;
    }
    follow_gains(pitch.steady ? pitch.ratios(0) : pitch.ratios.head(samples).maxCoeff(), ramp_samples);
    input_peak_ = std::max(input_peak_, input_peak);
    if (driven && !lanes_.in.plain())
        lanes_.in.split(in, in_, samples);
    const Chunks& columns_in = lanes_.in.plain() ? in : in_;
    Chunks& columns_out = lanes_.out.plain() ? out : out_;

    const Index end = round_up(live_, std::max<Index>(kernel_->width, 8));
    const bool by_chunk = samples == chunk_samples && steps_by_chunk() && !exact_ && !in_double_ && !damping.moving() &&
                          glide_samples_ == 0 && lanes_.used == lanes_.modes;
    ranges_.clear();
    if (by_chunk && uses_table(lanes_) && pitch.steady && end > 0) {
        table_.step(lanes_, end, {pitch.ratios(0), damping.value()}, driven, columns_in, columns_out);
    } else if (!by_chunk || uses_table(lanes_) ||
               !grid_.step(lanes_, end, pitch, damping.value(), settled_, driven, columns_in, columns_out, ranges_)) {
        columns_out.topLeftCorner(samples, lanes_.out.columns()).setZero();
        ranges_.push_back({0, end});
    }
    if (!ranges_.empty())
        recurse(columns_in, columns_out, samples, pitch, damping, driven);
    if (!lanes_.out.plain())
        lanes_.out.join(out_, out, samples);

    lanes_.in.advance(samples);
    lanes_.out.advance(samples);
    // Other changes can draw the fade out, but after ten ramps nothing of it is left to hear.
    if (lanes_.used > lanes_.modes && ((retiring_samples_ -= samples) <= 0 || lanes_.out.fade_samples_left() == 0))
        drop_retired();
    settled_ = false;
    samples_since_refresh_ += samples;
    if ((unchecked_samples_ += samples) >= check_samples) {
        unchecked_samples_ = 0;
        drop_dead(driven);
    }
}

} // namespace modal
