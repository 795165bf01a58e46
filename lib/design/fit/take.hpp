#pragma once

#include "../fit.hpp"

namespace modal::fit {

inline constexpr Index least_samples = 16;

/// The one hit of a recording that is to be fitted.
struct Take {
    Matrix sound; ///< The whole recording, less its offset and what has been taken from the hit
    Eigen::RowVectorXd offset;
    Index start = 0;
    Index end = 0;
    Index hits = 1;
    Index background = 0; ///< So many samples come before any hit
    double rumble_hz = 0; ///< Under which it has nothing but noise
    Notes notes;

    auto part() { return sound.middleRows(start, end - start); }
    auto lead() const { return sound.topRows(std::min(background, start)); }
};

/// Throws if the recording has no such hit. Clipped samples are restored, and a fade-out is cut off.
Take find_take(const Matrix& recording, double rate_hz, const FitOptions& options, Progress progress);

/// A decay much slower than the sound is long cannot be measured, and must not become a ring without end.
double least_decay(Index samples, double rate_hz);

inline bool is_dense(const FitOptions& options) {
    return options.method == FitMethod::dense && !options.poles_of;
}

} // namespace modal::fit
