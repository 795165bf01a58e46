#include "../loops.hpp"

#include "../../dsp/loop_filter.hpp"
#include "../../model/sampling.hpp"
#include "rows.hpp"

#include <algorithm>

namespace modal {
namespace {

/// Fewer can be chance, as in a bell.
constexpr Index least_partials = 8;
constexpr double least_score = 4;
constexpr double t60_tolerance = 0.15;
/// Above this part of the sample rate a loop is no longer in tune.
constexpr double highest_partial = 0.46;

bool near_in_decay(double actual, double wanted, double tolerance) {
    return std::abs(wanted - actual) <= tolerance * actual + 1e-6; // The T60s are their inverses
}

/// The modes that a loop could take, by rising frequency.
struct Candidates {
    std::vector<Index> modes;
    std::vector<Pole> poles;
};

class Matcher {
public:
    Matcher(const std::vector<Pole>& poles, const LoopOptions& options) : poles_(poles), options_(options) {}

    Loop to_loop(const Row& row) const {
        Loop loop{row.freq_hz, row.stiffness, row.odd, {}};
        for (const Row::Member& member : row.members)
            loop.partials.push_back({member.number, poles_[member.mode].decay_per_s, 0});
        return loop;
    }

    /// The largest part of the row that one loop can play. A stiff row may only fit without its top.
    Row best_part(Row row, Progress progress) const {
        drop(row, [&](const Row::Member& member) { return poles_[member.mode].freq_hz < options_.above_hz; });
        drop_odd_decays(row);
        Row best;
        while (count(row.members) >= least_partials && row.members.size() > best.members.size()) {
            progress.check();
            if (Row part = playable_part(row); part.members.size() > best.members.size())
                best = std::move(part);
            row.members.resize(row.members.size() * 9 / 10);
        }
        return best;
    }

private:
    template <class Unfit>
    static bool drop(Row& row, const Unfit& unfit) {
        const auto end = std::remove_if(row.members.begin(), row.members.end(), unfit);
        const bool any = end != row.members.end();
        row.members.erase(end, row.members.end());
        return any;
    }

    /// Those far from the median of their neighbours would bend the decay curve away from all the rest.
    void drop_odd_decays(Row& row) const {
        const std::vector<Row::Member> all = row.members;
        std::vector<bool> odd_one(poles_.size(), false);
        for (Index k = 0; k < count(all); ++k) {
            const Row::Member& member = all[k];
            const Index reach = std::min({k, count(all) - 1 - k, Index{3}});
            std::vector<double> decays;
            for (Index j = std::max<Index>(0, k - std::max<Index>(reach, 2));
                 j <= std::min(k + std::max<Index>(reach, 2), count(all) - 1); ++j)
                decays.push_back(poles_[all[j].mode].decay_per_s);
            odd_one[member.mode] =
                !near_in_decay(median(decays), poles_[member.mode].decay_per_s, reach < 2 ? 0.6 : 0.3);
        }
        drop(row, [&](const Row::Member& member) { return odd_one[member.mode]; });
    }

    /// Designs the loop and drops what it misses, until it misses none.
    Row playable_part(Row row) const {
        for (bool changed = true; changed;) {
            if (count(row.members) < least_partials)
                return {};
            fit_row(row, poles_);
            if (row.freq_hz < 2 * lowest_loop_hz)
                return {};
            const Loop loop = to_loop(row);
            const LoopFilter filter =
                design_loop({row.odd, row.stiffness, {}, {}, &loop}, row.freq_hz, options_.rate_hz);
            changed = drop(row, [&](const Row::Member& member) {
                const Pole& wanted = poles_[member.mode];
                const Complex s =
                    filter.pole(member.number, two_pi * wanted.freq_hz / options_.rate_hz) * options_.rate_hz;
                return !(std::abs(1200 * std::log2(s.imag() / wanted.s().imag())) <= 0.95 * options_.tolerance_cents) ||
                       !near_in_decay(-s.real(), wanted.decay_per_s, t60_tolerance);
            });
        }
        return row;
    }

    const std::vector<Pole>& poles_;
    const LoopOptions& options_;
};

} // namespace

void validate(const LoopOptions& options) {
    if (!(options.tolerance_cents > 0 && options.tolerance_cents <= 100))
        fail("the tolerance must be above 0 and at most 100 cents");
    if (options.most_loops < 0 || options.most_loops > limits::loops)
        fail("the number of loops must be from 0 to ", limits::loops);
    require_rate(options.rate_hz);
}

LoopSplit split_into_loops(const Model& model, const LoopOptions& options, Progress progress) {
    if (model.inputs() != 1 || model.outputs() != 1)
        fail("a loop has one input and one output, and this model has ", model.inputs(), " and ", model.outputs());
    validate(options);
    const Model whole = with_loops_as_modes(model);
    std::vector<bool> taken(whole.poles.size(), false);
    LoopSplit split;
    // Modes that wait for a long FIR branch cannot be traced back to the strike.
    for (Index round = 0; round < options.most_loops && whole.delay_samples <= 1; ++round) {
        Candidates free;
        for (const Index k : order_by_frequency(whole))
            if (const Pole& pole = whole.poles[k]; !taken[k] && !is_dormant(whole, k) && pole.freq_hz > 0 &&
                                                   pole.freq_hz < highest_partial * options.rate_hz &&
                                                   pole.decay_per_s < pole.freq_hz) {
                free.modes.push_back(k);
                free.poles.push_back(pole);
            }
        const auto rounds = static_cast<double>(options.most_loops);
        const Progress part =
            progress.part(static_cast<double>(round) / rounds, static_cast<double>(round + 1) / rounds);
        const Matcher matcher(free.poles, options);
        Row best;
        for (const Row& row : find_rows(free.poles, options.tolerance_cents, part)) {
            // The most convincing row that can be played wins; a lesser one only if it takes far more.
            Row playable = row.score >= least_score && row.members.size() > 2 * best.members.size()
                               ? matcher.best_part(row, part)
                               : Row{};
            if (playable.members.size() > 2 * best.members.size())
                best = std::move(playable);
        }
        if (best.members.empty())
            break;
        Loop& loop = split.loops.loops.emplace_back(matcher.to_loop(best));
        for (Index k = 0; k < count(best.members); ++k) {
            const Index mode = free.modes[best.members[k].mode];
            loop.partials[k].gain = typed_residue(whole, mode, options.rate_hz);
            taken[mode] = true;
        }
    }
    // In order of pitch, so that each keeps its place while a player changes from one split to the next.
    std::sort(split.loops.loops.begin(), split.loops.loops.end(),
              [](const Loop& a, const Loop& b) { return a.freq_hz < b.freq_hz; });
    std::vector<Index> kept;
    for (Index k = 0; k < whole.modes(); ++k)
        if (!taken[k])
            kept.push_back(k);
    split.modes = select_modes(whole, kept);
    for (const Loop& loop : split.loops.loops)
        for (const Partial& partial : loop.partials)
            if (whole.delay_samples == 1) // A loop starts a sample sooner than those modes did
                split.modes.tap(0)(0) -= partial.gain.real() / gain_at_rate(whole, options.rate_hz);
    // One fundamental for both, so that the same frequency retunes them alike.
    if (!split.loops.loops.empty())
        split.modes.fundamental_hz = split.loops.fundamental_hz =
            whole.fundamental_hz > 0 ? whole.fundamental_hz : fundamental_hz(split.loops);
    return split;
}

} // namespace modal
