// The samples of a library are fitted side by side, the layers of each key together.
#include "../../base/worker.hpp"
#include "keymap.hpp"

#include <map>

namespace modal {
namespace {

using namespace fit;

/// More layers would need more poles than they share.
constexpr Index most_joint_layers = 4;
constexpr Index most_named_faults = 10;

/// A stretch of one file, which several regions may play.
struct Source {
    const SampleRegion* region;
    SampleFit fit{};
};

/// The sources that are fitted together, each from the softest up.
std::vector<std::vector<Source*>> groups_of(std::vector<Source>& sources) {
    std::vector<Source*> order;
    order.reserve(sources.size());
    for (Source& source : sources)
        order.push_back(&source);
    const auto place = [](const Source* source) {
        return std::tuple(source->region->root_key, source->region->take, source->region->softest);
    };
    std::stable_sort(order.begin(), order.end(), [&](const Source* a, const Source* b) { return place(a) < place(b); });
    std::vector<std::vector<Source*>> groups;
    for (Source* source : order) {
        const SampleRegion& region = *source->region;
        const SampleRegion* const last = groups.empty() ? nullptr : groups.back().back()->region;
        if (last == nullptr || !region.root_key || last->root_key != region.root_key || last->take != region.take ||
            last->loudest >= region.softest || last->highest_key < region.lowest_key ||
            last->lowest_key > region.highest_key || count(groups.back()) == most_joint_layers)
            groups.emplace_back();
        groups.back().push_back(source);
    }
    return groups;
}

Recording stretch_of(const SampleRegion& region, const SoundReader& read_sound) {
    Recording sound = read_sound(region.path);
    const Index end = std::min(sound.samples.rows(), region.last_sample.value_or(sound.samples.rows()) + 1);
    if (region.first_sample >= end)
        fail("its offset of ", region.first_sample, " samples lies past its end");
    sound.samples = sound.samples.middleRows(region.first_sample, end - region.first_sample).eval();
    return sound;
}

void fit_group(const std::vector<Source*>& group, const SoundReader& read_sound, const LibraryOptions& options,
               Progress progress) {
    std::vector<Recording> layers;
    std::vector<Source*> readable;
    for (Source* source : group)
        try {
            layers.push_back(stretch_of(*source->region, read_sound));
            readable.push_back(source);
        } catch (const Error& error) {
            source->fit.fault = error.what();
        }
    const std::vector<SampleFit> fits = fit_layers(layers, options, progress);
    for (std::size_t k = 0; k < fits.size(); ++k)
        readable[k]->fit = fits[k];
}

void note_faults(const std::vector<Source>& sources, Notes& notes) {
    Index faults = 0;
    for (const Source& source : sources)
        if (!source.fit.model && ++faults <= most_named_faults)
            add_note(&notes, source.region->name, " is left out: ", source.fit.fault);
    if (faults == count(sources))
        fail("none of its ", faults, " samples can be fitted; ", sources[0].region->name, ": ", sources[0].fit.fault);
    if (faults > most_named_faults)
        add_note(&notes, faults - most_named_faults, " more samples are left out");
}

} // namespace

LibraryFit fit_library(const SampleMap& map, const SoundReader& read_sound, const LibraryOptions& options,
                       Progress progress) {
    if (map.regions.empty())
        fail("it has no samples");
    require_within(static_cast<double>(options.most_modes.value_or(1)), 1, limits::fit_modes, "the count");
    require_within(options.attack_s.value_or(0), 0, 1, "the attack in s");
    std::vector<Source> sources;
    std::map<std::tuple<std::string, Index, std::optional<Index>>, Index> places;
    const auto place_of = [&](const SampleRegion& region) {
        return places.try_emplace({region.path, region.first_sample, region.last_sample}, count(sources)).first->second;
    };
    for (const SampleRegion& region : map.regions)
        if (place_of(region) == count(sources))
            sources.push_back({&region});
    const std::vector<std::vector<Source*>> groups = groups_of(sources);
    std::atomic<Index> done{0};
    run_on_spare_cores(count(groups), [&](Index k) {
        fit_group(groups[k], read_sound, options, progress.part(0, 0));
        progress.part(0, 0.98).report(done += count(groups[k]), count(sources));
    });

    LibraryFit result;
    note_faults(sources, result.notes);
    std::vector<FittedRegion> regions;
    for (const SampleRegion& region : map.regions)
        if (const SampleFit& fit = sources[place_of(region)].fit; fit.model)
            regions.push_back({region, fit});
    result.samples =
        std::count_if(sources.begin(), sources.end(), [](const Source& one) { return one.fit.model != nullptr; });
    place_regions(regions, map.from_names, result.notes);
    result.instrument = instrument_of(regions);
    validate(result.instrument);
    return result;
}

} // namespace modal
