// From what the names of samples mean to layers and takes.
#include "../../model/limits.hpp"
#include "../sample_library.hpp"
#include "name_meanings.hpp"

#include <map>
#include <set>
#include <tuple>

namespace modal {
namespace {

constexpr double unmarked_velocity = 80; ///< Mezzo forte

using NamedTakes = std::vector<const NamedSample*>;
using NamedLayers = std::map<double, NamedTakes>; ///< By velocity

/// Names that differ in other words are other instruments or microphones, if they have the same notes. Then the series
/// with the most sounds stays.
void drop_rival_series(std::vector<NamedSample>& samples, Notes* notes) {
    std::map<std::string, NamedTakes> by_words;
    for (const NamedSample& sample : samples)
        if (sample.key)
            by_words[sample.series].push_back(&sample);
    std::vector<std::pair<std::string, NamedTakes>> series(by_words.begin(), by_words.end());
    std::stable_sort(series.begin(), series.end(),
                     [](const auto& a, const auto& b) { return a.second.size() > b.second.size(); });
    std::set<std::pair<std::optional<int>, std::optional<double>>> taken;
    std::set<std::string> dropped;
    NamedTakes lost;
    for (const auto& [text, members] : series) {
        const auto is_taken = [&](const NamedSample* own) { return taken.count({own->key, own->velocity}) > 0; };
        if (std::any_of(members.begin(), members.end(), is_taken)) {
            dropped.insert(text);
            lost.insert(lost.end(), members.begin(), members.end());
        } else
            for (const NamedSample* const own : members)
                taken.insert({own->key, own->velocity});
    }
    if (!lost.empty())
        add_note(notes, "several sets of sounds have the same notes; kept that of ", series[0].second[0]->name,
                 ", and left out ", lost.size(), " of the others, such as ", lost[0]->name);
    const auto is_lost = [&](const NamedSample& sample) { return sample.key && dropped.count(sample.series) > 0; };
    samples.erase(std::remove_if(samples.begin(), samples.end(), is_lost), samples.end());
}

/// Adds the regions of one note, and returns how many takes were too many.
Index add_named_layers(NamedLayers& layers, SampleMap& map) {
    int softest = 1, above = static_cast<int>(layers.size());
    Index lost = 0;
    for (auto layer = layers.begin(); layer != layers.end(); ++layer) {
        auto& [velocity, takes] = *layer;
        if (layers.size() > 127)
            fail("the note of ", takes[0]->name, " has ", layers.size(), " layers, and there are 127 velocities");
        const double top = --above == 0           ? 127
                           : takes[0]->tops_range ? velocity
                                                  : (velocity + std::next(layer)->first) / 2;
        const int loudest = std::clamp(static_cast<int>(top), softest, 127 - above);
        std::sort(takes.begin(), takes.end(), [](const NamedSample* a, const NamedSample* b) {
            return std::tie(a->take, a->numbers, a->name) < std::tie(b->take, b->numbers, b->name);
        });
        lost += std::max<Index>(0, count(takes) - limits::takes);
        for (int take = 0; take < std::min(count(takes), limits::takes); ++take) {
            const NamedSample& sample = *takes[static_cast<std::size_t>(take)];
            SampleRegion& region = map.regions.emplace_back();
            region.path = region.name = sample.name;
            region.root_key = sample.key;
            region.softest = softest;
            region.loudest = loudest;
            region.take = take;
        }
        softest = loudest + 1;
    }
    return lost;
}

} // namespace

SampleMap map_sample_names(const std::vector<std::string>& names, Notes* notes) {
    if (count(names) > limits::folder_entries)
        fail("it has ", names.size(), " sounds; the limit is ", limits::samples);
    std::vector<NamedSample> samples = interpret_names(names, notes);
    drop_rival_series(samples, notes);
    // With no key, two sounds are one note only if their names differ in nothing but layer and take.
    std::map<std::tuple<std::optional<int>, std::string, std::vector<double>>, NamedLayers> by_note;
    for (const NamedSample& sample : samples) {
        NamedLayers& layers = sample.key ? by_note[{sample.key, {}, {}}] : by_note[{{}, sample.series, sample.numbers}];
        layers[sample.velocity.value_or(unmarked_velocity)].push_back(&sample);
    }
    SampleMap map{{}, true};
    Index lost = 0;
    for (auto& [note, layers] : by_note)
        lost += add_named_layers(layers, map);
    if (lost > 0)
        add_note(notes, "left out ", lost, " of the sounds, past the limit of ", limits::takes, " takes for one note");
    if (map.regions.empty())
        fail(names.empty() ? "it has no sound files, such as .wav or .flac" : "it has only release and pedal noises");
    if (count(map.regions) > limits::samples)
        fail("it has ", map.regions.size(), " sounds; the limit is ", limits::samples);
    return map;
}

} // namespace modal
