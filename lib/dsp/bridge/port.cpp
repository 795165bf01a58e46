#include "port.hpp"

namespace modal {

JointPort::JointPort(Index modes, Index outputs, const Kernel& kernel)
    : kernel_(&kernel), table_(2 * Lanes::stride_for(modes) * table_powers), spectrum_(2 * Lanes::stride_for(modes)) {
    values_.assign(Lanes::stride_for(modes), columns);
    responses_.setZero(2 * chunk_samples, outputs);
}

void JointPort::set_poles(const PolePower& poles, Index modes, Index stride) noexcept {
    poles_ = poles;
    end_ = round_up(modes, std::max<Index>(kernel_->width, 8));
    step_samples_ = 0;
    at_once_ = square_reach_ = 0;
    values_.assign(stride, columns);
    kernel_->raise(poles, {0, end_}, values_.column(pole_column), stride);
    kernel_->fill_table(values_.column(pole_column), stride, end_, table_.data());
}

void JointPort::set_gains(Index mode, Complex s, Gains gains) noexcept {
    // The means of e^(s t) over a sample, and of its integral.
    Complex mean = 1.0 + times(s, 0.5 + s / 6.0);
    Complex second = 0.5 + times(s, 1.0 / 6 + s / 24.0);
    if (std::norm(s) > 1e-6) {
        const Complex inverse = std::conj(s) * (1 / std::norm(s));
        mean = times(values_.get(mode, pole_column) - 1.0, inverse);
        second = times(mean - 1.0, inverse);
    }
    values_.set(mode, times(gains.push, mean), push_column);
    values_.set(mode, times(gains.answer, mean), answer_column);
    at_once_ += times(times(gains.push, gains.answer), second).real();
    square_reach_ = std::max(square_reach_, std::norm(gains.push));
}

void JointPort::find_impulse_response() noexcept {
    impulse_response_ << static_cast<float>(at_once_), ring(answers(), pushes()).head<chunk_samples - 1>();
}

FloatChunk JointPort::ring(const double* gains, const double* state) noexcept {
    FloatChunk signal;
    kernel_->table_amplitudes(gains, state, values_.stride(), end_, spectrum_.data());
    kernel_->table_signal(table_.data(), end_, spectrum_.data(), signal.data());
    return signal;
}

void JointPort::set_output(Index output, const double* gains) noexcept {
    responses_.col(output).tail<chunk_samples - 1>() = ring(gains, pushes()).head<chunk_samples - 1>();
}

void JointPort::feed(double* state, const FloatChunk& input, Index samples, bool is_there) noexcept {
    if (!is_there && std::exchange(step_samples_, samples) != samples) {
        PolePower power = poles_;
        power.samples = static_cast<double>(samples);
        kernel_->raise(power, {0, end_}, values_.column(step_column), values_.stride());
    }
    FloatChunk late; // A short chunk is the end of a whole one
    if (samples < chunk_samples)
        late << FloatChunk::Zero().head(chunk_samples - samples), input.head(samples);
    kernel_->table_feed(table_.data(), end_, samples < chunk_samples ? late.data() : input.data(), pushes(),
                        is_there ? nullptr : values_.column(step_column), state, values_.stride());
}

} // namespace modal
