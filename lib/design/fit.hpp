// Modes from recordings and from measured responses. No fitted mode grows or rings for ever, and together they have at
// most 9 dB more energy than what was measured, so that they do not cancel by much.
#pragma once

#include "../base/progress.hpp"
#include "../base/recording.hpp"
#include "../dsp/instrument.hpp"
#include "sample_map.hpp"

#include <optional>

namespace modal {

enum class FitMethod {
    automatic, ///< Adds the modes that explain most, refines all poles, and exchanges the weakest for better ones
    peaks,     ///< Peaks of the spectrum, with decays from how their levels fall
    prony,     ///< Roots of a linear predictor
    pencil,    ///< The matrix pencil in subbands of three widths
    dense,     ///< For rooms, plates and cymbals: as many modes as it takes, on a grid
};

struct FitOptions {
    Index most_modes = 64;
    double low_hz = 0;
    double high_hz = infinity;
    /// If set, only the gains of its poles are fitted.
    ModelPtr poles_of;

    // For recordings:
    FitMethod method = FitMethod::automatic;
    std::optional<double> start_s;  ///< Or else the onset
    std::optional<double> length_s; ///< Or else until the sound meets the noise floor
    double attack_s = 0;            ///< The model keeps this much of the remainder, and 10 ms more that fade out
    Index most_dense_modes = limits::modes; ///< For `dense`, in place of most_modes
    std::optional<Index> hit{};             ///< Of several, from 0 in the order of time; or else the best
    std::optional<double> pitch_hz{};       ///< Or else the one that is heard
    Index inputs = 1;                       ///< The channels are so many sources, each with all its listeners
};

void validate(const FitOptions& options);

/// A fit that leaves more than this says that it is poor.
inline constexpr double poor_residual_db = -13;

struct Fit {
    Model model;
    double residual_db = 0; ///< The energy of what is left, over that of what was fitted
    double onset_s = 0;     ///< Where in a recording the model's impulse response starts
    Matrix remainder;       ///< What is left of a recording from there: samples x channels
    /// A response may have had the opposite convention of phase, and after that a delay, which is negative if it was
    /// early. The model has neither.
    bool conjugated = false;
    double delay_s = 0;
    bool needs_dense = false; ///< Its modes were too few by far
    Index hits = 1;           ///< In the whole recording
    bool unsure_of_pitch = false;
    Notes notes{}; ///< What was left out, and what is in doubt
};

/// Throws if a recording of this length would pass the limit.
void require_fit_length(Index samples, double rate_hz, const FitOptions& options);

/// `recording` is samples x channels. The result is a typed model, or from `dense` a discrete one, with an output for
/// each channel of a source.
Fit fit_recording(const Matrix& recording, double rate_hz, const FitOptions& options = {}, Progress progress = {});

struct LibraryOptions {
    std::optional<Index> most_modes{}; ///< Of each key, for all its layers
    std::optional<double> attack_s{};
};

struct LibraryFit {
    Instrument instrument;
    Index samples = 0; ///< That it has a model for
    Notes notes;
};

/// Takes a path, and may throw an Error. Several threads call it at once.
using SoundReader = std::function<Recording(const std::string&)>;

/// An instrument of all the samples, on all cores but one. A sample that cannot be fitted is left out, with a note.
LibraryFit fit_library(const SampleMap& map, const SoundReader& read_sound, const LibraryOptions& options = {},
                       Progress progress = {});

inline constexpr Index most_response_points = Index{1} << 20;

struct MeasuredResponse {
    std::vector<double> freq_hz; ///< In any order
    std::vector<Complex> values;
    bool has_phase = true; ///< Or else the magnitudes get the minimum phase
};

/// The result is a continuous model with a constant D.
Fit fit_response(const MeasuredResponse& response, const FitOptions& options = {}, Progress progress = {});

} // namespace modal
