#include "chunk_steppers.hpp"

namespace modal {

void ChunkSignals::reserve(Index inputs, Index outputs) {
    input_columns_ = 2 * inputs;
    grow(in_, input_columns_ * chunk_samples);
    grow(responses_, 2 * chunk_samples * input_columns_ * 2 * outputs);
    forget_responses();
}

bool ChunkSignals::responses_are_current(const Lanes& lanes) noexcept {
    const std::array<Index, 2> versions{lanes.in.version(), lanes.out.version()};
    return std::exchange(versions_, versions) == versions;
}

void ChunkSignals::render(const Kernel& kernel, FloatChunk& signal, Index inputs, Chunks& out, Index output) noexcept {
    for (Index i = 0; i < inputs; ++i)
        add_young(kernel, input(i), i, output, signal.data());
    kernel.take(signal.data(), &out(0, output), chunk_samples);
}

void TableStepper::reserve(const Lanes& lanes) {
    const Index rows = std::min(lanes.stride(), most_lanes);
    end_ = 0;
    powers_.reserve(lanes.stride(), 2);
    grow(table_, 2 * rows * table_powers);
    grow(rung_, rung_chunks * chunk_samples * lanes.out.ports());
    grow(spectra_, 2 * rows * 2 * lanes.in.ports());
    signals_.reserve(lanes.in.ports(), lanes.out.ports());
}

void TableStepper::tune(const Lanes& lanes, Index end, Tuning tuning) noexcept {
    tuning_ = tuning;
    end_ = end;
    if (powers_.stride() != lanes.stride())
        powers_.assign(lanes.stride(), 2); // reserve() has made room
    kernel_->raise(pole_power(lanes, tuning, 1), {0, end}, powers_.column(0), lanes.stride());
    kernel_->raise(pole_power(lanes, tuning, chunk_samples), {0, end}, powers_.column(1), lanes.stride());
    kernel_->fill_table(powers_.column(0), lanes.stride(), end, table_.data());
    signals_.forget_responses();
}

void TableStepper::prepare(Lanes& lanes, Index end, Tuning tuning, bool driven) noexcept {
    if (end != end_ || tuning != tuning_)
        tune(lanes, end, tuning);
    if (!driven || signals_.responses_are_current(lanes))
        return;
    const LaneState state = lane_state(lanes, true);
    for (Index o = 0; o < state.outputs; ++o)
        for (Index i = 0; i < state.inputs; ++i) {
            kernel_->table_amplitudes(state.output_gains[o], state.input_gains[i], state.stride, end, spectra_.data());
            kernel_->table_signal(table_.data(), end, spectra_.data(), signals_.response(o, i));
        }
}

void TableStepper::sum_up(const LaneState& state, Index output, float* signal) noexcept {
    kernel_->table_amplitudes(state.output_gains[output], state.x, state.stride, end_, spectra_.data());
    kernel_->table_signal(table_.data(), end_, spectra_.data(), signal);
}

void TableStepper::render(const LaneState& state, Chunks& out) noexcept {
    for (Index o = 0; o < state.outputs; ++o) {
        FloatChunk signal;
        sum_up(state, o, signal.data());
        signals_.render(*kernel_, signal, state.inputs, out, o);
    }
}

void TableStepper::advance(const LaneState& state) noexcept {
    for (Index i = 0; i < state.inputs; ++i)
        kernel_->table_spectrum(table_.data(), end_, signals_.input(i), spectra_.data() + 2 * end_ * i);
    kernel_->table_step(state, powers_.column(0), powers_.column(1), end_, spectra_.data());
}

void TableStepper::step(Lanes& lanes, Index end, Tuning tuning, bool driven, const Chunks& in, Chunks& out) noexcept {
    prepare(lanes, end, tuning, driven);
    const LaneState state = lane_state(lanes, driven);
    signals_.take(*kernel_, in, state.inputs);
    render(state, out);
    advance(state);
}

void TableStepper::ring(Lanes& lanes, Index end, Tuning tuning, double* spare, Chunks& out) noexcept {
    const Index outputs = lanes.out.columns();
    if (!lags()) {
        prepare(lanes, end, tuning, false);
        const LaneState state = lane_state(lanes, false);
        start_ = spare;
        std::copy_n(state.x, 2 * state.stride, spare);
        for (Index chunk = 0; chunk < rung_chunks; ++chunk) {
            for (Index o = 0; o < outputs; ++o)
                sum_up(state, o, &rung_[(chunk * outputs + o) * chunk_samples]);
            advance(state);
        }
    }
    kernel_->take(&rung_[played_chunks_ * outputs * chunk_samples], out.data(), outputs * chunk_samples);
    played_chunks_ = (played_chunks_ + 1) % rung_chunks;
}

void TableStepper::catch_up(Lanes& lanes) noexcept {
    if (lags())
        std::copy_n(start_, 2 * lanes.stride(), lanes.state.column());
    for (; lags(); --played_chunks_)
        advance(lane_state(lanes, false));
}

ChunkSignals& TableStepper::hear(Lanes& lanes, Index end, Tuning tuning, Chunks& out) noexcept {
    prepare(lanes, end, tuning, true);
    render(lane_state(lanes, false), out);
    return signals_;
}

void TableStepper::feed(Lanes& lanes, const Chunks& in) noexcept {
    const LaneState state = lane_state(lanes, true);
    signals_.take(*kernel_, in, state.inputs);
    advance(state);
}

} // namespace modal
