#include "name_meanings.hpp"

#include "../../base/numbers.hpp"
#include "../../base/strings.hpp"
#include "name_parts.hpp"

#include <array>
#include <map>
#include <set>

namespace modal {
namespace {

constexpr std::string_view noise_words = "rel release releases releasing rt keyoff keyup noteoff pedal pedals ped "
                                         "pedalup pedaldown pedalu pedald noise noises harm resonance";
constexpr std::string_view layer_labels = "v vl vel velo velocity dyn layer l";
constexpr std::string_view take_labels = "rr take seq robin";

/// With the velocities that notation programs give the marks.
constexpr std::array<std::pair<std::string_view, double>, 9> dynamic_marks{{{"pppp", 8},
                                                                            {"ppp", 16},
                                                                            {"pp pianissimo", 33},
                                                                            {"p piano soft quiet vl", 49},
                                                                            {"mp", 64},
                                                                            {"mf mezzo med medium vm", 80},
                                                                            {"f forte hard loud vh", 96},
                                                                            {"ff fortissimo", 112},
                                                                            {"fff", 126}}};

constexpr double most_counted_layers = 32; ///< A higher number is a velocity, and no place in a row of layers
constexpr double least_layer_step = 5;     ///< Numbers of one note that lie closer count its takes
constexpr double widest_key_step = 12;     ///< Numbers that mostly lie further apart are velocities, and no keys
constexpr double lowest_named_key = 12;    ///< Numbers that start below it count the files

bool is_listed_word(std::string_view list, const NamePart& part) {
    const auto listed = split(list);
    return std::find(listed.begin(), listed.end(), part.text) != listed.end();
}

/// The usual step between different values; 0 if there is only one.
double usual_step(const std::set<double>& values) {
    std::vector<double> steps;
    for (auto value = values.begin(); value != values.end() && std::next(value) != values.end(); ++value)
        steps.push_back(*std::next(value) - *value);
    return median(steps);
}

/// A name, and those of its parts that have no meaning yet.
struct OpenName {
    NamedSample sample;
    std::vector<NamePart> parts;
    std::vector<NamePart> numbers{}; ///< With no label, in order. One that is taken keeps its place, without a value
    std::optional<double> layer{};
};

/// The numbers at one place in the names.
struct NumberColumn {
    std::size_t place = 0;
    std::set<double> values{};
    Index names = 0;
    bool fractions = false, long_numbers = false;

    bool within(double low, double high) const { return *values.begin() >= low && *values.rbegin() <= high; }

    bool has_frequencies() const {
        constexpr double slack_semitones = 0.2;
        const auto in_tune = [](double hz) { return std::abs(std::remainder(key_of_hz(hz), 1)) < slack_semitones; };
        return within(16, 12600) && (fractions || (!within(0, 127) && usual_step(values) != 1 &&
                                                   std::all_of(values.begin(), values.end(), in_tune)));
    }

    bool has_keys() const {
        return !fractions && !long_numbers && within(lowest_named_key, 127) && usual_step(values) <= widest_key_step;
    }
};

class NameInterpreter {
public:
    explicit NameInterpreter(const std::vector<std::string>& names) {
        for (const std::string& name : names)
            names_.push_back({{name}, name_parts(name.substr(0, name.rfind('.')))});
    }

    /// A word that nearly all names have, as in "Pedal Harp", marks no noise.
    void drop_noises(Notes* notes) {
        constexpr double nearly_all = 0.8;
        const std::set<std::string> common = common_parts(nearly_all);
        const auto is_note = [&](const OpenName& name) {
            for (std::size_t k = 0; k < name.parts.size(); ++k)
                if (is_listed_word(noise_words, name.parts[k]) && common.count(name.parts[k].text) == 0 &&
                    (k == 0 || name.parts[k - 1].text != "no"))
                    return false;
            return true;
        };
        const auto noises = std::stable_partition(names_.begin(), names_.end(), is_note);
        if (noises != names_.end())
            add_note(notes, "left out ", names_.end() - noises, " of the sounds as release or pedal noises, such as ",
                     noises->sample.name);
        names_.erase(noises, names_.end());
    }

    void find_keys(Notes* notes) {
        for (OpenName& name : names_)
            take_numbers(name);
        // A note that all names have may be the instrument's name, as in "B3_060".
        const std::set<int> first = spelled_keys(false), last = spelled_keys(true);
        const std::optional<NumberColumn> column = pitch_column();
        const bool one_spelling = first.size() == 1 && last.size() == 1;
        if (column && (first.empty() || (one_spelling && column->values.size() > 2) ||
                       (column->fractions && 2 * column->names > count(names_))))
            take_pitch_column(*column, notes);
        take_spelled_keys(last.size() > first.size());
    }

    void find_velocities(Notes* notes) {
        if (take_dynamic_marks())
            return;
        if (std::none_of(names_.begin(), names_.end(), [](const OpenName& name) { return name.layer; }))
            take_velocity_column(notes);
        std::set<double> layers;
        for (const OpenName& name : names_)
            if (name.layer)
                layers.insert(*name.layer);
        const std::vector<double> ranks(layers.begin(), layers.end());
        for (OpenName& name : names_)
            if (name.layer) {
                const auto rank = std::lower_bound(ranks.begin(), ranks.end(), *name.layer) - ranks.begin();
                name.sample.tops_range = ranks.back() > most_counted_layers && ranks.back() <= 127;
                name.sample.velocity = name.sample.tops_range ? *name.layer
                                                              : 127 * (static_cast<double>(rank) + 0.5) /
                                                                    static_cast<double>(ranks.size());
            }
    }

    std::vector<NamedSample> finish() {
        std::vector<NamedSample> samples;
        for (OpenName& name : names_) {
            for (const NamePart& part : name.parts) // Beside a note, a lone letter counts the takes
                if (!name.sample.key || (part.text.size() > 1 && !part.key))
                    name.sample.series += part.text + " ";
            for (const NamePart& part : name.numbers)
                if (part.number)
                    name.sample.numbers.push_back(*part.number);
            if (name.layer && !name.sample.velocity)
                name.sample.numbers.push_back(*name.layer);
            samples.push_back(std::move(name.sample));
        }
        return samples;
    }

private:
    /// The parts that at least this share of the names has. Once some have a key, only those count.
    std::set<std::string> common_parts(double share) const {
        const auto has_key = [](const OpenName& name) { return name.sample.key.has_value(); };
        const Index with_keys = std::count_if(names_.begin(), names_.end(), has_key);
        std::map<std::string, std::set<const OpenName*>> users;
        for (const OpenName& name : names_)
            if (with_keys == 0 || has_key(name))
                for (const NamePart& part : name.parts)
                    users[part.text].insert(&name);
        std::set<std::string> common;
        for (const auto& [text, names] : users)
            if (static_cast<double>(names.size()) >=
                share * static_cast<double>(with_keys > 0 ? with_keys : count(names_)))
                common.insert(text);
        return common;
    }

    /// Gives a meaning to the numbers that have a label or a unit, and moves the others to `numbers`.
    static void take_numbers(OpenName& name) {
        std::vector<NamePart> rest;
        for (std::size_t k = 0; k < name.parts.size(); ++k) {
            const NamePart& part = name.parts[k];
            if (!part.number) {
                rest.push_back(part);
                continue;
            }
            const double value = *part.number;
            const auto labelled = [&](std::string_view labels) {
                const bool is = k > 0 && is_listed_word(labels, name.parts[k - 1]) &&
                                (part.joined || name.parts[k - 1].text.size() > 2 || labels == take_labels);
                if (is)
                    rest.pop_back();
                return is;
            };
            if (k + 1 < name.parts.size() && name.parts[k + 1].text == "hz" && value >= 16 && value <= 12600) {
                name.sample.key = static_cast<int>(std::lround(key_of_hz(value)));
                ++k;
            } else if (labelled(layer_labels))
                name.layer = value;
            else if (labelled(take_labels))
                name.sample.take = value;
            else
                name.numbers.push_back(part);
        }
        name.parts = std::move(rest);
    }

    static const NamePart* spelled_note(const OpenName& name, bool last) {
        const NamePart* found = nullptr;
        for (const NamePart& part : name.parts)
            if (part.key && (last || found == nullptr))
                found = &part;
        return found;
    }

    std::set<int> spelled_keys(bool last) const {
        std::set<int> keys;
        for (const OpenName& name : names_)
            if (const NamePart* const note = spelled_note(name, last))
                keys.insert(note->key.value_or(0));
        return keys;
    }

    /// In German, As is A flat and not A sharp, and B beside H is B flat.
    void take_spelled_keys(bool last) {
        bool has_h = false, has_endings = false;
        for (const OpenName& name : names_)
            if (const NamePart* const note = spelled_note(name, last)) {
                has_h = has_h || note->text[0] == 'h';
                has_endings = has_endings || contains_text(note->text, "is") || contains_text(note->text, "es");
            }
        for (OpenName& name : names_)
            if (const NamePart* const note = spelled_note(name, last); note != nullptr && !name.sample.key) {
                const std::string letters = note->text.substr(0, note->text.find_first_of("-0123456789"));
                const int lower = letters == "as" && (has_h || has_endings) ? 2 : letters == "b" && has_h ? 1 : 0;
                if (const int key = note->key.value_or(0) - lower; key >= 0 && key <= 127)
                    name.sample.key = key;
            }
    }

    std::vector<NumberColumn> columns() const {
        std::map<std::size_t, NumberColumn> by_place;
        for (const OpenName& name : names_)
            for (std::size_t place = 0; place < name.numbers.size(); ++place)
                if (const NamePart& part = name.numbers[place]; part.number) {
                    NumberColumn& column = by_place.try_emplace(place, NumberColumn{place}).first->second;
                    column.values.insert(*part.number);
                    ++column.names;
                    column.fractions = column.fractions || contains_text(part.text, ".");
                    column.long_numbers = column.long_numbers || part.text.size() > 3;
                }
        std::vector<NumberColumn> list;
        list.reserve(by_place.size());
        for (auto& [place, column] : by_place)
            list.push_back(std::move(column));
        return list;
    }

    /// Of the columns that could be keys or frequencies, the one with the most values. One that never changes only
    /// counts if no other does.
    std::optional<NumberColumn> pitch_column() const {
        const std::vector<NumberColumn> all = columns();
        const bool any_changes =
            std::any_of(all.begin(), all.end(), [](const NumberColumn& column) { return column.values.size() > 1; });
        std::optional<NumberColumn> best;
        const auto merit = [](const NumberColumn& column) { return std::pair(column.fractions, column.values.size()); };
        for (const NumberColumn& column : all)
            if ((column.has_frequencies() || column.has_keys()) && (column.values.size() > 1 || !any_changes) &&
                (!best || merit(column) > merit(*best)))
                best = column;
        return best;
    }

    /// Calls `use` with each name that has a number at the column's place, and that number, which then has a meaning.
    template <class Use>
    void take_column(const NumberColumn& column, const char* meaning, Notes* notes, const Use& use) {
        Index taken = 0;
        for (OpenName& name : names_)
            if (column.place < name.numbers.size())
                if (const auto number = std::exchange(name.numbers[column.place].number, std::nullopt)) {
                    if (taken++ == 0)
                        add_note(notes, "took numbers such as the ", name.numbers[column.place].text, " of ",
                                 name.sample.name, " for ", meaning);
                    use(name, *number);
                }
    }

    void take_pitch_column(const NumberColumn& column, Notes* notes) {
        if (std::all_of(names_.begin(), names_.end(), [](const OpenName& name) { return name.sample.key; }))
            return;
        const bool hz = column.has_frequencies();
        take_column(column, hz ? "frequencies" : "MIDI keys", notes, [&](OpenName& name, double number) {
            name.sample.key = static_cast<int>(std::lround(hz ? key_of_hz(number) : number));
        });
    }

    /// False if the marks tell no names apart.
    bool take_dynamic_marks() {
        const std::set<std::string> common = common_parts(1);
        std::set<double> found;
        for (OpenName& name : names_) {
            std::vector<NamePart> rest;
            for (const NamePart& part : name.parts) {
                const auto mark = std::find_if(dynamic_marks.begin(), dynamic_marks.end(),
                                               [&](const auto& entry) { return is_listed_word(entry.first, part); });
                if (mark == dynamic_marks.end() || common.count(part.text) > 0)
                    rest.push_back(part);
                else if (part.text != "piano" || !name.sample.velocity)
                    name.sample.velocity = mark->second;
            }
            name.parts = std::move(rest);
            found.insert(name.sample.velocity.value_or(0));
        }
        return found.size() > 1;
    }

    /// The first column whose numbers for one note lie far apart.
    void take_velocity_column(Notes* notes) {
        for (const NumberColumn& column : columns()) {
            std::map<std::optional<int>, std::set<double>> by_key;
            for (const OpenName& name : names_)
                if (column.place < name.numbers.size())
                    by_key[name.sample.key].insert(name.numbers[column.place].number.value_or(0));
            std::vector<double> steps;
            for (const auto& [key, values] : by_key)
                if (values.size() > 1 && (key || *values.rbegin() == 127))
                    steps.push_back(usual_step(values));
            if (!column.fractions && column.within(0, 127) && !column.within(0, most_counted_layers) &&
                median(steps) >= least_layer_step)
                return take_column(column, "velocities", notes, [](OpenName& name, double v) { name.layer = v; });
        }
    }

    std::vector<OpenName> names_;
};

} // namespace

std::vector<NamedSample> interpret_names(const std::vector<std::string>& names, Notes* notes) {
    NameInterpreter interpreter(names);
    interpreter.drop_noises(notes);
    interpreter.find_keys(notes);
    interpreter.find_velocities(notes);
    return interpreter.finish();
}

} // namespace modal
