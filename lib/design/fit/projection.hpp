#pragma once

#include "../../base/matrix.hpp"
#include "../../base/progress.hpp"

namespace modal::fit {

/// Least squares on very many fixed modes, over all time, with no iteration. Their inner products are a Cauchy matrix,
/// whose inverse is that matrix again between the derivatives of an allpass with these poles. What is left of a sound
/// is what comes after that allpass's group delay: one second for each mode in a Hz.
class Projection {
public:
    /// Values of s for one sample, by rising frequency, all different and between 0 and Nyquist.
    Projection(const ComplexVector& poles, Progress progress);

    /// The r in the sum of Re(r e^(s n)) that is nearest to the signal, and to silence after it.
    ComplexVector gains(const Vector& signal, Progress progress) const;
    /// The start of that sum.
    Vector sound(const ComplexVector& gains, Index samples, Progress progress) const;

private:
    ComplexVector poles_;
    ComplexVector points_; ///< In z, with their conjugates after them
    ComplexVector slopes_;
};

} // namespace modal::fit
