#include "fft.hpp"

#include <unsupported/Eigen/FFT>

namespace modal {

ComplexVector fft(const ComplexVector& signal) {
    ComplexVector spectrum(signal.size());
    Eigen::FFT<double>().fwd(spectrum.data(), signal.data(), signal.size());
    return spectrum;
}

ComplexVector inverse_fft(const ComplexVector& spectrum) {
    return fft(spectrum.conjugate()).conjugate() / static_cast<double>(spectrum.size());
}

struct RealFft::Tables {
    Eigen::FFT<double> fft{{}, Eigen::FFT<double>::HalfSpectrum};
};

RealFft::RealFft() : tables_(std::make_shared<Tables>()) {}

ComplexVector RealFft::operator()(const Vector& signal) {
    ComplexVector spectrum(signal.size() / 2 + 1);
    tables_->fft.fwd(spectrum.data(), signal.data(), signal.size());
    return spectrum;
}

} // namespace modal
