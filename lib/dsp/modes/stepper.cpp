#include "stepper.hpp"

namespace modal {
namespace {

/// A moving pole is held for this long. Its phase is exact at each step, and the error between is 70 dB down in a
/// deep vibrato.
constexpr Index tuning_samples = 16;

} // namespace

Stepper::Stepper(const Kernel& kernel, Index inputs, Index outputs)
    : kernel_(&kernel), table_(kernel), grid_(kernel), columns_in_(Chunks::Zero(chunk_samples, 2 * inputs)),
      columns_out_(Chunks::Zero(chunk_samples, 2 * outputs)), scratch_(columns_out_.size() * widest_vector) {}

void Stepper::reserve(const Lanes& lanes) {
    poles_tuning_ = {};
    grow(poles_, 2 * lanes.stride());
    ranges_.reserve(lanes.stride() / kernel_->width / 2 + 2);
    if (steps_by_chunk(lanes) && uses_table(lanes))
        table_.reserve(lanes);
    else if (steps_by_chunk(lanes))
        grid_.reserve(lanes);
}

void Stepper::recurse(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept {
    const bool moving = !request.pitch.steady || request.damping.moving() || request.damper.moving() || glide.moving();
    for (Index start = 0; start < request.samples;) {
        const Index length = moving ? std::min(tuning_samples, request.samples - start) : request.samples;
        glide.move_poles(lanes, length);
        const Tuning tuning{request.pitch.mean(start, length), request.damping.value(start + length / 2),
                            request.damper.value(start + length / 2)};
        // One range is tuned once; the gaps that the grid leaves may differ from chunk to chunk.
        const LaneRange span{ranges_.front().begin, ranges_.back().end};
        if (tuning != poles_tuning_ || span.begin < poles_range_.begin || span.end > poles_range_.end) {
            if (moving)
                for (const LaneRange& range : ranges_)
                    kernel_->raise(pole_power(lanes, tuning, 1), range, poles_.data(), lanes.stride());
            else
                kernel_->raise(pole_power(lanes, tuning, 1), span, poles_.data(), lanes.stride());
            poles_tuning_ = moving ? Tuning{} : tuning;
            poles_range_ = span;
        }
        kernel_->recurse(lane_state(lanes, request.driven), poles_.data(), ranges_.data(), count(ranges_),
                         in.data() + start, out.data() + start, length, scratch_.data());
        start += length;
    }
}

void Stepper::step(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept {
    const auto& [samples, pitch, damping, damper, driven, exact, settled] = request;
    if (driven && !lanes.in.plain())
        lanes.in.split(in, columns_in_, samples);
    const Chunks& columns_in = lanes.in.plain() ? in : columns_in_;
    Chunks& columns_out = lanes.out.plain() ? out : columns_out_;

    const Index end = round_up(lanes.live, std::max<Index>(kernel_->width, 8));
    const bool by_chunk = samples == chunk_samples && steps_by_chunk(lanes) && !exact && !damping.moving() &&
                          !damper.moving() && !glide.moving() && lanes.used == lanes.modes;
    const Tuning tuning{pitch.ratios(0), damping.value(), damper.value()};
    ranges_.clear();
    if (by_chunk && uses_table(lanes) && pitch.steady && end > 0) {
        table_.step(lanes, end, tuning, driven, columns_in, columns_out);
    } else if (!by_chunk || uses_table(lanes) ||
               !grid_.step(lanes, end, pitch, tuning, settled, driven, columns_in, columns_out, ranges_)) {
        columns_out.topLeftCorner(samples, lanes.out.columns()).setZero();
        ranges_.push_back({0, end});
    }
    if (!ranges_.empty())
        recurse(lanes, glide, request, columns_in, columns_out);
    if (!lanes.out.plain())
        lanes.out.join(columns_out_, out, samples);
    lanes.in.advance(samples);
    lanes.out.advance(samples);
}

} // namespace modal
