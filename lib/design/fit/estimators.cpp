#include "estimators.hpp"

#include "../../base/linear_algebra.hpp"

#include <algorithm>

namespace modal::fit {
namespace {

/// The poles of the strongest exponentials in evenly spaced complex samples (a column for each channel), per such
/// sample. This is the matrix pencil on the signal subspace of their Hankel matrix.
Poles pencil(const ComplexMatrix& samples) {
    const Index lags = std::min<Index>(samples.rows() / 2, 40);
    if (lags < 3)
        return {};
    ComplexMatrix covariance = ComplexMatrix::Zero(lags, lags);
    ComplexMatrix hankel(lags, samples.rows() - lags + 1);
    for (Index channel = 0; channel < samples.cols(); ++channel) {
        for (Index column = 0; column < hankel.cols(); ++column)
            hankel.col(column) = samples.col(channel).segment(column, lags);
        covariance += hankel * hankel.adjoint();
    }
    const auto [powers, vectors] = hermitian_eigenpairs(covariance);
    const double noise = std::max(8 * powers(lags / 3), 1e-11 * powers(lags - 1));
    const Index order = (powers.array() > noise).count();
    if (order == 0)
        return {};
    const ComplexMatrix early = vectors.topRightCorner(lags - 1, order);
    const ComplexMatrix late = vectors.bottomRightCorner(lags - 1, order);
    const ComplexMatrix shift = solve(ComplexMatrix(early.adjoint() * early), ComplexMatrix(early.adjoint() * late));
    Poles poles;
    if (shift.allFinite())
        for (const Complex z : eigenvalues(shift))
            poles.push_back(std::log(z));
    return poles;
}

} // namespace

Poles poles_by_peaks(const Sound& sound, Band band, Index wanted) {
    const Index length = sound.samples().rows();
    const Index size = power_of_two_above(2 * length);
    Poles poles;
    for (const Candidate& peak :
         spectral_peaks(sound.power_spectrum(0, hann_window(2 * length).tail(length), size), size, band, 3 * wanted))
        poles.push_back(peak.pole);
    // The level at each peak in half-overlapping windows, and a line through its logarithm, weighted by its power.
    const Vector window = hann_window(std::max<Index>(4, length / 10));
    const Index hop = window.size() / 2;
    const Index frame_size = power_of_two_above(2 * window.size());
    Matrix levels(std::min<Index>((length - window.size()) / hop + 1, 20), count(poles));
    for (Index frame = 0; frame < levels.rows(); ++frame) {
        const Vector power = sound.power_spectrum(frame * hop, window, frame_size);
        for (Index k = 0; k < count(poles); ++k)
            levels(frame, k) = power(std::lround(poles[k].imag() / two_pi * static_cast<double>(frame_size))) + 1e-300;
    }
    for (Index k = 0; k < count(poles); ++k) {
        const Vector weights = levels.col(k) / levels.col(k).sum();
        Vector times = Vector::LinSpaced(levels.rows(), 0, static_cast<double>((levels.rows() - 1) * hop));
        times.array() -= weights.dot(times);
        const double slope = weights.cwiseProduct(times).dot(levels.col(k).array().log().matrix()) /
                             (weights.dot(times.cwiseAbs2()) + 1e-300);
        poles[k] = sound.allowed({slope / 2, poles[k].imag()});
    }
    return poles;
}

Poles poles_by_prony(const Sound& sound, Index wanted, Progress progress) {
    // Spare roots take up the noise. The normal equations of the predictor follow from their first row.
    const Matrix& x = sound.samples();
    const Index order = std::min({std::max<Index>(8 * wanted, 256), Index{640}, x.rows() / 3});
    const Index rows = x.rows() - order;
    Matrix products(order + 1, order + 1);
    for (Index lag = 0; lag <= order; ++lag) {
        progress.part(0, 0.3).report(lag, order);
        double sum = x.bottomRows(rows).cwiseProduct(x.middleRows(order - lag, rows)).sum();
        for (Index i = 0; i + lag <= order; ++i) {
            if (i > 0)
                sum +=
                    x.row(order - i).dot(x.row(order - i - lag)) - x.row(x.rows() - i).dot(x.row(x.rows() - i - lag));
            products(i, i + lag) = products(i + lag, i) = sum;
        }
    }
    products.diagonal() *= 1 + 1e-13;
    Matrix companion = Matrix::Zero(order, order);
    companion.diagonal(-1).setOnes();
    companion.row(0) = least_squares(products.bottomRightCorner(order, order), products.col(0).tail(order)).transpose();
    Poles poles;
    if (companion.allFinite())
        for (const Complex z : eigenvalues(companion))
            if (z.imag() >= 0 && std::abs(z) > 0.5)
                poles.push_back(sound.allowed(std::log(z)));
    return poles;
}

Poles poles_by_pencil(const Sound& sound, Band band, Index wanted, double rate_hz, Progress progress) {
    const Index length = sound.samples().rows();
    const Index size = power_of_two_above(length + length / 4);
    ComplexMatrix spectra(size, sound.samples().cols());
    for (Index channel = 0; channel < spectra.cols(); ++channel) {
        ComplexVector padded = ComplexVector::Zero(size);
        padded.head(length) = sound.samples().col(channel);
        spectra.col(channel) = fft(padded);
    }
    const double spacing = two_pi / static_cast<double>(size);
    Poles poles;
    double done = 0;
    for (const double width_hz : {50.0, 300.0, 2000.0}) {
        // A band is cut out with smooth skirts, at twice its width, which shifts it down and decimates it.
        const Index bins = std::clamp<Index>(
            power_of_two_above(static_cast<Index>(1.5 * width_hz / rate_hz * static_cast<double>(size))),
            std::min<Index>(64, size), size);
        const Index decimation = size / bins;
        const Vector skirts = hann_window(bins).array().pow(1.5);
        const auto cut = [&](Index centre) {
            ComplexMatrix part(bins, spectra.cols());
            for (Index bin = 0; bin < bins; ++bin)
                part.row((bin + bins / 2) % bins) = skirts(bin) * spectra.row((centre + bin - bins / 2 + size) % size);
            return part;
        };
        std::vector<Candidate> bands;
        const double half_width = spacing * static_cast<double>(bins) / 4;
        for (Index centre = 0; centre <= size / 2; centre += bins / 2)
            if (const double angle = spacing * static_cast<double>(centre);
                angle + half_width >= band.low && angle - half_width <= band.high)
                bands.push_back({{0, angle}, cut(centre).squaredNorm()});
        keep_strongest(bands, 8 + wanted);
        for (const Candidate& strong : bands) {
            progress.report(done += 1 / (3 * static_cast<double>(bands.size())));
            ComplexMatrix part = cut(std::lround(strong.pole.imag() / spacing));
            for (Index channel = 0; channel < part.cols(); ++channel)
                part.col(channel) = inverse_fft(part.col(channel));
            constexpr Index smeared = 3; // Samples at each end, where the skirts ring
            const Index usable = std::clamp<Index>(length / decimation - 2 * smeared, 0, 600);
            for (const Complex pole : pencil(part.middleRows(std::min(smeared, bins - usable), usable))) {
                const Complex offset = pole / static_cast<double>(decimation);
                if (is_finite(offset) && std::abs(offset.imag()) <= 1.05 * half_width &&
                    strong.pole.imag() + offset.imag() > -1e-9)
                    poles.push_back(sound.allowed(strong.pole + offset));
            }
        }
    }
    return poles;
}

} // namespace modal::fit
