// Which keys the samples are for, where a library does not say.
#include "keymap.hpp"

#include <map>
#include <set>

namespace modal::fit {
namespace {

std::optional<double> heard_key(const FittedRegion& one) {
    return one.fit.heard_hz ? std::optional(key_of_hz(*one.fit.heard_hz)) : std::nullopt;
}

/// Libraries count octaves from different places, but each in one way. So its samples vote.
int octaves_over_names(const std::vector<FittedRegion>& regions) {
    std::map<int, int> votes{{0, 0}};
    for (const FittedRegion& one : regions)
        if (const std::optional<double> heard = heard_key(one); heard && one.region.root_key)
            if (const double apart = *heard - *one.region.root_key; std::abs(std::remainder(apart, 12)) < 1)
                ++votes[static_cast<int>(std::lround(apart / 12))];
    return std::max_element(votes.begin(), votes.end(),
                            [](const auto& a, const auto& b) {
                                return std::pair(a.second, -std::abs(a.first)) <
                                       std::pair(b.second, -std::abs(b.first));
                            })
        ->first;
}

/// In semitones: how far above equal temperament the samples that have a note are tuned.
double tuning_of_named(const std::vector<FittedRegion>& regions) {
    std::vector<double> offsets;
    for (const FittedRegion& one : regions)
        if (const std::optional<double> heard = heard_key(one); heard && one.region.root_key)
            offsets.push_back(std::remainder(*heard + one.region.cents / 100 - *one.region.root_key, 12));
    const double offset = median(std::move(offsets));
    return std::abs(offset) < 1 ? offset : 0;
}

void spread_over_keys(std::vector<FittedRegion>& regions) {
    std::set<int> roots;
    for (const FittedRegion& one : regions)
        roots.insert(one.region.root_key.value_or(0));
    for (FittedRegion& one : regions) {
        const auto root = roots.find(one.region.root_key.value_or(0));
        one.region.lowest_key = root == roots.begin() ? 0 : (*std::prev(root) + *root + 1) / 2;
        one.region.highest_key = std::next(root) == roots.end() ? 127 : (*root + *std::next(root) - 1) / 2;
    }
}

} // namespace

void place_regions(std::vector<FittedRegion>& regions, bool from_names, Notes& notes) {
    const int octaves = from_names ? octaves_over_names(regions) : 0;
    if (octaves != 0)
        add_note(&notes, "the samples sound ", 12 * std::abs(octaves), " semitones ", octaves > 0 ? "over" : "under",
                 " their names, and are put on the keys that they sound");
    const double tuning = tuning_of_named(regions);
    Index unnamed = 0;
    for (FittedRegion& one : regions) {
        SampleRegion& region = one.region;
        if (region.root_key) {
            region.root_key = std::clamp(*region.root_key + 12 * octaves, -127, 127);
            continue;
        }
        ++unnamed;
        const double heard = std::clamp(heard_key(one).value_or(60 + tuning) - tuning, 0.0, 127.0);
        region.root_key = static_cast<int>(std::lround(heard));
        region.cents += 100 * (*region.root_key - heard);
    }
    if (unnamed > 0)
        add_note(&notes, unnamed, " of the samples name no note; each is put on the key that it sounds, and tuned ",
                 unnamed < count(regions) ? "as the others are" : "to it");
    if (from_names)
        spread_over_keys(regions);
}

} // namespace modal::fit
