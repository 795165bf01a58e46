#pragma once

#include "../../base/fft.hpp"
#include "target.hpp"

namespace modal::fit {

/// A recording, with time in samples. The inner products of decaying exponentials have closed forms, so nothing here
/// needs a matrix of samples by modes.
class Sound : public Target {
public:
    /// samples x channels. No mode may decay more slowly than `least_decay`.
    Sound(Matrix samples, double least_decay, std::shared_ptr<RealFft> fft = std::make_shared<RealFft>());

    const Matrix& samples() const noexcept { return samples_; }
    /// The samples with these modes taken away.
    Matrix remainder(const Modes& modes) const;
    /// The squared spectrum of a stretch under a window, summed over the channels, from 0 to Nyquist.
    Vector power_spectrum(Index start, const Vector& window, Index size) const;

    double energy() const override { return energy_; }
    Index values() const override { return samples_.rows(); }
    std::unique_ptr<Target> without(const Modes& modes) const override;
    Matrix correlate(const Poles& poles, bool slopes) const override;
    Matrix gram(const Poles& rows, const Poles& columns) const override;
    std::pair<Matrix, Matrix> slope_grams(const Poles& poles) const override;
    double own_energy(Complex pole) const override {
        return -0.5 / std::expm1(2 * std::min(pole.real(), -least_decay_));
    }
    double resolution(Complex pole) const override { return -pole.real() + 1.5 / static_cast<double>(samples_.rows()); }
    Complex allowed(Complex pole) const override;
    std::vector<Candidate> peaks(Band band, Index most) const override;
    Vector chance(const Poles& poles) const override;

private:
    Matrix samples_;
    double energy_;
    double least_decay_;
    std::shared_ptr<RealFft> fft_;
};

Vector hann_window(Index length);

/// The local maxima of a spectrum of `size` points, with the vertex of a parabola for their place.
std::vector<Candidate> spectral_peaks(const Vector& power, Index size, Band band, Index most);

} // namespace modal::fit
