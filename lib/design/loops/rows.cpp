#include "rows.hpp"

#include <algorithm>

namespace modal {
namespace {

constexpr int most_gaps_in_a_row = 12;
constexpr double most_stiffness = 0.02;
constexpr Index most_rows = 8;

/// (f / n)^2 is a straight line over n^2, whose slope over its start is the stiffness.
class StiffLine {
public:
    void add(int number, double freq_hz) {
        const double x = static_cast<double>(number) * number;
        const double y = freq_hz * freq_hz / x;
        ++points_;
        const double dx = x - mean_x_;
        mean_x_ += dx / points_;
        mean_y_ += (y - mean_y_) / points_;
        spread_ += dx * (x - mean_x_);
        together_ += dx * (y - mean_y_);
    }
    void apply(Row& row) const {
        const double slope =
            spread_ > 0 ? std::clamp(together_ / spread_, 0.0, mean_y_ / (mean_x_ + 1 / most_stiffness)) : 0;
        const double start = mean_y_ - slope * mean_x_;
        row.freq_hz = std::sqrt(start + slope);
        row.stiffness = slope / start;
    }

private:
    double points_ = 0;
    double mean_x_ = 0;
    double mean_y_ = 0;
    double spread_ = 0;
    double together_ = 0;
};

/// 0 for equal decays, and 1 or more for two that no smooth curve would put side by side.
double decay_mismatch(double a, double b) {
    return std::abs(std::log((a + 1e-6) / (b + 1e-6))) / 0.7;
}

/// Follows a row upwards from one mode, predicting each partial from those below it.
Row follow(const std::vector<Pole>& poles, Row::Member seed, bool odd, double tolerance_cents) {
    Row row{0, 0, odd, {seed}};
    StiffLine line;
    line.add(seed.number, poles[seed.mode].freq_hz);
    line.apply(row);
    const int step = odd ? 2 : 1;
    double score = 1 - 0.1 * std::min(seed.number - 1, 10);
    double decay = poles[seed.mode].decay_per_s;
    for (int number = seed.number + step, gaps = 0; gaps < most_gaps_in_a_row && number <= limits::filter_order;
         number += step) {
        const double expected_hz = row.freq_hz * partial_ratio(number, row.stiffness);
        // The second partial is what tells the stiffness, so it gets more room.
        const double cents = std::max(tolerance_cents, row.members.size() == 1 ? 15.0 : 0.0);
        const double window_hz = std::min(expected_hz * (std::exp2(cents / 1200) - 1), 0.3 * step * row.freq_hz);
        auto pole = std::lower_bound(poles.begin() + row.members.back().mode + 1, poles.end(), expected_hz - window_hz,
                                     [](const Pole& p, double freq_hz) { return p.freq_hz < freq_hz; });
        Index best = -1;
        double least = infinity;
        for (int tried = 0; pole != poles.end() && pole->freq_hz <= expected_hz + window_hz && tried < 64;
             ++pole, ++tried) {
            const double cost = std::abs(pole->freq_hz - expected_hz) / window_hz +
                                0.5 * std::min(1.0, decay_mismatch(pole->decay_per_s, decay));
            if (cost < least) {
                least = cost;
                best = pole - poles.begin();
            }
        }
        gaps = best < 0 ? gaps + 1 : 0;
        score += best < 0 ? -0.5 : 1 - least;
        row.score = std::max(row.score, score);
        if (best < 0)
            continue;
        row.members.push_back({number, best});
        decay = std::sqrt((decay + 1e-9) * (poles[best].decay_per_s + 1e-9));
        // A stray that fills a gap must not bend a row that is already well known.
        if (least < 0.6 || row.members.size() < 8) {
            line.add(number, poles[best].freq_hz);
            line.apply(row);
        }
    }
    return row;
}

} // namespace

void fit_row(Row& row, const std::vector<Pole>& poles) {
    StiffLine line;
    for (const Row::Member& member : row.members)
        line.add(member.number, poles[member.mode].freq_hz);
    line.apply(row);
}

std::vector<Row> find_rows(const std::vector<Pole>& poles, double tolerance_cents, Progress progress) {
    std::vector<Row> best;
    const Index seeds = std::min<Index>(count(poles), 1500);
    for (Index mode = 0; mode < seeds; ++mode) {
        progress.report(mode, seeds);
        // It may be one of the first partials, or whichever the distance to a neighbour makes it.
        std::vector<int> numbers{1};
        for (Index next = mode + 1; mode < 100 && next < std::min(mode + 8, count(poles)); ++next) {
            const double ratio = poles[mode].freq_hz / (poles[next].freq_hz - poles[mode].freq_hz);
            if (ratio > 0.7 && ratio < 200)
                numbers.insert(numbers.end(),
                               {static_cast<int>(std::lround(ratio)), static_cast<int>(std::lround(2 * ratio))});
        }
        std::sort(numbers.begin(), numbers.end());
        numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
        for (const int number : numbers)
            for (int odd = 0; odd <= number % 2; ++odd) {
                Row row = follow(poles, {number, mode}, odd == 1, tolerance_cents);
                const auto twin = std::find_if(best.begin(), best.end(), [&](const Row& other) {
                    return other.odd == row.odd && std::abs(other.freq_hz / row.freq_hz - 1) < 2e-4;
                });
                if (twin == best.end())
                    best.push_back(std::move(row));
                else if (twin->score < row.score)
                    *twin = std::move(row);
                std::stable_sort(best.begin(), best.end(),
                                 [](const Row& a, const Row& b) { return a.score > b.score; });
                best.resize(std::min(count(best), most_rows));
            }
    }
    return best;
}

} // namespace modal
