#include "eigenfrequencies.hpp"

#include "../../base/error.hpp"

#include <algorithm>

namespace modal {
namespace {

// A solver gives a rigid body's frequency as rounding noise: real or imaginary, of either sign, and up to a few Hz. It
// is told from the slow mode of a large structure by the gap above it.
constexpr double most_rigid_body_hz = 10;
constexpr double least_rigid_body_gap = 100;
/// Under this, a mode that would grow is at rest, even in a list whose rigid-body modes are kept.
constexpr double at_rest_hz = 0.1;
/// An imaginary part under this share of the real one is rounding noise.
constexpr double least_damping_ratio = 1e-10;
/// Of the lowest mode, as in modalshape: between a bar of wood and a bell.
constexpr double assumed_t60_s = 2;

/// The size of the largest frequency that is only noise, or 0.
double rigid_body_bound_hz(const std::vector<Complex>& freqs_hz) {
    std::vector<double> sizes_hz(freqs_hz.size());
    std::transform(freqs_hz.begin(), freqs_hz.end(), sizes_hz.begin(), [](Complex hz) { return std::abs(hz); });
    std::sort(sizes_hz.begin(), sizes_hz.end());
    double bound_hz = 0;
    for (std::size_t k = 0; k + 1 < sizes_hz.size() && sizes_hz[k] < most_rigid_body_hz; ++k)
        if (sizes_hz[k + 1] > least_rigid_body_gap * sizes_hz[k])
            bound_hz = sizes_hz[k];
    return bound_hz;
}

} // namespace

std::vector<ListedMode> listed_modes(const std::vector<Complex>& freqs_hz) {
    double sum_hz = 0;
    for (const Complex hz : freqs_hz)
        sum_hz += hz.imag();
    std::vector<ListedMode> modes;
    for (const Complex hz : freqs_hz) {
        const double damping_hz = sum_hz < 0 ? -hz.imag() : hz.imag();
        const bool is_noise =
            (std::isfinite(damping_hz) && std::abs(damping_hz) <= least_damping_ratio * std::abs(hz.real())) ||
            (damping_hz < 0 && std::abs(hz) < at_rest_hz);
        modes.push_back({count(modes), hz.real(), is_noise ? 0 : two_pi * damping_hz});
    }
    return modes;
}

std::vector<ListedMode> vibrating_modes(const std::vector<Complex>& freqs_hz, Notes* notes) {
    const double bound_hz = rigid_body_bound_hz(freqs_hz);
    std::vector<Index> rows;
    std::vector<Complex> kept_hz;
    for (Index row = 0; row < count(freqs_hz); ++row)
        if (std::abs(freqs_hz[row]) > bound_hz && freqs_hz[row].real() != 0) {
            rows.push_back(row);
            kept_hz.push_back(freqs_hz[row]);
        }
    if (rows.empty())
        fail("none of its modes vibrates; a free body has six rigid-body modes, so ask the solver for more");
    if (rows.size() < freqs_hz.size())
        add_note(notes,
                 "rigid-body modes, and others that do not vibrate, are left out: ", freqs_hz.size() - rows.size(),
                 " of ", freqs_hz.size());
    std::vector<ListedMode> modes = listed_modes(kept_hz);
    for (ListedMode& mode : modes)
        mode.row = rows[mode.row];
    return modes;
}

void assume_decay(std::vector<TypedMode>& modes, Notes* notes) {
    double lowest_hz = infinity;
    for (const TypedMode& mode : modes) {
        if (mode.decay_per_s != 0)
            return;
        lowest_hz = std::min(lowest_hz, mode.freq_hz);
    }
    for (TypedMode& mode : modes)
        mode.decay_per_s = decay_from_t60(assumed_t60_s) * mode.freq_hz / lowest_hz;
    add_note(notes, "it gives no decay, so a T60 of ", assumed_t60_s, " s is assumed at ", lowest_hz,
             " Hz, and half as long for each octave above");
}

} // namespace modal
