#pragma once

#include "../parts/signal.hpp"

#include <array>

namespace modal {

/// The response to the input of this stride and the last, which the modes have not yet taken in. It is a partitioned
/// convolution with the start of the impulse response, and is why strides add no latency. Only reserve() allocates.
class YoungInput {
public:
    explicit YoungInput(const Kernel& kernel);

    void reserve(Index most_chunks, Index inputs, Index outputs);
    /// For strides of so many chunks. All responses have to be set afterwards.
    void arrange(Index chunks, Index inputs, Index outputs) noexcept;
    /// Takes the first stride of an impulse response, and then with `stride` 1 the second.
    void set_response(Index input, Index output, Index stride, const float* response) noexcept;

    void clear() noexcept { driven_ = {}; }
    void begin_stride() noexcept;
    /// Whether there has been input in this stride, or with `age` 1 in the last.
    bool driven(Index age) const noexcept { return driven_[(current_ + age) % 2]; }
    /// Call it for every chunk of a stride and every input. Null is silence.
    void take(Index chunk, Index input, const float* signal) noexcept;
    /// Adds to `out`, once that chunk has been taken.
    void add(Index chunk, Index output, FloatChunk& out) const noexcept;

private:
    using Spectrum = Eigen::Array<float, chunk_samples, 2>;
    Spectrum analyse(const float* signal) const noexcept;
    Index response_at(Index input, Index output) const noexcept {
        return (input * outputs_ + output) * 2 * chunks_ * basis_row;
    }
    Index input_at(Index input, Index age, Index chunk) const noexcept {
        return ((2 * input + (current_ + age) % 2) * chunks_ + chunk) * basis_row;
    }

    const Kernel* kernel_;
    const float* basis_;
    Index chunks_ = 0;
    Index inputs_ = 0;
    Index outputs_ = 0;
    Index current_ = 0;
    std::array<bool, 2> driven_{};
    Buffer<float> responses_; ///< For each pair of ports and each distance in chunks, a spectrum
    Buffer<float> spectra_;   ///< For each input, stride and chunk
};

} // namespace modal
