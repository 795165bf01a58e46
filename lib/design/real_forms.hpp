// The same systems in real numbers only, for other tools and for plain biquads.
#pragma once

#include "../base/biquad.hpp"
#include "state_space.hpp"
#include "transfer_function.hpp"

namespace modal {

/// The model between one input and one output at this rate: a section for each mode, and one for each two real poles.
/// Modes above Nyquist are left out. Throws if it has a coupled block that is more than one section.
ParallelSections parallel_sections(const Model& model, double rate_hz, Index output = 0, Index input = 0);

/// A system whose A has [re im; -im re] on its diagonal for each complex pair, as from MATLAB's cdf2rdf, and a larger
/// block for poles that cannot be separated. The given system's state is `transform` times this one's.
struct RealModalForm {
    StateSpace system;
    Matrix transform;
};
/// E must be invertible. The system may be unstable.
RealModalForm real_modal_form(const StateSpace& system);

/// The model in that form. A continuous model stays continuous; others are discrete at their own rate or, if typed,
/// at `rate_hz`. An FIR branch or a delay adds a shift register.
StateSpace to_state_space(const Model& model, double rate_hz);

/// The controller canonical form. Throws if the filter is improper.
StateSpace to_state_space(const TransferFunction& filter);

/// One numerator and one denominator, worked out in 100 digits. E must be invertible.
TransferFunction to_transfer_function(const StateSpace& system, Index output = 0, Index input = 0);

} // namespace modal
