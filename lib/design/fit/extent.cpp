#include "extent.hpp"

#include <algorithm>

namespace modal::fit {

Index find_onset(const Matrix& sound) {
    const Vector height = (sound.rowwise() - sound.colwise().mean().eval()).cwiseAbs().rowwise().maxCoeff();
    const Vector plain = sound.cwiseAbs().rowwise().maxCoeff();
    // A sound that is itself lopsided has a mean, but no offset: it starts from 0.
    const auto first_above = [](const Vector& values) {
        const double threshold = 0.1 * values.maxCoeff();
        return std::find_if(values.begin(), values.end(), [&](double value) { return value > threshold; }) -
               values.begin();
    };
    return std::min(sound.rows() - 1, std::max(first_above(height), first_above(plain)));
}

Index find_end(const Matrix& sound, Index onset, double rate_hz) {
    Index end = sound.rows();
    while (end > onset && sound.row(end - 1).isZero(0)) // Padding is no part of the sound
        --end;
    const Index window = std::max<Index>(16, static_cast<Index>(0.05 * rate_hz));
    const Index windows = (end - onset) / window;
    if (windows < 10)
        return end;
    Vector power(windows);
    for (Index k = 0; k < windows; ++k)
        power(k) = sound.middleRows(onset + k * window, window).squaredNorm();
    // Only a tail that has stopped falling is noise.
    const Index tenth = windows / 10;
    const double tail = power.tail(tenth).mean();
    const bool level = power.segment(windows - 3 * tenth, tenth).mean() < 1.3 * tail && tail < 1e-2 * power.maxCoeff();
    const double floor = std::max(level ? 2 * tail : 0, 1e-14 * power.maxCoeff());
    Index last = windows;
    while (last > 1 && power(last - 1) <= floor)
        --last;
    return std::min(end, onset + (last + 1) * window * 5 / 4);
}

} // namespace modal::fit
