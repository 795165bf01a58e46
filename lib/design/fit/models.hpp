// From what was fitted to a model. `unit` is the target's unit of frequency, in rad/s, and `scale` that of its values.
#pragma once

#include "../fit.hpp"
#include "solver.hpp"

#include <functional>

namespace modal::fit {

/// By rising frequency. The lowest mode is often a faint rumble, so the lowest strong one is named as the fundamental.
Model to_instrument(const Modes& modes, double unit, double scale);

void require_modes(const Modes& modes);

/// The given model with the fitted gains: its poles stay bit for bit, and those that could not be fitted are silent.
Model with_fitted_gains(const Target& target, const Model& given, double unit, double scale,
                        const std::function<bool(Complex)>& usable, Solution& solution, Progress progress);

/// The outputs, in so many equal groups, become the ways from as many inputs. Each input has all the poles.
Model with_inputs(const Model& model, Index inputs);

void note_if_poor(Fit& fit);

} // namespace modal::fit
