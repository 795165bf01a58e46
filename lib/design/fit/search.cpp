#include "search.hpp"

#include <algorithm>
#include <numeric>

namespace modal::fit {
namespace {

/// The modes' own energies may sum to this much of the signal's (9 dB).
constexpr double most_own_energy = 8;
/// More modes than this are fitted in bands, since the work grows with their cube.
constexpr Index most_at_once = 160;
/// What is under this part of the energy is rounding (-110 dB).
constexpr double negligible = 1e-11;

/// Raises the ridge if the modes cancel.
bool restrain(Solver& solver, const Solution& solution) {
    if (solution.own <= most_own_energy * solver.target->energy() || solver.ridge > 1)
        return false;
    solver.ridge = std::max(4 * solver.ridge, 1e-3 * solution.residual / solution.own);
    return true;
}

Solution solve_restrained(Solver& solver, const Poles& poles) {
    Solution solution = solver.solve(poles);
    while (restrain(solver, solution)) {
        solver.progress.check();
        solution = solver.solve(poles);
    }
    return solution;
}

class Search {
public:
    Search(const Target& target, Band band, double ridge, const std::optional<Poles>& pool, Progress progress)
        : solver_{&target, band, ridge, progress}, pool_(pool) {}

    /// From `poles` to at most `most`.
    Solution run(const Poles& poles, Index most, int exchanges) {
        best_ = solver_.solve(poles);
        if (pool_) {
            grow(most, false);
            return best_;
        }
        const Progress growing = solver_.progress.part(0, exchanges > 0 ? 0.4 : 1);
        for (Index round = 0;
             size() < most && round < 8 + most / 2 && grow(std::min(most, size() + 1 + size() / 2), true); ++round)
            growing.report(size(), most);
        for (int round = 0; round < exchanges && size() == most && most > 1; ++round) {
            exchange(round);
            solver_.progress.part(0.4, 0.9).report(round + 1, exchanges);
        }
        settle(best_.poles, exchanges > 0 ? 16 : 4, 1e-4);
        prune();
        return best_;
    }

    double ridge() const noexcept { return solver_.ridge; }

private:
    Index size() const { return count(best_.poles); }

    void settle(const Poles& poles, int steps, double tolerance) {
        best_ = solver_.refine(poles, steps, tolerance);
        while (restrain(solver_, best_))
            best_ = solver_.refine(best_.poles, 2, tolerance);
    }

    /// The peaks of what is left, and neighbours of the modes so far, which may each be two.
    Poles propose(const Target& left, Index wanted) const {
        Poles pool;
        if (pool_) {
            std::copy_if(pool_->begin(), pool_->end(), std::back_inserter(pool),
                         [&](Complex pole) { return solver_.band.holds(pole); });
            return pool;
        }
        std::vector<Candidate> peaks = left.peaks(solver_.band, 6 + 2 * wanted);
        keep_strongest(peaks, 40 + 8 * wanted);
        for (const Candidate& peak : peaks)
            pool.push_back(peak.pole);
        for (Index k = 0; k < size(); ++k) {
            const Complex pole = best_.poles[k];
            const double step = left.resolution(pole);
            const Complex aside = std::polar(step, 2.4 * static_cast<double>(k + proposals_));
            pool.push_back(left.allowed(pole + Complex(-std::abs(aside.real()), aside.imag())));
            if (!solver_.band.holds(pool.back()))
                pool.pop_back();
        }
        return pool;
    }

    Vector thresholds(const Target& left, const Poles& poles) const {
        return left.chance(poles).cwiseMax(negligible * solver_.target->energy());
    }

    /// False if nothing more stands out of the noise.
    bool grow(Index most, bool refining) {
        const std::unique_ptr<Target> left = solver_.target->without(best_);
        const Poles pool = propose(*left, most - size());
        ++proposals_;
        const Poles poles = solver_.select(best_.poles, pool, thresholds(*left, pool), most - size(), refining);
        if (count(poles) == size())
            return false;
        if (refining)
            settle(poles, count(poles) <= 32 ? 8 : 4, 2e-3);
        else
            best_ = solve_restrained(solver_, poles);
        return true;
    }

    Poles without(const std::vector<std::pair<Index, double>>& dropped) const {
        Poles kept;
        for (Index k = 0; k < size(); ++k)
            if (std::none_of(dropped.begin(), dropped.end(), [k](const auto& entry) { return entry.first == k; }))
                kept.push_back(best_.poles[k]);
        return kept;
    }

    /// Adds some more modes than are allowed, lets all settle, and drops the least useful. Keeps that if it is better.
    void exchange(int round) {
        const Solution before = best_;
        const Index most = size();
        if (!grow(most + 1 + most / (round % 2 == 0 ? 6 : 10), true))
            return;
        settle(without(solver_.least_useful(best_, size() - most)), most <= 32 ? 8 : 4, 1e-3);
        if (before.residual + solver_.ridge * before.own < best_.cost)
            best_ = solver_.solve(before.poles);
    }

    /// Drops modes that the others can do without, such as the two halves of one.
    void prune() {
        for (Index failures = 0; size() > 0 && failures < 3;) {
            const Vector limits = thresholds(*solver_.target->without(best_), best_.poles);
            std::vector<std::pair<Index, double>> weakest = solver_.least_useful(best_, size());
            const auto needed = std::find_if(weakest.begin(), weakest.end(),
                                             [&](const auto& entry) { return entry.second > limits(entry.first); });
            if (needed != weakest.begin()) {
                settle(without({weakest.begin(), needed}), 8, 1e-5);
                continue;
            }
            // With the others moved, it may cost far less; but not this much less.
            if (failures >= size() ||
                weakest[failures].second > 1e4 * limits(weakest[failures].first) + 1e-8 * solver_.target->energy())
                return;
            const Solution fewer = solver_.refine(without({weakest[failures]}), 6, 1e-5);
            if (fewer.residual - best_.residual < limits(weakest[failures].first))
                best_ = fewer;
            else
                ++failures;
        }
    }

    Solver solver_;
    const std::optional<Poles>& pool_;
    Solution best_;
    Index proposals_ = 0;
};

/// Gives each band of the modes so far its share of `most`, by where the peaks of the remainder are.
Poles grow_in_bands(const Target& target, const Solution& so_far, Band band, Index most, double ridge,
                    const std::optional<Poles>& pool, Progress progress) {
    std::vector<Index> order(so_far.poles.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](Index a, Index b) { return so_far.poles[a].imag() < so_far.poles[b].imag(); });
    std::unique_ptr<Target> left = target.without(so_far);
    std::vector<Candidate> peaks = left->peaks(band, most - count(order));
    keep_strongest(peaks, most - count(order));
    const Index groups = 1 + count(order) / (most_at_once / 3);
    Poles poles;
    Band part{band.low, band.low};
    for (Index group = 0; group < groups; ++group) {
        const auto end = order.begin() + (group + 1) * count(order) / groups;
        Modes own = part_of(so_far, {order.begin() + group * count(order) / groups, end});
        part = {part.high, end == order.end() ? band.high : (own.poles.back().imag() + so_far.poles[*end].imag()) / 2};
        const Index share = std::count_if(peaks.begin(), peaks.end(), [&](const Candidate& peak) {
            return part.holds(peak.pole) && (group == 0 || peak.pole.imag() > part.low);
        });
        own.gains = -own.gains;
        left = left->without(own);
        const Progress stretch = progress.part(static_cast<double>(group) / static_cast<double>(groups),
                                               static_cast<double>(group + 1) / static_cast<double>(groups));
        const Solution found = Search(*left, part, ridge, pool, stretch)
                                   .run(own.poles, std::min(most_at_once, count(own.poles) + share), 0);
        left = left->without(found);
        poles.insert(poles.end(), found.poles.begin(), found.poles.end());
    }
    return poles;
}

} // namespace

Solution search(const Target& target, Band band, Index most, const std::optional<Poles>& pool, Progress progress) {
    const Index first = std::min(most, most_at_once);
    const auto done = [&](Index modes) { return static_cast<double>(modes) / static_cast<double>(most); };
    Search whole(target, band, Solver{}.ridge, pool, progress.part(0, done(first)));
    // Exchanges gain tenths of a dB each, so a long sound gets fewer of them.
    const double share = std::min(1.0, 1.5e5 / static_cast<double>(target.values()));
    const auto exchanges = static_cast<int>(std::ceil(share * (most <= 32 ? 16 : 8)));
    Solution solution = whole.run({}, first, most > most_at_once ? 0 : exchanges);
    Solver solver{&target, band, whole.ridge(), progress};
    for (Index before = first - first / 8;
         most > most_at_once && count(solution.poles) > before && count(solution.poles) < most;) {
        before = count(solution.poles);
        const Index next = std::min(most, 2 * before);
        solution = solve_restrained(solver, grow_in_bands(target, solution, band, next, solver.ridge, pool,
                                                          progress.part(done(before), done(next))));
        before += before / 50;
    }
    return solve_restrained(solver, solution.poles);
}

Solution rough_search(const Target& target, Band band, const Poles& poles, Index most, Progress progress) {
    const std::optional<Poles> no_pool;
    return Search(target, band, Solver{}.ridge, no_pool, progress).run(poles, most, 0);
}

Solution fit_gains(const Target& target, const Poles& poles, Progress progress) {
    Solver solver{&target, {}, Solver{}.ridge, progress};
    return solve_restrained(solver, poles);
}

std::unique_ptr<Target> without_other_bands(const Target& target, Band band, Progress progress) {
    const Solution rough = rough_search(target, {}, {}, 32, progress);
    std::vector<Index> outside;
    for (Index k = 0; k < count(rough.poles); ++k)
        if (!band.holds(rough.poles[k]))
            outside.push_back(k);
    return target.without(part_of(rough, outside));
}

} // namespace modal::fit
