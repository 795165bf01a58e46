#pragma once

#include "../steppers/tuning.hpp"

namespace modal {

/// A set of modes as one side of a junction, a chunk at a time. The input is held over each sample, and the response
/// (the "answer") is averaged over that sample, so their product is the true work. A string takes velocity and answers
/// with force; a body does the opposite. The owner keeps the state, laid out as in Lanes. Only the constructor
/// allocates.
class JointPort {
public:
    JointPort(Index modes, Index outputs, const Kernel& kernel);

    /// A mode obeys dx/dt = s x + push * input, with t in samples. Its response is Re(answer * x).
    struct Gains {
        Complex push;
        Complex answer;
    };
    /// For the first so many `modes`. `gains` is a function of the mode.
    template <class GainsOf>
    void tune(const PolePower& poles, Index modes, Index stride, const GainsOf& gains) noexcept {
        set_poles(poles, modes, stride);
        for (Index k = 0; k < modes; ++k)
            set_gains(
                k,
                {-poles.decay[k] * poles.decay_scale - poles.damper, std::min(poles.angle[k] * poles.angle_scale, pi)},
                gains(k));
        find_impulse_response();
    }

    /// What each sample of input leaves in the state, and what the state gives to the next sample's answer.
    const double* pushes() const noexcept { return values_.column(push_column); }
    const double* answers() const noexcept { return values_.column(answer_column); }
    /// The impulse response from the input to the answer, starting at the input's own sample.
    const FloatChunk& impulse_response() const noexcept { return impulse_response_; }
    /// The largest of the pushes.
    double reach() const noexcept { return std::sqrt(square_reach_); }

    /// A chunk of Re(gains * state), as the state rings freely.
    FloatChunk ring(const double* gains, const double* state) noexcept;
    /// Call it when the poles or these gains have changed.
    void set_output(Index output, const double* gains) noexcept;
    /// Adds what an output hears of the input within its own chunk.
    void add_heard(Index output, const FloatChunk& input, float* heard) const noexcept {
        kernel_->convolve(&responses_(chunk_samples, output), input.data(), heard);
    }
    /// Adds the input's contribution to the state at the end of the chunk. The state is first advanced to that time,
    /// unless it `is_there` already.
    void feed(double* state, const FloatChunk& input, Index samples, bool is_there) noexcept;

private:
    enum Column : Index { pole_column, push_column, answer_column, step_column, columns };

    void set_poles(const PolePower& poles, Index modes, Index stride) noexcept;
    void set_gains(Index mode, Complex s, Gains gains) noexcept;
    void find_impulse_response() noexcept;

    const Kernel* kernel_;
    PolePower poles_{};
    Index end_ = 0;
    Index step_samples_ = 0;
    double at_once_ = 0;
    double square_reach_ = 0;
    LaneValues values_;
    Buffer<float> table_;
    Buffer<float> spectrum_;
    Eigen::Matrix<float, 2 * chunk_samples, Eigen::Dynamic> responses_; ///< Each has a chunk of zeros before it
    FloatChunk impulse_response_ = FloatChunk::Zero();
};

} // namespace modal
