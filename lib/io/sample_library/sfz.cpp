// The headers of an SFZ file: what each region inherits, and which regions are notes.
#include "../../base/strings.hpp"
#include "sfz_opcodes.hpp"

#include <array>
#include <set>

namespace modal {
namespace {

constexpr Index sfz_listed_opcodes = 200; ///< In the note on those that are passed over
constexpr Index sfz_listed_faults = 10;

std::string counted_regions(Index number) {
    return words(number, number == 1 ? " region " : " regions ");
}

class SfzReader {
public:
    explicit SfzReader(const std::vector<SfzStatement>& statements) : controllers_(statements) {
        for (const SfzStatement& statement : statements)
            if (statement.is_header)
                open_header(statement);
            else
                read_opcode(statement);
        close_region();
        apply_key_switch();
    }

    const std::vector<StackedRegion>& regions() const { return regions_; }

    /// Why regions are missing.
    Notes losses() const {
        Notes notes = faults_;
        for (const auto& [kind, number] : left_out_)
            notes.push_back(words("left out ", counted_regions(number), kind));
        return notes;
    }

    void note_passed_over(Notes* notes) const {
        std::string list;
        Index listed = 0;
        for (auto name = passed_over_.begin(); name != passed_over_.end() && listed < sfz_listed_opcodes; ++name)
            list += words(listed++ > 0 ? ", " : "", *name);
        if (listed > 0)
            add_note(notes, "passed over ", list,
                     listed < count(passed_over_) ? words(" and ", count(passed_over_) - listed, " more") : "");
    }

private:
    enum Level : std::size_t { global, master, group, region, control, curve, skipped };

    void open_header(const SfzStatement& header) {
        constexpr std::array<std::string_view, skipped> names{"global", "master",  "group",
                                                              "region", "control", "curve"};
        close_region();
        level_ = static_cast<Level>(std::find(names.begin(), names.end(), header.name) - names.begin());
        header_ = &header;
        if (level_ == skipped)
            passed_over_.insert("<" + header.name + ">");
        else if (level_ == control)
            default_path_.clear();
        else if (level_ <= region) {
            while (!open_.empty() && open_.back().first >= level_)
                open_.pop_back();
            open_.emplace_back(level_, open_.empty() ? SfzSettings() : open_.back().second);
        }
    }

    void read_opcode(const SfzStatement& opcode) {
        const bool label = starts_with(opcode.name, "label_") || contains_text(opcode.name, "_label");
        if (label || (level_ > control && header_ != nullptr))
            return;
        costing_one_region(opcode, [&] {
            if (!set_control(opcode) && !(level_ <= region && open_.back().second.set(opcode, key_offset())))
                passed_over_.insert(opcode.name);
        });
    }

    bool set_control(const SfzStatement& opcode) {
        if (opcode.name == "default_path")
            default_path_ = plain_sfz_path(opcode.value);
        else if (opcode.name == "note_offset")
            note_offset_ = static_cast<int>(sfz_number(opcode, -127, 127));
        else if (opcode.name == "octave_offset")
            octave_offset_ = static_cast<int>(sfz_number(opcode, -10, 10));
        else if (opcode.name == "sw_default")
            default_switch_ = sfz_key(opcode, key_offset());
        else
            return SfzControllers::is_set_by(opcode);
        return true;
    }

    int key_offset() const { return note_offset_ + 12 * octave_offset_; }

    /// A fault in a region drops that region. Anywhere else it is thrown on.
    template <class Action>
    void costing_one_region(const SfzStatement& statement, const Action& action) {
        try {
            action();
        } catch (const Error& error) {
            if (level_ != region)
                fail(statement.place(), ": ", error.what());
            if (count(faults_) < sfz_listed_faults)
                faults_.push_back(words(statement.place(), ": ", error.what(), "; the region is left out"));
            else
                ++left_out_["with further faults"];
            level_ = skipped;
        }
    }

    /// Null for a region that a key plays.
    const char* reason_to_leave_out(const SfzSettings& settings) const {
        if (starts_with(settings.trigger, "release"))
            return "for the release of a key";
        if (settings.by_controller || settings.number("hikey") == -1.0)
            return "for a pedal or another controller";
        if (settings.trigger == "legato" || settings.needs_held_key)
            return "for legato, or for while another key is held";
        if (!settings.sounds_at_rest(controllers_))
            return "for other settings of the controllers";
        return starts_with(settings.sample, "*") ? "with a generator, such as *sine, and no sample" : nullptr;
    }

    void close_region() {
        if (level_ != region)
            return;
        const SfzSettings& settings = open_.back().second;
        if (const char* const reason = reason_to_leave_out(settings))
            ++left_out_[reason];
        else
            costing_one_region(*header_, [&] { add_region(settings); });
    }

    void add_region(const SfzSettings& settings) {
        StackedRegion stacked = settings.region(controllers_);
        SampleRegion& made = stacked.region;
        if (settings.sample.empty())
            fail("there is no sample");
        if (made.lowest_key > made.highest_key || made.softest > made.loudest)
            fail("nothing lies within keys ", made.lowest_key, " to ", made.highest_key, " and velocities ",
                 made.softest, " to ", made.loudest);
        if (made.gain == 0 || (made.last_sample && *made.last_sample <= made.first_sample) ||
            stacked.lowest_draw >= stacked.highest_draw) {
            ++left_out_["with no sound"];
            return;
        }
        made.name = settings.sample;
        made.path = default_path_ + settings.sample;
        regions_.push_back(std::move(stacked));
        const std::optional<double> last = settings.number("sw_last");
        switches_.push_back({settings.number("sw_lolast").value_or(last.value_or(-infinity)),
                             settings.number("sw_hilast").value_or(last.value_or(infinity))});
    }

    void apply_key_switch() {
        for (const SfzRange& keys : switches_)
            if (!default_switch_ && std::isfinite(keys.low))
                default_switch_ = keys.low;
        std::vector<StackedRegion> chosen;
        for (std::size_t k = 0; k < regions_.size(); ++k)
            if (switches_[k].holds(default_switch_.value_or(0)))
                chosen.push_back(std::move(regions_[k]));
            else
                ++left_out_[words("for key switches other than ", default_switch_.value_or(0))];
        regions_ = std::move(chosen);
    }

    SfzControllers controllers_;
    Level level_ = skipped;
    const SfzStatement* header_ = nullptr;
    std::vector<std::pair<Level, SfzSettings>> open_; ///< The headers in force, from the outermost
    std::string default_path_;
    int note_offset_ = 0, octave_offset_ = 0;
    std::optional<double> default_switch_;
    std::vector<StackedRegion> regions_;
    std::vector<SfzRange> switches_; ///< The keys that switch each region on
    std::set<std::string> passed_over_;
    std::map<std::string, Index> left_out_;
    Notes faults_;
};

} // namespace

SampleMap parse_sfz(std::string_view bytes, const SfzFiles& files, Notes* notes) {
    const std::vector<SfzStatement> statements = sfz_statements(bytes, files, notes);
    const SfzReader reader(statements);
    std::string losses;
    for (const std::string& loss : reader.losses()) {
        add_note(notes, loss);
        losses += words(losses.empty() ? ": " : "; ", loss);
    }
    SampleMap map{unstack_regions(reader.regions(), notes)};
    if (map.regions.empty())
        fail("it has no <region> with a sample for a key to play", losses);
    reader.note_passed_over(notes);
    for (SampleRegion& region : map.regions)
        region.path = files.locate(region.path);
    return map;
}

} // namespace modal
