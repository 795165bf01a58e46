#include "stride_grid.hpp"

namespace modal {

const std::array<StrideGrid, 3>& StrideGrid::all() {
    // Never destroyed: workers may outlive static destructors.
    static const auto& grids = *new std::array{StrideGrid(1024), StrideGrid(2048), StrideGrid(4096)};
    return grids;
}

StrideGrid::StrideGrid(Index period)
    : size_(period / 2),
      chunks_(period / static_cast<Index>(grid::period)), scale_{static_cast<double>(period) / grid::period, 0.5F,
                                                                 size_ + 3 * widest_vector / 2},
      window_(2 * samples()), reversed_(size_) {
    for (Index run = 1; run < size_; run *= 2) {
        const Index first = count(twiddles_);
        twiddles_.resize(first + size_);
        for (Index k = 0; k < size_ / 2; ++k) {
            const double angle = -two_pi * static_cast<double>(k - k % run) / static_cast<double>(size_);
            twiddles_[first + k] = static_cast<float>(std::cos(angle));
            twiddles_[first + size_ / 2 + k] = static_cast<float>(std::sin(angle));
        }
        for (Index k = 0; k < size_; ++k)
            reversed_[k] = static_cast<std::uint16_t>(2 * reversed_[k] + k / run % 2);
    }
    for (Index row = 0; row < scale_.rows; ++row)
        reversed_bins_.push_back(reversed_[bin_of(row)]);
    for (Index n = 0; n < samples(); ++n) {
        const double t = static_cast<double>(2 * n - samples()) / (2 * scale_.stretch);
        const Complex value = std::polar(std::exp(t * t / (2 * grid::variance)), -grid::row_angle / 2 * t);
        window_[n] = static_cast<float>(value.real());
        window_[samples() + n] = static_cast<float>(value.imag());
    }
}

void StrideGrid::analyse(const Kernel& kernel, const float* signal, GridLayout::Rows rows, float* spectrum,
                         float* work) const noexcept {
    // Time counts from the middle, so the first half goes to the FFT's end.
    const Index half = samples() / 2;
    for (Index part = 0; part < 2; ++part) {
        float* const values = work + part * size_;
        const float* const window = &window_[part * samples()];
        std::transform(signal + half, signal + 2 * half, window + half, values, std::multiplies());
        std::fill(values + half, values + size_ - half, 0);
        std::transform(signal, signal + half, window, values + size_ - half, std::multiplies());
    }
    const float* const re = kernel.fourier(work, work + 2 * size_, twiddles_.data(), size_);
    const float* const im = re + size_;
    static_assert(grid::row_of_dc % 2 == 1);
    for (Index row = rows.first; row < rows.first + rows.count; row += 2) {
        spectrum[2 * row] = re[reversed_bins_[row]];
        spectrum[2 * row + 1] = -im[reversed_bins_[row]];
        spectrum[2 * row + 2] = re[reversed_bins_[row + 1]];
        spectrum[2 * row + 3] = im[reversed_bins_[row + 1]];
    }
}

void StrideGrid::synthesise(const Kernel& kernel, const float* spectrum, GridLayout::Rows rows, float* signal,
                            float* work) const noexcept {
    // The real part is also that of the conjugate, which the forward transform gives.
    std::fill_n(work, 2 * size_, 0);
    for (Index row = rows.first; row < rows.first + rows.count; row += 2) {
        const Index plain = bin_of(row + 1);
        const Index mirrored = -plain & (size_ - 1);
        work[mirrored] += spectrum[2 * row];
        work[size_ + mirrored] += spectrum[2 * row + 1];
        work[plain] += spectrum[2 * row + 2];
        work[size_ + plain] -= spectrum[2 * row + 3];
    }
    const float* const re = kernel.fourier(work, work + 2 * size_, twiddles_.data(), size_);
    const Index length = samples();
    for (Index n = 0; n < length; ++n) {
        const Index place = reversed_[(n - length / 2) & (size_ - 1)];
        signal[n] = re[place] * window_[n] - re[size_ + place] * window_[length + n];
    }
}

} // namespace modal
