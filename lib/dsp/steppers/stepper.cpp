#include "stepper.hpp"

namespace modal {
namespace {

/// A pole that does not run straight through the chunk is set anew this often. Its phase is exact at each step.
constexpr Index tuning_samples = 16;
/// Steps of several chunks wait for this many calm ones, which is longer than the gaps between a slider's values.
constexpr Index patience_chunks = 24;
/// After about this many more chunks, strides have saved as much time as it takes to prepare and end them.
constexpr Index repaying_chunks = 96;

} // namespace

Stepper::Stepper(Lanes& lanes, Index modes, Index inputs, Index outputs, const Kernel& kernel, StepperScratch& scratch)
    : kernel_(&kernel), table_(kernel), grid_(kernel), scratch_(&scratch) {
    ahead_.in.setZero(chunk_samples, 2 * inputs);
    ahead_.out.setZero(chunk_samples, 2 * outputs);
    // All that reset() makes only grows. So it is given the largest lanes that the table and the grid may each get.
    const auto make_room = [&](Index size, Index ins) {
        lanes.assign(size, ins, outputs);
        if (!stride_ && scratch.stride && may_stride(lanes))
            stride_ = std::make_unique<StrideStepper>(kernel, *scratch.stride);
        reset(lanes);
    };
    make_room(modes, inputs);
    const Index fewer = std::clamp<Index>(most_pairs / outputs, 1, inputs);
    if (fewer < inputs)
        make_room(modes, fewer);
    if (modes > TableStepper::most_lanes)
        make_room(TableStepper::most_lanes, fewer);
}

void Stepper::reset(const Lanes& lanes) {
    forget();
    poles_tuning_ = {};
    grow(poles_, 2 * lanes.stride());
    ranges_.reserve(lanes.stride() / kernel_->width / 2 + 3);
    if (steps_by_chunk(lanes) && uses_table(lanes))
        table_.reserve(lanes);
    else if (steps_by_chunk(lanes))
        grid_.reserve(lanes);
    if (stride_ && may_stride(lanes))
        stride_->reserve(lanes);
}

void Stepper::forget() noexcept {
    ahead_.samples = 0;
    calm_.samples = calm_.silent_samples = 0;
    table_.forget();
    if (stride_)
        stride_->forget();
}

void Stepper::recurse(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept {
    const bool losses_move = request.damping.moving() || request.damper.moving() || glide.moving();
    const bool moving = !request.pitch.steady || losses_move;
    const bool in_one = !moving || (!losses_move && request.samples == chunk_samples && request.pitch.is_straight());
    for (Index start = 0; start < request.samples;) {
        const Index length = in_one ? request.samples : std::min(tuning_samples, request.samples - start);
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
        // A jump in pitch must not be played as a chirp.
        if (const double slope = request.pitch.slope(start, length) / tuning.ratio;
            slope != 0 && std::abs(slope) < 2e-3)
            kernel_->chirp(lane_state(lanes, request.driven), poles_.data(), {lanes.angle.data(), tuning.ratio, slope},
                           ranges_.data(), count(ranges_), in.data() + start, out.data() + start, length,
                           scratch_->sums.data());
        else
            kernel_->recurse(lane_state(lanes, request.driven), poles_.data(), ranges_.data(), count(ranges_),
                             in.data() + start, out.data() + start, length, scratch_->sums.data());
        start += length;
    }
}

void Stepper::catch_up(Lanes& lanes) noexcept {
    const Ticks calm_chunks = std::exchange(calm_.samples, 0) / chunk_samples - turn_chunks_;
    if (calm_chunks > patience_chunks) // Changes at a steady pace would otherwise always cut fresh strides short
        wary_chunks_ = calm_chunks < patience_chunks + repaying_chunks ? repaying_chunks : 0;
    calm_.silent_samples = 0;
    table_.catch_up(lanes);
    if (!lags())
        return;
    poles_tuning_ = {};
    if (strides())
        return stride_->stop(lanes, poles_.data());
    LaneState state = lane_state(lanes, true);
    state.outputs = 0;
    for_lanes_outside(ranges_, calm_.end, [&](LaneRange range) { // Those have been stepped all along
        kernel_->raise(pole_power(lanes, calm_.tuning, 1), range, poles_.data(), lanes.stride());
        kernel_->recurse(state, poles_.data(), &range, 1, ahead_.in.data(), nullptr, ahead_.samples,
                         scratch_->sums.data());
    });
    ahead_.samples = 0;
}

bool Stepper::stays_calm(Lanes& lanes, const Request& request, bool by_chunk) noexcept {
    const auto& [samples, pitch, damping, damper, driven, exact, settled, watched] = request;
    const Tuning tuning{pitch.ratios(0), damping.value(), damper.value()};
    const bool fits = strides() || table_.lags()
                          ? samples == chunk_samples
                          : chunk_samples % samples == 0 && ahead_.samples + samples <= chunk_samples;
    if (by_chunk && fits && pitch.steady && !damping.moving() && !damper.moving() && tuning == calm_.tuning &&
        end_of(lanes) == calm_.end && lanes.in.fade_samples_left() == 0 && lanes.out.fade_samples_left() == 0) {
        calm_.samples += samples;
        calm_.silent_samples = driven ? 0 : calm_.silent_samples + samples;
        return true;
    }
    catch_up(lanes);
    calm_ = {0, 0, tuning, end_of(lanes)};
    return false;
}

bool Stepper::plays_ahead(Lanes& lanes, Index samples) noexcept {
    // Each block costs a convolution for each pair of ports, which a few modes do not repay.
    if (samples < chunk_samples && lanes.live * samples >= 512 * lanes.in.columns() * lanes.out.columns())
        return calm_.samples > chunk_samples;
    if (ahead_.samples > 0)
        catch_up(lanes);
    return false;
}

bool Stepper::plays_stride(Lanes& lanes) noexcept {
    if (stride_ && !stride_->running() && may_stride(lanes) &&
        calm_.samples > (patience_chunks + turn_chunks_ + wary_chunks_) * chunk_samples &&
        stride_->prepare(lanes, calm_.end, calm_.tuning))
        stride_->start(lanes);
    return strides();
}

void Stepper::play_ahead(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out) noexcept {
    const Index samples = request.samples;
    const Index inputs = lanes.in.columns();
    if (ahead_.samples == 0) {
        ranges_.clear();
        ahead_.signals = uses_table(lanes) ? &table_.hear(lanes, calm_.end, calm_.tuning, ahead_.out)
                                           : &grid_.hear(lanes, calm_.end, calm_.tuning, ahead_.out, ranges_);
        ahead_.in.leftCols(inputs).setZero();
        ahead_.driven = false;
    }
    if (request.driven) {
        ahead_.driven = true;
        ahead_.in.block(ahead_.samples, 0, samples, inputs) = in.topLeftCorner(samples, inputs);
        ahead_.signals->take(*kernel_, ahead_.in, inputs);
    }
    for (Index o = 0; o < lanes.out.columns(); ++o) {
        FloatChunk young = FloatChunk::Zero();
        for (Index i = 0; i < inputs && ahead_.driven; ++i)
            ahead_.signals->add_young(*kernel_, ahead_.signals->input(i), i, o, young.data());
        out.col(o).head(samples) =
            ahead_.out.col(o).segment(ahead_.samples, samples) + young.segment(ahead_.samples, samples).cast<double>();
    }
    if ((ahead_.samples += samples) < chunk_samples)
        return;
    uses_table(lanes) ? table_.feed(lanes, ahead_.in) : grid_.feed(lanes, ahead_.in);
    ahead_.samples = 0;
}

bool Stepper::play_chunk(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out) noexcept {
    const auto& [samples, pitch, damping, damper, driven, exact, settled, watched] = request;
    const Tuning losses{pitch.ratios(0), damping.mean(samples), damper.mean(samples)};
    const Tuning goal{pitch.ratios(0), damping.target(), damper.target()};
    const Index end = end_of(lanes);
    if (!uses_table(lanes))
        return grid_.step(lanes, {end, pitch, losses, goal, settled, driven}, in, out, ranges_);
    if (!pitch.steady || losses != goal || end == 0)
        return false;
    table_.step(lanes, end, goal, driven, in, out);
    return true;
}

void Stepper::step(Lanes& lanes, Glide& glide, const Request& request, const Chunks& in, Chunks& out) noexcept {
    const auto& [samples, pitch, damping, damper, driven, exact, settled, watched] = request;
    if (driven && !lanes.in.plain())
        lanes.in.split(in, scratch_->columns_in, samples);
    const Chunks& columns_in = lanes.in.plain() ? in : scratch_->columns_in;
    Chunks& columns_out = lanes.out.plain() ? out : scratch_->columns_out;

    const bool by_chunk = steps_by_chunk(lanes) && !exact && !glide.moving();
    const bool calm = stays_calm(lanes, request, by_chunk && !watched);
    if (calm && plays_ahead(lanes, samples)) {
        play_ahead(lanes, request, columns_in, columns_out);
    } else if (calm && samples == chunk_samples && plays_stride(lanes)) {
        stride_->step(lanes, driven, columns_in, columns_out, ranges_);
    } else if (calm && samples == chunk_samples && uses_table(lanes) &&
               calm_.silent_samples > patience_chunks * chunk_samples) {
        ranges_.clear();
        poles_tuning_ = {};
        table_.ring(lanes, calm_.end, calm_.tuning, poles_.data(), columns_out);
    } else {
        table_.catch_up(lanes);
        ranges_.clear();
        if (!by_chunk || samples < chunk_samples || !play_chunk(lanes, request, columns_in, columns_out)) {
            columns_out.topLeftCorner(samples, lanes.out.columns()).setZero();
            ranges_.push_back({0, end_of(lanes)});
        }
    }
    if (!ranges_.empty())
        recurse(lanes, glide, request, columns_in, columns_out);
    if (!lanes.out.plain())
        lanes.out.join(scratch_->columns_out, out, samples);
    lanes.in.advance(samples);
    lanes.out.advance(samples);
}

} // namespace modal
