#include "../masses.hpp"
#include "../transforms.hpp"

#include <functional>
#include <numeric>

namespace modal {
namespace {

/// The trends come from so many octaves under the highest mode, or from so many modes if those are more.
constexpr double studied_octaves = 2;
constexpr Index least_studied_modes = 4;
/// In a sparse model whose modes mostly come in pairs that are this near, each pair is one partial that beats.
constexpr double beating_ratio = 1.006;
constexpr std::size_t most_paired_partials = 64;
/// Past this many in an octave, the ear hears only noise. Fewer and louder ones then stand for them.
constexpr double most_modes_in_octave = 400;

struct Studied {
    Index mode;
    double log_hz;
    double power;
    double log_decay;
};

/// A straight line by least squares.
struct Trend {
    template <class X, class Y>
    Trend(const std::vector<Studied>& points, const X& x, const Y& y, double least_slope, double most_slope) {
        const auto size = static_cast<double>(points.size());
        for (const Studied& point : points) {
            mean_x += x(point) / size;
            mean_y += y(point) / size;
        }
        double across = 1e-12;
        for (const Studied& point : points) {
            across += std::pow(x(point) - mean_x, 2);
            slope += (x(point) - mean_x) * (y(point) - mean_y);
        }
        slope = std::clamp(slope / across, least_slope, most_slope);
    }
    double at(double x) const noexcept { return mean_y + slope * (x - mean_x); }

    double mean_x = 0;
    double mean_y = 0;
    double slope = 0;
};

std::vector<Studied> partials_of(const Model& model) {
    std::vector<Studied> modes;
    std::vector<Studied> pairs;
    for (const Index k : order_by_frequency(model)) {
        const Pole& pole = model.poles[k];
        const double power = model.input_gains.row(k).squaredNorm() * model.output_gains.row(k).squaredNorm();
        if (!rings(pole) || power == 0)
            continue;
        modes.push_back({k, std::log(pole.freq_hz), power, std::log(pole.decay_per_s + 1e-9)});
        if (!pairs.empty() && std::log(pole.freq_hz / beating_ratio) < pairs.back().log_hz)
            pairs.back().power += power;
        else
            pairs.push_back(modes.back());
    }
    return pairs.size() <= most_paired_partials && 5 * pairs.size() <= 3 * modes.size() ? pairs : modes;
}

} // namespace

Model extend(const Model& model, double top_hz) {
    require_within(top_hz, 0, 1e6, "the frequency");
    if (!model.loops.empty())
        fail("loops cannot be extended; do this before [modal2loop]");
    std::vector<Studied> top = partials_of(model);
    if (top.size() < 2)
        return model;
    const double highest = top.back().log_hz;
    const auto all = static_cast<double>(top.size());
    while (count(top) > least_studied_modes && top.front().log_hz < highest - studied_octaves * std::log(2))
        top.erase(top.begin(), top.begin() + std::max<Index>(1, count(top) / 256));
    const auto log_hz = std::mem_fn(&Studied::log_hz);
    // The count under a frequency goes with a power of it: a half for a bar, and up to three for a solid or a room.
    Trend number(
        top, log_hz, [&](const Studied& one) { return std::log(all - static_cast<double>(&top.back() - &one)); }, 0.4,
        3);
    for (const double power_law : {0.5, 1.0, 2.0, 3.0}) // Edges make it a little steeper among the low modes
        if (number.slope > power_law && number.slope < 1.3 * power_law)
            number.slope = power_law;
    const Trend decay(top, log_hz, std::mem_fn(&Studied::log_decay), 0, 2.5);
    // The power in an octave never rises.
    const Trend power(
        top, log_hz, [](const Studied& one) { return std::log(one.power); }, -8, -number.slope);

    std::vector<Index> sources(model.poles.size());
    std::iota(sources.begin(), sources.end(), 0);
    std::vector<std::pair<Pole, double>> added;
    for (double at = highest, place = all;;) {
        // In a row that never repeats, each step is from 0.7 to 1.3 of the mean.
        const double uneven = 0.7 + 0.6 * std::fmod(0.618033988749895 * static_cast<double>(added.size() + 1), 1);
        const double modes = std::max(1.0, place * number.slope * std::log(2) / most_modes_in_octave);
        const double next = place + modes * uneven;
        at += std::log(next / place) / number.slope;
        place = next;
        if (!(std::exp(at) <= top_hz))
            break;
        // It is like one of the top modes in its gains and its shape, and in how far it is from the trends.
        const Studied& like = top[top.size() - 1 - added.size() * 7919 % top.size()];
        const double own =
            model.input_gains.row(like.mode).squaredNorm() * model.output_gains.row(like.mode).squaredNorm();
        const double rise = at - like.log_hz;
        sources.push_back(like.mode);
        added.emplace_back(Pole{std::exp(at), model.poles[like.mode].decay_per_s * std::exp(decay.slope * rise)},
                           std::sqrt(modes * like.power / own * std::exp(power.slope * rise)));
    }
    require_mode_count(count(sources));
    Model extended = select_modes(model, sources);
    extended.fundamental_hz = fundamental_hz(model);
    for (Index k = 0; k < count(added); ++k) {
        extended.poles[model.modes() + k] = added[k].first;
        scale_mode(extended, model.modes() + k, added[k].second);
    }
    return extended;
}

} // namespace modal
