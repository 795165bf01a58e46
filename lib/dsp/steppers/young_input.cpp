#include "young_input.hpp"

#include "grid_layout.hpp"

namespace modal {
namespace {

/// A spectrum is that of a chunk and as many zeros, at odd multiples of this.
constexpr double half_bin_angle = pi / basis_row;

const float* padded_basis() {
    alignas(64) static const auto basis = folded_basis<chunk_samples>(half_bin_angle, 2 * half_bin_angle, infinity);
    return basis.data();
}

} // namespace

YoungInput::YoungInput(const Kernel& kernel) : kernel_(&kernel), basis_(padded_basis()) {}

void YoungInput::reserve(Index most_chunks, Index inputs, Index outputs) {
    grow(responses_, inputs * outputs * 2 * most_chunks * basis_row);
    grow(spectra_, inputs * 2 * most_chunks * basis_row);
}

void YoungInput::arrange(Index chunks, Index inputs, Index outputs) noexcept {
    std::tie(chunks_, inputs_, outputs_) = std::tie(chunks, inputs, outputs);
    std::fill_n(responses_.begin(), response_at(inputs, 0), 0);
}

YoungInput::Spectrum YoungInput::analyse(const float* signal) const noexcept {
    Eigen::Array<float, 2, chunk_samples> pairs;
    kernel_->analyse_folded(basis_, basis_row, signal, pairs.data());
    return pairs.transpose();
}

void YoungInput::set_response(Index input, Index output, Index stride, const float* response) noexcept {
    // A chunk of input reaches the chunk `distance` later through two chunks of the response. The basis counts time
    // from a chunk's middle, so one of them is half a chunk late and the other half a chunk early.
    constexpr float part = 0.70710678F / chunk_samples;
    for (Index chunk = 0; chunk < chunks_; ++chunk) {
        const Spectrum own = analyse(response + chunk * chunk_samples);
        const Index distance = stride * chunks_ + chunk;
        float* const late = &responses_[response_at(input, output) + distance * basis_row];
        for (Index bin = 0; bin < chunk_samples; ++bin) { // Half a chunk turns it by (2 bin + 1) / 8
            const float cosine = (bin + 1) % 4 < 2 ? part : -part;
            const float sine = bin % 4 < 2 ? part : -part;
            late[bin] += own(bin, 0) * cosine + own(bin, 1) * sine;
            late[chunk_samples + bin] += own(bin, 1) * cosine - own(bin, 0) * sine;
            if (distance + 1 < 2 * chunks_) {
                late[basis_row + bin] = own(bin, 0) * cosine - own(bin, 1) * sine;
                late[basis_row + chunk_samples + bin] = own(bin, 1) * cosine + own(bin, 0) * sine;
            }
        }
    }
}

void YoungInput::begin_stride() noexcept {
    current_ = 1 - current_;
    driven_[current_] = false;
}

void YoungInput::take(Index chunk, Index input, const float* signal) noexcept {
    Eigen::Map<Spectrum> spectrum(&spectra_[input_at(input, 0, chunk)]);
    if (signal == nullptr) {
        spectrum.setZero();
        return;
    }
    spectrum = analyse(signal);
    driven_[current_] = true;
}

void YoungInput::add(Index chunk, Index output, FloatChunk& out) const noexcept {
    if (!driven(0) && !driven(1))
        return;
    Spectrum sum = Spectrum::Zero();
    for (Index input = 0; input < inputs_; ++input) {
        const float* const response = &responses_[response_at(input, output)];
        if (driven(0))
            kernel_->add_products(response, &spectra_[input_at(input, 0, chunk)], chunk + 1, sum.data());
        if (driven(1))
            kernel_->add_products(response + (chunk + 1) * basis_row, &spectra_[input_at(input, 1, chunks_ - 1)],
                                  chunks_, sum.data());
    }
    const Eigen::Array<float, 2, chunk_samples> pairs = sum.transpose();
    FloatChunk signal;
    kernel_->synthesise_folded(basis_, basis_row, pairs.data(), signal.data());
    out += signal;
}

} // namespace modal
