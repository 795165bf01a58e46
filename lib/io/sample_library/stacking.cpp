#include "stacking.hpp"

#include "../../model/limits.hpp"

#include <array>
#include <map>
#include <set>
#include <tuple>

namespace modal {
namespace {

constexpr int midi_values = 128;

/// Ranges of random numbers that only graze each other are takes with a slip in their bounds.
bool sound_at_once(const StackedRegion& a, const StackedRegion& b) {
    const double shared = std::min(a.highest_draw, b.highest_draw) - std::max(a.lowest_draw, b.lowest_draw);
    const double narrower = std::min(a.highest_draw - a.lowest_draw, b.highest_draw - b.lowest_draw);
    return (a.turn == b.turn || a.turn == 0 || b.turn == 0) && shared >= narrower / 2;
}

class Unstacker {
public:
    explicit Unstacker(const std::vector<StackedRegion>& regions) : regions_(regions) {}

    /// Keys must come in rising order.
    void add_key(int key) {
        std::map<std::pair<std::size_t, int>, std::vector<std::pair<int, int>>> runs; // By region and take
        const auto stacks = stacks_at(key);
        for (int velocity = 1; velocity < midi_values; ++velocity) {
            int take = 0;
            for (const std::size_t index : takes_of(stacks[static_cast<std::size_t>(velocity)])) {
                auto& own = runs[{index, take++}];
                if (own.empty() || own.back().second != velocity - 1)
                    own.emplace_back(velocity, velocity);
                own.back().second = velocity;
            }
        }
        for (const auto& [owner, velocities] : runs)
            for (const auto& [softest, loudest] : velocities) {
                auto& keys = pieces_[{owner.first, owner.second, softest, loudest}];
                if (keys.empty() || keys.back().second != key - 1) {
                    if (++piece_count_ > limits::samples)
                        fail("it has more regions to play than the limit of ", limits::samples);
                    keys.emplace_back(key, key);
                }
                keys.back().second = key;
            }
    }

    std::vector<SampleRegion> finish(Notes* notes) const {
        if (!covered_.empty())
            add_note(notes, "where regions would sound at once, only the first is kept; that cuts or leaves out ",
                     covered_.size(), ", such as ", regions_[*covered_.begin()].region.name);
        if (too_many_takes_)
            add_note(notes, "left out the takes past the limit of ", limits::takes, " for one key and velocity");
        std::vector<SampleRegion> result;
        for (const auto& [piece, keys] : pieces_)
            for (const auto& range : keys) {
                SampleRegion& region = result.emplace_back(regions_[std::get<0>(piece)].region);
                std::tie(std::ignore, region.take, region.softest, region.loudest) = piece;
                std::tie(region.lowest_key, region.highest_key) = range;
            }
        return result;
    }

private:
    using Stack = std::vector<std::pair<double, std::size_t>>; ///< Shares and regions

    std::array<Stack, midi_values> stacks_at(int key) const {
        std::array<Stack, midi_values> stacks;
        for (std::size_t index = 0; index < regions_.size(); ++index) {
            const StackedRegion& stacked = regions_[index];
            if (key < stacked.region.lowest_key || key > stacked.region.highest_key)
                continue;
            for (int velocity = stacked.region.softest; velocity <= stacked.region.loudest; ++velocity) {
                Stack& stack = stacks[static_cast<std::size_t>(velocity)];
                if (count(stack) == limits::stacked_regions)
                    fail("key ", key, " has more regions for one velocity than the limit of ", limits::stacked_regions);
                stack.emplace_back(stacked.share * stacked.by_key.share(key) * stacked.by_velocity.share(velocity),
                                   index);
            }
        }
        return stacks;
    }

    std::vector<std::size_t> takes_of(Stack stack) {
        std::stable_sort(stack.begin(), stack.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
        std::vector<std::size_t> takes;
        for (const auto& [share, index] : stack) {
            const auto clashes = [&, &own = regions_[index]](std::size_t k) { return sound_at_once(own, regions_[k]); };
            if (share > 0 && std::none_of(takes.begin(), takes.end(), clashes))
                takes.push_back(index);
            else if (share == 1)
                covered_.insert(index);
        }
        std::sort(takes.begin(), takes.end(), [&](std::size_t a, std::size_t b) {
            return std::tie(regions_[a].turn, regions_[a].lowest_draw, a) <
                   std::tie(regions_[b].turn, regions_[b].lowest_draw, b);
        });
        if (count(takes) > limits::takes) {
            too_many_takes_ = true;
            takes.resize(limits::takes);
        }
        return takes;
    }

    const std::vector<StackedRegion>& regions_;
    /// Ranges of keys, by region, take, and softest and loudest velocity.
    std::map<std::tuple<std::size_t, int, int, int>, std::vector<std::pair<int, int>>> pieces_;
    Index piece_count_ = 0;
    std::set<std::size_t> covered_;
    bool too_many_takes_ = false;
};

} // namespace

double Crossfade::share(double value) const {
    const double in = value >= in_high && value >= in_low ? 1
                      : value <= in_low                   ? 0
                                                          : (value - in_low) / (in_high - in_low);
    const double out = value <= out_low && value <= out_high ? 1
                       : value >= out_high                   ? 0
                                                             : (out_high - value) / (out_high - out_low);
    return in * out;
}

std::vector<SampleRegion> unstack_regions(const std::vector<StackedRegion>& regions, Notes* notes) {
    Unstacker unstacker(regions);
    for (int key = 0; key < midi_values; ++key)
        unstacker.add_key(key);
    return unstacker.finish(notes);
}

} // namespace modal
