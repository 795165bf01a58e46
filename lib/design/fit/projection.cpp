#include "projection.hpp"

#include "../../base/cauchy.hpp"
#include "../../base/fft.hpp"

namespace modal::fit {
namespace {

/// So that they go once round the circle.
ComplexVector with_conjugates(const ComplexVector& values) {
    ComplexVector both(2 * values.size());
    both << values, values.reverse().conjugate();
    return both;
}

template <class Value>
ComplexVector tabulate(Index size, Progress progress, const Value& value) {
    ComplexVector values(size);
    for (Index k = 0; k < size; ++k) {
        if (k % 4096 == 0)
            progress.report(k, size);
        values(k) = value(k);
    }
    return values;
}

Complex on_circle(Index k, Index size) {
    return std::polar(1.0, two_pi * static_cast<double>(k) / static_cast<double>(size));
}

} // namespace

Projection::Projection(const ComplexVector& poles, Progress progress)
    : poles_(poles), points_(with_conjugates(poles.array().exp())) {
    const CauchySum all(points_, ComplexVector::Ones(points_.size()));
    slopes_ = tabulate(poles.size(), progress, [&](Index k) {
        return std::exp(all.log_product(points_(k)) - all.log_product(std::exp(-poles(k))) -
                        static_cast<double>(points_.size()) * poles(k));
    });
}

ComplexVector Projection::gains(const Vector& signal, Progress progress) const {
    // The signal's inner product with a mode is Cauchy's integral over its spectrum.
    const Index size = power_of_two_above(signal.size());
    ComplexVector padded = ComplexVector::Zero(size);
    padded.head(signal.size()) = signal;
    const CauchySum spectrum(tabulate(size, progress.part(0, 0), [&](Index k) { return on_circle(-k, size); }),
                             fft(padded) / static_cast<double>(size));
    const ComplexVector weights = tabulate(poles_.size(), progress.part(0, 0.7), [&](Index k) {
        // The sum of X w / (w - p) is the first sample, and p times the sum of X / (w - p).
        const Complex pole = points_(k);
        return -exp_minus_one(static_cast<double>(size) * poles_(k)) * (signal(0) - pole * spectrum(pole)) / slopes_(k);
    });
    const CauchySum weighted(points_, with_conjugates(weights));
    return tabulate(poles_.size(), progress.part(0.7, 1), [&](Index k) {
        const Complex mirror = std::exp(-poles_(k));
        return 2.0 * mirror * weighted(mirror) / slopes_(k);
    });
}

Vector Projection::sound(const ComplexVector& gains, Index samples, Progress progress) const {
    const Index size = power_of_two_above(samples);
    const CauchySum modes(points_, with_conjugates(tabulate(poles_.size(), progress.part(0, 0), [&](Index k) {
                              return -exp_minus_one(static_cast<double>(size) * poles_(k)) * gains(k) / 2.0;
                          })));
    const ComplexVector half =
        tabulate(size / 2 + 1, progress, [&](Index k) { return on_circle(k, size) * modes(on_circle(k, size)); });
    ComplexVector spectrum(size);
    spectrum << half, half.segment(1, size / 2 - 1).reverse().conjugate();
    return inverse_fft(spectrum).head(samples).real();
}

} // namespace modal::fit
