#include "chunk_steppers.hpp"

namespace modal {

void ChunkSignals::reserve(Index inputs, Index outputs) {
    in_.setZero(chunk_samples, 2 * inputs);
    responses_.setZero(2 * chunk_samples, 4 * inputs * outputs);
    forget_responses();
}

bool ChunkSignals::responses_are_current(const Lanes& lanes) noexcept {
    const std::array<Index, 2> versions{lanes.in.version(), lanes.out.version()};
    return std::exchange(versions_, versions) == versions;
}

void ChunkSignals::render(const Kernel& kernel, const float* basis, Index rows, const float* spectrum, Index inputs,
                          Chunks& out, Index output) noexcept {
    Eigen::Matrix<float, chunk_samples, 1> signal;
    kernel.synthesise(basis, rows, spectrum, signal.data());
    for (Index i = 0; i < inputs; ++i)
        kernel.convolve(response(output, i), input(i), signal.data());
    kernel.take(signal.data(), &out(0, output), chunk_samples);
}

Complex fill_powers(Complex pole, float* real, float* negative_imag) noexcept {
    std::array<double, chunk_samples> re{1};
    std::array<double, chunk_samples> im{};
    for (Index known = 1; known < chunk_samples; known *= 2, pole = times(pole, pole))
        for (Index n = 0; n < known; ++n) {
            re[known + n] = re[n] * pole.real() - im[n] * pole.imag();
            im[known + n] = re[n] * pole.imag() + im[n] * pole.real();
        }
    for (Index n = 0; n < chunk_samples; ++n) {
        real[n] = static_cast<float>(re[n]);
        negative_imag[n] = static_cast<float>(-im[n]);
    }
    return pole;
}

void TableStepper::reserve(const Lanes& lanes) {
    const Index rows = std::min(lanes.stride(), most_lanes);
    end_ = 0;
    powers_.reserve(lanes.stride(), 2);
    grow(basis_, rows * basis_row);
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
    for (Index lane = 0; lane < end; ++lane)
        fill_powers(powers_.get(lane), &basis_[lane * chunk_samples], &basis_[(end + lane) * chunk_samples]);
    signals_.forget_responses();
}

void TableStepper::step(Lanes& lanes, Index end, Tuning tuning, bool driven, const Chunks& in, Chunks& out) noexcept {
    if (end != end_ || tuning != tuning_)
        tune(lanes, end, tuning);
    const LaneState state = lane_state(lanes, driven);
    if (driven && !signals_.responses_are_current(lanes))
        for (Index o = 0; o < state.outputs; ++o)
            for (Index i = 0; i < state.inputs; ++i) {
                kernel_->table_amplitudes(state.output_gains[o], state.input_gains[i], state.stride, end,
                                          spectra_.data());
                kernel_->synthesise(basis_.data(), 2 * end, spectra_.data(), signals_.response(o, i));
            }
    signals_.take(*kernel_, in, state.inputs);
    for (Index o = 0; o < state.outputs; ++o) {
        kernel_->table_amplitudes(state.output_gains[o], state.x, state.stride, end, spectra_.data());
        signals_.render(*kernel_, basis_.data(), 2 * end, spectra_.data(), state.inputs, out, o);
    }
    for (Index i = 0; i < state.inputs; ++i) {
        // The latest sample has rung for the shortest time.
        const Eigen::Matrix<float, chunk_samples, 1> reversed =
            Eigen::Map<const Eigen::Matrix<float, chunk_samples, 1>>(signals_.input(i)).reverse();
        kernel_->analyse(basis_.data(), 2 * end, reversed.data(), spectra_.data() + 2 * end * i);
    }
    kernel_->table_step(state, powers_.column(0), powers_.column(1), end, spectra_.data());
}

} // namespace modal
