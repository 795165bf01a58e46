#pragma once

#include "solver.hpp"

#include <optional>

namespace modal::fit {

/// At most `most` modes in the band, and fewer where more would only fit noise. Given a pool, it only chooses among
/// those poles; otherwise it finds and refines its own.
Solution search(const Target& target, Band band, Index most, const std::optional<Poles>& pool, Progress progress);

/// A quicker one with no exchanges, which goes on from these poles.
Solution rough_search(const Target& target, Band band, const Poles& poles, Index most, Progress progress);

/// The gains for these poles, with as little ridge as keeps them from cancelling.
Solution fit_gains(const Target& target, const Poles& poles, Progress progress);

/// The target less its strongest modes outside the band, whose skirts would otherwise be taken for modes inside it.
std::unique_ptr<Target> without_other_bands(const Target& target, Band band, Progress progress);

} // namespace modal::fit
