// Modes as people type and list them.
#pragma once

#include "model.hpp"

namespace modal {

/// Answers a one-sample impulse with gain * e^(-decay t) * sin(2 pi freq t + phase).
struct TypedMode {
    double freq_hz = 0;
    double gain = 0;
    double decay_per_s = 0;
    double phase_rad = 0;

    double t60_s() const noexcept { return Pole{freq_hz, decay_per_s}.t60_s(); }
    /// r in Re(r e^(s t))
    Complex residue() const noexcept { return {gain * std::sin(phase_rad), -gain * std::cos(phase_rad)}; }
    static TypedMode from_residue(Pole pole, Complex residue) noexcept;
};

/// The T60 of the fundamental, and perhaps a second one at a higher frequency.
struct DecayTimes {
    double t60_s = 2;
    double high_t60_s = 2;
    double high_hz = 0; ///< 0 if all decay alike

    /// Throws unless the times are above 0 and the frequency is finite.
    void validate() const;
};

/// Throws unless the T60 is above 0. An infinite one is lossless.
double decay_from_t60(double t60_s);

/// Throws unless the numbers are finite and the mode does not grow.
void validate(const TypedMode& mode);

Model typed_model(const std::vector<TypedMode>& modes);

/// The residue of the typed mode that sounds like this one at `rate_hz`.
Complex typed_residue(const Model& model, Index mode, double rate_hz, Index output = 0, Index input = 0);

/// The model's poles between one input and one output, as they sound at `rate_hz`. Blocks are left out.
std::vector<TypedMode> list_modes(const Model& model, double rate_hz, Index output = 0, Index input = 0);

/// The indices of at most `most` modes that stand for all in a picture: of more, the strongest in each of that many
/// bands, equal in octaves. Those under 1 Hz are in the lowest band.
std::vector<Index> strongest_in_bands(const std::vector<TypedMode>& modes, Index most);

/// Changes the mode that list_modes() has at `index`, or appends one. Its other ports keep their proportions.
Model with_mode(const Model& model, Index index, const TypedMode& mode, double rate_hz);

enum class Column { freq_hz, gain, t60_s };

/// Changes one value of each mode that list_modes() has. More values than modes append some: at 0 Hz, with equal gains
/// and a T60 of 1 s. Fewer frequencies drop the other modes, and one gain or T60 is for all.
Model with_column(const Model& model, Column column, std::vector<double> values, double rate_hz);

} // namespace modal
