#pragma once

#include "matrix.hpp"

#include <memory>

namespace modal {

inline Index power_of_two_above(Index least) noexcept {
    Index size = 2;
    while (size < least)
        size *= 2;
    return size;
}

/// The discrete Fourier transform, and its inverse, which divides by the size. Both allocate.
ComplexVector fft(const ComplexVector& signal);
ComplexVector inverse_fft(const ComplexVector& spectrum);

/// The transform of real signals, from 0 to Nyquist. It keeps its tables for each size. For one thread at a time.
class RealFft {
public:
    RealFft();
    ComplexVector operator()(const Vector& signal);

private:
    struct Tables;
    std::shared_ptr<Tables> tables_;
};

} // namespace modal
