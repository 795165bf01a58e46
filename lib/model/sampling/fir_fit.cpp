#include "fir_fit.hpp"

#include "../../base/fft.hpp"

#include <algorithm>

namespace modal {
namespace {

/// Solves the symmetric Toeplitz system whose first row is `row`, by Levinson's recursion.
Matrix solve_toeplitz(const Vector& row, const Matrix& right) {
    const Index size = row.size();
    Vector backward = Vector::Zero(size);
    Matrix x = Matrix::Zero(size, right.cols());
    backward(0) = 1 / row(0);
    x.row(0) = right.row(0) / row(0);
    for (Index n = 1; n < size; ++n) {
        const double error = row.segment(1, n).dot(backward.head(n));
        Vector shifted = Vector::Zero(n + 1);
        shifted.tail(n) = backward.head(n);
        backward.head(n + 1) = (shifted - error * shifted.reverse()) / (1 - error * error);
        const Eigen::RowVectorXd missing = right.row(n) - row.segment(1, n).reverse().transpose() * x.topRows(n);
        x.topRows(n + 1) += backward.head(n + 1) * missing;
    }
    return x;
}

} // namespace

std::vector<Matrix> fit_fir(const std::function<ComplexMatrix(Complex)>& wanted, Index length, double rate_hz,
                            double top_hz) {
    const double edge_hz = std::min(top_hz, rate_hz / 2);
    const Index taps = length + std::min<Index>(std::lround(12 * rate_hz / edge_hz), 2048);
    const Index size = power_of_two_above(4 * taps);
    // The fit is made beside the frequency axis, where lossless poles are finite. That damps the taps, which is undone.
    const double damping = 0.5 / static_cast<double>(taps);
    const ComplexMatrix at_dc = wanted(damping * rate_hz);
    ComplexVector weights = ComplexVector::Zero(size);
    ComplexMatrix targets = ComplexMatrix::Zero(size, at_dc.size());
    for (Index bin = 0; bin <= size / 2; ++bin) {
        const double freq_hz = static_cast<double>(bin) * rate_hz / static_cast<double>(size);
        // A causal filter can only follow the band at the price of gain outside it. The faint weight there bounds
        // that price; the weight inside favours the low frequencies, where most of a sound is.
        const double place = freq_hz / edge_hz;
        const double weight = (place < 0.9 ? 1 / (0.01 + place * place) : 1e-3) * (bin % (size / 2) == 0 ? 0.5 : 1);
        weights(bin) = weight;
        if (place < 0.9)
            targets.row(bin) = weight * wanted({damping * rate_hz, two_pi * freq_hz}).reshaped().transpose();
    }
    Matrix right(taps, targets.cols());
    for (Index pair = 0; pair < targets.cols(); ++pair)
        right.col(pair) = inverse_fft(targets.col(pair)).head(taps).real();
    const Matrix solved = solve_toeplitz(inverse_fft(weights).head(taps).real(), right);
    std::vector<Matrix> fir;
    for (Index n = 0; n < taps; ++n)
        fir.emplace_back(std::exp(damping * static_cast<double>(n)) *
                         solved.row(n).reshaped(at_dc.rows(), at_dc.cols()));
    return fir;
}

} // namespace modal
