#include "extent.hpp"

#include <algorithm>

namespace modal::fit {

Eigen::RowVectorXd find_offset(const Matrix& sound) {
    const Index quarter = sound.rows() / 4;
    const Vector window = Vector::LinSpaced(quarter, 0, pi).array().sin().square().square();
    Eigen::RowVectorXd offset = Eigen::RowVectorXd::Zero(sound.cols());
    for (Index channel = 0; channel < sound.cols() && quarter >= 16; ++channel) {
        const double early = window.dot(sound.col(channel).segment(sound.rows() - 2 * quarter, quarter)) / window.sum();
        const double late = window.dot(sound.col(channel).tail(quarter)) / window.sum();
        if (std::abs(early - late) < 0.05 * std::abs(late))
            offset(channel) = (early + late) / 2;
    }
    return offset;
}

Index find_onset(const Matrix& sound, double rate_hz) {
    const Vector height = sound.cwiseAbs().rowwise().maxCoeff();
    const Index window = std::clamp<Index>(static_cast<Index>(0.02 * rate_hz), 1, height.size());
    Vector energy = Vector::Zero(height.size() + 1); // From each sample to the end
    for (Index n = height.size() - 1; n >= 0; --n)
        energy(n) = energy(n + 1) + height(n) * height(n);
    const auto ahead = [&](Index n) { return energy(n) - energy(std::min(n + window, height.size())); };
    double most = 0;
    for (Index n = 0; n < height.size(); ++n)
        most = std::max(most, ahead(n));
    const double threshold = 0.1 * height.maxCoeff();
    for (Index n = 0; n < height.size(); ++n)
        if (height(n) > threshold && ahead(n) > 2e-3 * most)
            return n;
    return 0;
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
