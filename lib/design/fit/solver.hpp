// Least squares on a Target: the gains for given poles, the best further poles, and better places for all.
#pragma once

#include "target.hpp"

namespace modal::fit {

struct Solution : Modes {
    double residual = 0; ///< The energy that is left
    double own = 0;      ///< The sum of the modes' own energies
    double cost = 0;     ///< The residual, and the ridge times `own`
};

/// The ridge is what keeps modes from cancelling one another.
struct Solver {
    const Target* target;
    Band band;
    double ridge = 1e-10;
    Progress progress;

    Solution solve(const Poles& poles) const;

    /// Levenberg-Marquardt steps on the poles, with the gains solved anew at each (variable projection). It stops when
    /// a step gains less than `tolerance` of the cost.
    Solution refine(const Poles& poles, int most_steps, double tolerance) const;

    /// Adds to `poles` up to `most` of the pool, each time the one that lowers the residual most (orthogonal least
    /// squares), as long as that is more than its `threshold`. With `apart`, it adds none near another new one or much
    /// weaker than the first, since those would mostly mend what refining mends for free.
    Poles select(const Poles& poles, const Poles& pool, const Vector& threshold, Index most, bool apart) const;

    /// The modes from the least useful up, as far as `most`, each with what it would cost to lose it once those before
    /// it are gone.
    std::vector<std::pair<Index, double>> least_useful(const Solution& solution, Index most) const;
};

} // namespace modal::fit
