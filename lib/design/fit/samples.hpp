#pragma once

#include "../fit.hpp"

namespace modal::fit {

struct SampleFit {
    ModelPtr model;    ///< Null if it failed
    std::string fault; ///< Why
    std::optional<double> heard_hz;
    Vector octaves;        ///< The energy of its first third of a second, in octaves from 20 Hz up
    double balance_db = 0; ///< How much more of that the first channel has than the second
};

/// The layers of one key, which get the same poles if they have the same rate. Their fundamental is the pitch that is
/// heard. A recording that has no modes costs only its own fit.
std::vector<SampleFit> fit_layers(const std::vector<Recording>& layers, const LibraryOptions& options,
                                  Progress progress);

} // namespace modal::fit
