#pragma once

#include "grid_layout.hpp"

namespace modal {

/// A frequency grid that is finer than the one for a chunk, and so covers a stride of several chunks. Its rows lie at
/// odd multiples of half their spacing, which lets a complex FFT of half its period transform a real signal.
class StrideGrid {
public:
    /// From the shortest stride to the longest. The first call allocates.
    static const std::array<StrideGrid, 3>& all();

    explicit StrideGrid(Index period);

    const GridScale& scale() const noexcept { return scale_; }
    Index chunks() const noexcept { return chunks_; }
    Index samples() const noexcept { return chunks_ * chunk_samples; }
    /// How many floats the transforms need to work in.
    Index work_size() const noexcept { return 4 * size_; }

    /// From a stride of signal to these rows of a spectrum, and back.
    void analyse(const Kernel& kernel, const float* signal, GridLayout::Rows rows, float* spectrum,
                 float* work) const noexcept;
    void synthesise(const Kernel& kernel, const float* spectrum, GridLayout::Rows rows, float* signal,
                    float* work) const noexcept;

private:
    /// Where the FFT has a row. Every other row is the mirror image of a bin past Nyquist.
    Index bin_of(Index row) const noexcept {
        const Index place = row - grid::row_of_dc;
        return (place % 2 == 0 ? place : -1 - place) / 2 & (size_ - 1);
    }

    Index size_; ///< Of the FFT
    Index chunks_;
    GridScale scale_;
    Buffer<float> twiddles_;
    Buffer<float> window_; ///< The inverse of the Gaussian, turning by half a row: real parts, then imaginary ones
    std::vector<std::uint16_t> reversed_;
    std::vector<std::uint16_t> reversed_bins_; ///< For each row
};

} // namespace modal
