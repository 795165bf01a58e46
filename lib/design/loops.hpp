#pragma once

#include "../base/progress.hpp"
#include "../model/model.hpp"

namespace modal {

struct LoopOptions {
    double tolerance_cents = 10; ///< How far a partial may move
    double above_hz = 0;         ///< Lower modes stay exact
    Index most_loops = 4;
    double rate_hz = 48000; ///< Where the loops are checked
};

void validate(const LoopOptions& options);

/// Played by a Bank and a DelayLoop, and added, these stand in for a model.
struct LoopSplit {
    Model modes;
    Model loops; ///< Typed
};

/// Finds the nearly harmonic rows of a model with one input and one output. A mode goes to a loop only if the loop, as
/// it will be played, has it within the tolerance in pitch and within 15% in T60. Its level and phase are kept.
LoopSplit split_into_loops(const Model& model, const LoopOptions& options = {}, Progress progress = {});

} // namespace modal
